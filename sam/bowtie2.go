package sam

import (
	"bytes"
	"cmp"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// This file holds what the dialect Bowtie2 has of its own.

// encodeInTurn writes a whole pair when its first mate is due. The mates of each concordant
// alignment stand together, and a mapped mate comes before an unmapped one.
func (e *Encoder) encodeInTurn(dst *Chunk, reads []seqio.Read, results []align.Result, i int) error {
	mate, err := mateOf(reads, results, i)
	switch {
	case err != nil || reads[i].Mate == 2:
		return err
	case mate.Read == nil:
		return e.encodeRead(dst, reads, results, i, allRanks)
	}
	both := func(first, second int, wanted ranks) error {
		return cmp.Or(e.encodeRead(dst, reads, results, first, wanted), e.encodeRead(dst, reads, results, second, wanted))
	}
	switch own := &results[i]; {
	case len(own.Alignments) == 0 && len(mate.Alignments) > 0:
		return both(i+1, i, allRanks)
	case own.Pairing != align.Concordant:
		return both(i, i+1, allRanks)
	}
	for rank := 0; rank < max(len(results[i].Alignments), len(mate.Alignments), 1) && err == nil; rank++ {
		err = both(i, i+1, ranks{rank, rank + 1})
	}
	return err
}

// describeAsBowtie2 changes the fields in which that program differs.
func (r *record) describeAsBowtie2(o *Options) {
	if len(r.qual) == 0 {
		if len(r.bestQual) < len(r.seq) {
			r.bestQual = bytes.Repeat([]byte{'I'}, len(r.seq))
		}
		r.qual = r.bestQual[:len(r.seq)]
	}
	switch {
	case !r.paired() || r.hit == nil:
	case r.mateHit == nil:
		r.mateAt = r.at
	case !r.alignedAsPair():
		r.templateLength = 0
	case !o.AlignedLength:
		hit, mate := withClips(r.hit), withClips(r.mateHit)
		r.templateLength = templateLength(&hit, &mate, r.read.Mate == 1)
	}
}

func (r *record) alignedAsPair() bool {
	return r.read.Pairing == align.Concordant || r.read.Pairing == align.Discordant
}

// withClips returns the place that a hit would have if its soft clips were aligned.
func withClips(hit *align.Alignment) align.Alignment {
	head, _, tail := splitClips(hit.Cigar)
	return align.Alignment{Contig: hit.Contig, Start: hit.Start - head, End: hit.End + tail, Flags: hit.Flags}
}

var (
	pairingCodes = [...]string{align.Single: "UU", align.Concordant: "CP", align.Discordant: "DP", align.Unpaired: "UP"}
	filterCodes  = [...]string{align.TooShort: "LN", align.TooManyNs: "NS", align.ScoreOutOfReach: "SC"}
)

// appendBowtie2Tags keeps bowtie2's order, since scripts pick these tags by their columns.
func (f tagFormat) appendBowtie2Tags(b []byte, r *record) []byte {
	if hit := r.hit; hit != nil {
		b = f.appendInt(b, tagAS, hit.Score)
		if hit.HasRival && r.read.Pairing != align.Unpaired {
			b = f.appendInt(b, tagXS, hit.RivalScore)
		}
		gaps, gapBases := countGaps(hit.Cigar)
		b = f.appendInt(b, tagXN, countUnknown(hit.MD))
		b = f.appendInt(b, tagXM, hit.Edits-gapBases)
		b = f.appendInt(b, tagXO, gaps)
		if hit.Conversion == align.Unconverted {
			b = f.appendInt(b, tagXG, gapBases)
		} else { // callers of methylation need the name
			b = f.appendConversion(b, hit.Conversion)
		}
		b = f.appendInt(b, tagNM, hit.Edits)
		b = f.endString(append(f.beginString(b, tagMD), hit.MD...))
		if r.mateHit != nil && r.alignedAsPair() {
			b = f.appendInt(b, tagYS, r.mateHit.Score)
		}
	}
	if r.read.Pairing != align.NoPairing {
		b = f.endString(append(f.beginString(b, tagYT), pairingCodes[r.read.Pairing]...))
	}
	if r.read.Filter != align.Unfiltered {
		b = f.endString(append(f.beginString(b, tagYF), filterCodes[r.read.Filter]...))
	}
	return b
}

func countGaps(cigar hts.Cigar) (gaps, bases int) {
	for _, op := range cigar {
		if op.Type() == hts.CigarInsertion || op.Type() == hts.CigarDeletion {
			gaps, bases = gaps+1, bases+op.Len()
		}
	}
	return gaps, bases
}

// countUnknown counts the ambiguous bases of the reference that an MD spells.
func countUnknown(md []byte) (count int) {
	for _, c := range md {
		if !isDigit(c) && c != '^' && c != 'A' && c != 'C' && c != 'G' && c != 'T' {
			count++
		}
	}
	return count
}
