package sam

import (
	"cmp"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// MostOtherParts is the most parts that the tag SA lists. Without a bound, the output for a contig would grow with the square of its parts.
const MostOtherParts = 64

// manyParts says that SA cannot list all the others.
func (r *record) manyParts() bool { return r.parts > MostOtherParts+1 }

// orderParts sorts the supplementary parts by where they start in the read.
func (r *record) orderParts() {
	r.alongRead = r.alongRead[:0]
	for rank := 1; rank < r.parts; rank++ {
		r.alongRead = append(r.alongRead, rank)
	}
	slices.SortFunc(r.alongRead, r.compareInRead)
}

func (r *record) compareInRead(a, b int) int {
	return cmp.Or(cmp.Compare(startInRead(&r.read.Alignments[a]), startInRead(&r.read.Alignments[b])), cmp.Compare(a, b))
}

func startInRead(part *align.Alignment) int {
	head, _, tail := splitClips(part.Cigar)
	if part.Flags&hts.Reverse != 0 {
		return tail
	}
	return head
}

// appendOtherParts appends the value of SA, with the primary first.
func (e *Encoder) appendOtherParts(b []byte, r *record) []byte {
	if !r.manyParts() {
		for rank := range r.parts {
			b = e.appendOtherPart(b, r, rank)
		}
		return b
	}
	at, _ := slices.BinarySearchFunc(r.alongRead, r.rank, r.compareInRead)
	first := min(max(at-MostOtherParts/2, 0), len(r.alongRead)-MostOtherParts)
	b = e.appendOtherPart(b, r, 0)
	for _, rank := range r.alongRead[first:][:MostOtherParts] {
		b = e.appendOtherPart(b, r, rank)
	}
	return b
}

// appendOtherPart appends nothing for the record's own part.
func (e *Encoder) appendOtherPart(b []byte, r *record, rank int) []byte {
	if rank == r.rank {
		return b
	}
	part := &r.read.Alignments[rank]
	b = append(b, e.contigName(part.Contig)...)
	b = appendInt(append(b, ','), part.Start+1)
	b = append(b, ',', signOf(part), ',')
	if r.manyParts() || e.options.Dialect == Minimap2 { // every record repeats the primary's, which may be as long as the contig
		b = appendBriefCigar(b, part, len(r.read.Seq))
	} else {
		b = appendCigar(b, part.Cigar)
	}
	b = appendInt(append(b, ','), part.MapQ)
	return append(appendInt(append(b, ','), part.Edits), ';')
}

// appendBriefCigar appends a CIGAR with the same clips and spans as the part's, but with all its gaps netted into one.
func appendBriefCigar(b []byte, part *align.Alignment, readLength int) []byte {
	head, _, tail := splitClips(part.Cigar)
	inRead, inReference := readLength-head-tail, part.End-part.Start
	for i, length := range [...]int{head, min(inRead, inReference), inRead - inReference, inReference - inRead, tail} {
		if length > 0 {
			b = append(appendInt(b, length), "SMIDS"[i])
		}
	}
	return b
}
