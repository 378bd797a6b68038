package judge

import (
	"cmp"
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

type placedHit struct {
	Placement
	hit int32
}

// A pairer lists the pairings among two mates' hits.
type pairer struct {
	rule Rule
	scale
	junkNet  int32
	segments []genome.Segment
	pairings []pairing
	placed   []placedHit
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

// list returns the credible pairings. They are valid until the next call.
func (p *pairer) list(first, second *Read) []pairing {
	p.pairings, p.placed = p.pairings[:0], p.placed[:0]
	for j := range second.Contenders() {
		p.placed = append(p.placed, placedHit{p.placementOf(&second.Hits[j]), int32(j)})
	}
	byStart := func(a, b placedHit) int {
		if a.Contig != b.Contig {
			return a.Contig - b.Contig
		}
		return a.Start - b.Start
	}
	sorted := len(p.placed) > 6 // fewer are quicker to try one by one
	if sorted {
		slices.SortFunc(p.placed, func(a, b placedHit) int { return cmp.Or(byStart(a, b), int(a.hit-b.hit)) })
	}
	farthest := p.rule.farthest()
	for i := range first.Contenders() {
		a, from := &first.Hits[i], 0
		place := p.placementOf(a)
		if sorted {
			from, _ = slices.BinarySearchFunc(p.placed, placedHit{Placement: Placement{Contig: place.Contig, Start: place.End - farthest}}, byStart)
		}
		for _, other := range p.placed[from:] {
			if sorted && (other.Contig > place.Contig || other.Contig == place.Contig && other.Start > place.Start+farthest) {
				break
			}
			b := &second.Hits[other.hit]
			if penalty, fit := p.rule.Weigh(place, other.Placement); fit != Apart && credible(first.Set, second.Set, a, b) {
				cost := int32(penalty*p.swing) - int32(model.Mismatch)*(a.Net+b.Net)
				p.pairings = append(p.pairings, pairing{[2]int32{int32(i), other.hit}, a.Net + b.Net, int32(penalty), cost, fit})
			}
		}
	}
	return p.pairings
}
