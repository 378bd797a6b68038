package judge

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// A pairing is a hit of each mate that are not apart.
type pairing struct {
	hits [2]int32
	// net is the sum of their net scores.
	net int32
	// penalty is for the insert's length, in phred units.
	penalty int32
	// cost orders pairings, lowest first. It is in phred units times a mismatch's swing.
	cost int32
	fit  Fit
}

// cheapest returns the first of the pairings with the lowest cost.
func cheapest(pairings []pairing) *pairing {
	best := &pairings[0]
	for i := range pairings {
		if pairings[i].cost < best.cost {
			best = &pairings[i]
		}
	}
	return best
}

// A pairer lists the pairings among two mates' hits.
type pairer struct {
	rule Rule
	scale
	junkNet  int32
	segments []genome.Segment
	pairings []pairing
	grid     hit.Grid
	near     []int32
}

func (p *pairer) placementOf(h *hit.Hit) Placement { return p.placementAt(h, h.Segment, h.Start) }

// placementAt returns where a hit would lie if it started elsewhere.
func (p *pairer) placementAt(h *hit.Hit, segment int32, start int) Placement {
	start = p.segments[segment].InContig(start)
	return Placement{int(p.segments[segment].Contig), start, start + h.End - h.Start, h.Strand}
}

// unpairedCost is the cost of leaving each mate at its own best hit.
func (p *pairer) unpairedCost(first, second *Read) int32 {
	return int32(model.Unpaired*p.swing) - int32(model.Mismatch)*(max(first.BestNet(), p.junkNet)+max(second.BestNet(), p.junkNet))
}

// credible says that one of two mates' hits reaches the minimum score, or that each vouches for the other.
func credible(first, second *hit.Set, a, b *hit.Hit) bool {
	return a.Score >= first.MinScore || b.Score >= second.MinScore || a.Score >= first.Vouched && b.Score >= second.Vouched
}

// list returns the credible pairings, in the order of the hits. They are valid until the next call.
func (p *pairer) list(first, second *Read) []pairing {
	const few = 4 // are quicker to try one by one
	firsts, seconds := first.Contenders(), second.Contenders()
	p.pairings = p.pairings[:0]
	if min(len(firsts), len(seconds)) <= few {
		for i := range firsts {
			for j := range seconds {
				p.try(first, second, int32(i), int32(j))
			}
		}
		return p.pairings
	}
	p.grid.Reset(len(seconds), p.rule.farthest())
	for j := range seconds {
		p.grid.Add(j, seconds[j].Start)
	}
	for i := range firsts {
		if p.grid.Empty(firsts[i].Start) {
			continue
		}
		p.near = p.grid.AppendNear(p.near[:0], firsts[i].Start)
		slices.Sort(p.near)
		for _, j := range p.near {
			p.try(first, second, int32(i), j)
		}
	}
	return p.pairings
}

func (p *pairer) try(first, second *Read, i, j int32) {
	a, b := &first.Hits[i], &second.Hits[j]
	if max(a.Start-b.Start, b.Start-a.Start) > p.rule.farthest() { // no two places are further apart in the text than in their contig
		return
	}
	if penalty, fit := p.rule.Weigh(p.placementOf(a), p.placementOf(b)); fit != Apart && credible(first.Set, second.Set, a, b) {
		cost := int32(penalty*p.swing) - int32(model.Mismatch)*(a.Net+b.Net)
		p.pairings = append(p.pairings, pairing{[2]int32{i, j}, a.Net + b.Net, int32(penalty), cost, fit})
	}
}
