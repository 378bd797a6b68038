package sam

// appendPAF appends a record as a line of PAF.
func (e *Encoder) appendPAF(b []byte, r *record) []byte {
	b = appendOrStar(b, r.read.Name)
	if r.read.Mate != 0 {
		b = append(b, '/', '0'+r.read.Mate)
	}
	b = appendColumns(b, len(r.read.Seq))
	if r.hit == nil {
		b = append(b, "\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0"...)
	} else {
		b = e.appendPAFHit(b, r)
	}
	if e.options.Dialect == Minimap2 && e.options.CopyComment {
		b = append(b, r.carried...)
	}
	return append(b, '\n')
}

// appendPAFHit appends the columns after the read's length, and the tags of an alignment.
func (e *Encoder) appendPAFHit(b []byte, r *record) []byte {
	hit, o := r.hit, &e.options
	head, cigar, tail := splitClips(hit.Cigar)
	if r.reversed() {
		head, tail = tail, head
	}
	columns := 0
	for _, op := range cigar {
		columns += op.Len()
	}
	b = append(appendColumns(b, head, len(r.read.Seq)-tail), '\t', signOf(hit), '\t')
	b = appendColumns(append(b, e.contigName(hit.Contig)...), e.contigs[hit.Contig].Length, hit.Start, hit.End, columns-hit.Edits)
	if o.Dialect == Minimap2 {
		c := countSteps(e.path.steps, &o.Scoring)
		b = textTags.appendMinimap2Scores(appendColumns(b, columns-c.unknown, hit.MapQ), hit, c)
	} else {
		b = textTags.appendInt(appendColumns(b, columns, hit.MapQ), tagNM, hit.Edits)
		b = textTags.appendKind(textTags.appendInt(b, tagAS, hit.Score), hit)
	}
	if r.rank == 0 && r.read.Genomes != nil {
		b = textTags.appendInt(b, tagZG, r.read.Genomes.Len())
	}
	if o.SplitMatches {
		r.split = appendSplitMatches(r.split[:0], cigar, hit.MD)
		cigar = r.split
	}
	if !o.NoCigarTag {
		b = appendCigar(textTags.beginString(b, tagCg), cigar)
	}
	if o.Dialect == Minimap2 && !o.NoMD {
		b = append(textTags.beginString(b, tagMD), hit.MD...)
	}
	if o.Differences != NoDifferences {
		b = textTags.appendDifferences(b, e.path.steps, o.Differences)
	}
	return b
}

func appendColumns(b []byte, values ...int) []byte {
	for _, value := range values {
		b = appendLong(append(b, '\t'), value)
	}
	return b
}
