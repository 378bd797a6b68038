package judge

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// A Pairing is a hit of each mate that are not apart.
type Pairing struct {
	hits [2]int32
	// net is the sum of their net scores.
	net int32
	// penalty is for the insert's length, in phred units.
	penalty int32
	// Cost orders pairings, lowest first. It is in phred units times a mismatch's loss.
	Cost int32
	Fit  Fit
}

// cheapest returns the first of the pairings with the lowest cost.
func cheapest(pairings []Pairing) *Pairing {
	best := &pairings[0]
	for i := range pairings {
		if pairings[i].Cost < best.Cost {
			best = &pairings[i]
		}
	}
	return best
}

// PlacementOf returns where a hit lies in its contig.
func (j *Judge) PlacementOf(h *hit.Hit) Placement {
	segment := &j.layout.Segments[h.Segment]
	return Placement{int(segment.Contig), segment.InContig(h.Start), segment.InContig(h.End), h.Strand}
}

// CostOf returns the cost of a pairing that has some net score in all, and the likeliest insert.
func CostOf(net int32) int32 { return -int32(model.Mismatch) * net }

// UnpairedCost returns the cost of leaving each mate at its own best hit, which has some net score.
func (j *Judge) UnpairedCost(first, second int32) int32 {
	junk := int32(model.JunkBases * j.scale.match)
	return j.unpaired + CostOf(max(first, junk)+max(second, junk))
}

// Pair weighs a hit from each mate's set. They are apart unless one reaches the minimum score, or each vouches for the other.
func (j *Judge) Pair(rule *Rule, first, second *hit.Set, a, b *hit.Hit) Pairing {
	if a.Score < first.MinScore && b.Score < second.MinScore {
		// Mates that overlap share a chance match, so those bases count once.
		together := int(a.Score+b.Score) - j.scale.match*a.SharedText(b)
		chance := together < int(min(first.MinScore, second.MinScore)) && 2*a.Bases() < first.Length && 2*b.Bases() < second.Length
		if chance || a.Score < first.LeastPaired || b.Score < second.LeastPaired {
			return Pairing{}
		}
	}
	penalty, fit := rule.Weigh(j.PlacementOf(a), j.PlacementOf(b))
	return Pairing{net: a.Net + b.Net, penalty: int32(penalty), Cost: int32(penalty*j.scale.mismatchLoss) + CostOf(a.Net+b.Net), Fit: fit}
}

// listPairings returns those among the leading hits of two mates, in the order of the hits. They are valid until the next call.
func (j *Judge) listPairings(first, second *Read, firsts, seconds []hit.Hit) []Pairing {
	const few = 4 // are quicker to try one by one
	j.pairings = j.pairings[:0]
	if min(len(firsts), len(seconds)) <= few {
		for a := range firsts {
			for b := range seconds {
				j.tryPairing(first, second, int32(a), int32(b))
			}
		}
		return j.pairings
	}
	j.grid.Reset(len(seconds), first.Rule.Farthest())
	for b := range seconds {
		j.grid.Add(b, seconds[b].Start)
	}
	for a := range firsts {
		if j.grid.Empty(firsts[a].Start) {
			continue
		}
		j.near = j.grid.AppendNear(j.near[:0], firsts[a].Start)
		slices.Sort(j.near)
		for _, b := range j.near {
			j.tryPairing(first, second, int32(a), b)
		}
	}
	return j.pairings
}

func (j *Judge) tryPairing(first, second *Read, a, b int32) {
	// No two places are further apart in the text than in their contig.
	if apart := first.Hits[a].Start - second.Hits[b].Start; max(apart, -apart) > first.Rule.Farthest() {
		return
	}
	if p := j.Pair(first.Rule, first.Set, second.Set, &first.Hits[a], &second.Hits[b]); p.Fit != Apart {
		p.hits = [2]int32{a, b}
		j.pairings = append(j.pairings, p)
	}
}
