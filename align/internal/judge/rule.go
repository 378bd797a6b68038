package judge

import "github.com/fmalign/fmalign/internal/dna"

// An Orientation is how the mates of a proper pair lie.
type Orientation int

// The orientations, as package align has them.
const (
	FR Orientation = iota
	RF
	FF
)

// A Rule says which placements of two mates are proper, and how likely.
type Rule struct {
	Orientation Orientation
	// Min and Max bound a proper pair.
	Min, Max int
	// Mean and SD describe its length. With a Mean of 0, all lengths are equally likely.
	Mean, SD float64
}

// A Placement is where a mate lies in its contig.
type Placement struct {
	Contig, Start, End int
	Strand             dna.Strand
}

// mateStrand returns the strand of a hit's proper partner.
func (r *Rule) mateStrand(strand dna.Strand) dna.Strand {
	if r.Orientation == FF {
		return strand
	}
	return strand.Opposite()
}

// leads says whether a hit of the first or second mate is at the fragment's left end.
func (r *Rule) leads(strand dna.Strand, second bool) bool {
	switch r.Orientation {
	case RF:
		return strand == dna.Reverse
	case FF:
		return (strand == dna.Reverse) == second
	default:
		return strand == dna.Forward
	}
}

// Insert returns the length of the fragment that two mates imply. It is not
// positive if they are not in the orientation. Mates may overlap or dovetail.
func (r *Rule) Insert(first, second Placement) int {
	switch {
	case first.Contig != second.Contig || second.Strand != r.mateStrand(first.Strand):
		return 0
	case r.leads(first.Strand, false):
		return second.End - first.Start
	default:
		return first.End - second.Start
	}
}

// Weigh says whether two mates are a proper pair, and by how many phred units
// their insert is less likely than the likeliest.
func (r *Rule) Weigh(first, second Placement) (penalty int, proper bool) {
	insert := r.Insert(first, second)
	if insert < r.Min || max(first.End, second.End)-min(first.Start, second.Start) > r.Max {
		return 0, false
	}
	if r.Mean == 0 {
		return 0, true
	}
	const phredPerSquare = 2.17 // of the normal curve
	z := (float64(insert) - r.Mean) / r.SD
	return int(min(float64(z*z)*phredPerSquare, model.OddestInsert)), true
}
