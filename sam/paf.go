package sam

import hts "github.com/biogo/hts/sam"

// appendPAF appends a mapped record as a line of PAF.
func (e *Encoder) appendPAF(b []byte, r *record) []byte {
	hit, length := r.hit, len(r.read.Seq)
	head, cigar, tail := splitClips(hit.Cigar)
	strand, kind, columns := byte('+'), byte('P'), 0
	if r.reversed() {
		strand, head, tail = '-', tail, head
	}
	if hit.Flags&hts.Secondary != 0 {
		kind = 'S'
	}
	for _, op := range cigar {
		columns += op.Len()
	}
	b = appendOrStar(b, r.read.Name)
	if r.read.Mate != 0 {
		b = append(b, '/', '0'+r.read.Mate)
	}
	b = append(appendColumns(b, length, head, length-tail), '\t', strand, '\t')
	b = appendColumns(append(b, e.contigName(hit.Contig)...), e.contigs[hit.Contig].Length, hit.Start, hit.End, columns-hit.Edits, columns, hit.MapQ)
	b = append(textTags.appendInt(textTags.appendInt(b, tagNM, hit.Edits), tagAS, hit.Score), "\ttp:A:"...)
	b = append(b, kind)
	if r.rank == 0 && r.read.Genomes != nil {
		b = textTags.appendInt(b, tagZG, r.read.Genomes.Len())
	}
	if e.options.SplitMatches {
		r.split = appendSplitMatches(r.split[:0], cigar, hit.MD)
		cigar = r.split
	}
	return append(appendCigar(append(b, "\tcg:Z:"...), cigar), '\n')
}

func appendColumns(b []byte, values ...int) []byte {
	for _, value := range values {
		b = appendLong(append(b, '\t'), value)
	}
	return b
}
