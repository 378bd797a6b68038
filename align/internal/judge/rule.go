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
	// Peaks describe its length. With none, all lengths are equally likely. With
	// several, a proper pair also lies within PeakSDs standard deviations of one.
	Peaks []Peak
	// Open waives that, as the user has set the bounds.
	Open bool
}

// A Peak is one bell curve of lengths. It is Rarity phred units below the highest.
type Peak struct {
	Mean, SD float64
	Rarity   int
}

// PeakSDs is how far a peak reaches.
const PeakSDs = 4

// A Placement is where a mate lies in its contig.
type Placement struct {
	Contig, Start, End int
	Strand             dna.Strand
}

// MateStrand returns the strand of a hit's proper partner.
func (r *Rule) MateStrand(strand dna.Strand) dna.Strand {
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
	case first.Contig != second.Contig || second.Strand != r.MateStrand(first.Strand):
		return 0
	case r.leads(first.Strand, false):
		return second.End - first.Start
	default:
		return first.End - second.Start
	}
}

// A Fit says how the placements of two mates go together.
type Fit uint8

const (
	// Apart mates say nothing of each other.
	Apart Fit = iota
	// Near mates are likely to be of one fragment, but it is too short or too long to be proper.
	Near
	// Proper mates are a proper pair.
	Proper
)

// Weigh says how two mates fit, and by how many phred units their insert is less likely than the likeliest.
func (r *Rule) Weigh(first, second Placement) (penalty int, fit Fit) {
	insert, span := r.Insert(first, second), max(first.End, second.End)-min(first.Start, second.Start)
	switch {
	case insert <= 0 || span > r.Farthest():
		return 0, Apart
	case insert < r.Min || span > r.Max:
		return model.NearInsert, Near
	case len(r.Peaks) == 0:
		return 0, Proper
	}
	const phredPerSquare = 2.17 // of the normal curve
	penalty, fit = model.NearInsert, Near
	for _, peak := range r.Peaks {
		if z := (float64(insert) - peak.Mean) / peak.SD; len(r.Peaks) == 1 || r.Open || max(z, -z) <= PeakSDs {
			penalty, fit = min(penalty, peak.Rarity+int(min(float64(z*z)*phredPerSquare, 1000)), model.OddestInsert), Proper
		}
	}
	return penalty, fit
}

// Farthest returns the longest span of mates that are not apart.
func (r *Rule) Farthest() int { return r.Max + r.Max/model.NearShare }
