package sam

import (
	"math"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/sam/internal/letters"
)

// appendSAM appends r as a line of text.
func (e *Encoder) appendSAM(b []byte, r *record) []byte {
	b = appendOrStar(b, r.read.Name)
	b = appendInt(append(b, '\t'), int(r.flags))
	b = append(append(b, '\t'), e.contigName(r.at.contig)...)
	b = appendLong(append(b, '\t'), r.at.start+1)
	b = appendShort(append(b, '\t'), uint(uint8(r.mapQ)))
	inTag := len(r.cigar) > math.MaxUint16 && e.options.LongCigarInTag
	if inTag {
		b = appendCigar(append(b, '\t'), lengthsAsCigar(len(r.seq), r.hit.End-r.hit.Start))
	} else {
		b = appendCigar(append(b, '\t'), r.cigar)
	}
	if r.mateAt.contig == r.at.contig && r.mateAt != nowhere {
		b = append(b, "\t="...)
	} else {
		b = append(append(b, '\t'), e.contigName(r.mateAt.contig)...)
	}
	b = appendLong(append(b, '\t'), r.mateAt.start+1)
	b = appendLong(append(b, '\t'), r.templateLength)
	b = append(b, '\t')
	if r.reversed() && len(r.seq) > 0 {
		b = letters.AppendReverseComplement(b, r.seq)
	} else {
		b = appendOrStar(b, r.seq)
	}
	b = append(b, '\t')
	if r.reversed() && len(r.qual) > 0 {
		b = letters.AppendReversed(b, r.qual)
	} else {
		b = appendOrStar(b, r.qual)
	}
	b = e.appendTags(b, r)
	if inTag {
		b = append(beginTextTag(b, tagCG, 'B'), 'I')
		for _, op := range r.cigar {
			b = appendInt(append(b, ','), int(op))
		}
	}
	return append(b, '\n')
}

func (e *Encoder) contigName(contig int) string {
	if contig < 0 {
		return "*"
	}
	return e.contigs[contig].Name
}

func appendOrStar(b, field []byte) []byte {
	if len(field) == 0 {
		return append(b, '*')
	}
	return append(b, field...)
}

func appendCigar(b []byte, cigar hts.Cigar) []byte {
	if len(cigar) == 0 {
		return append(b, '*')
	}
	for _, op := range cigar {
		b = append(appendInt(b, op.Len()), "MIDNSHP=X"[op.Type()])
	}
	return b
}
