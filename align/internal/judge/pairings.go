package judge

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// A pairing is a hit of each mate that together are a proper pair.
type pairing struct {
	hits [2]int32
	// penalty is for the insert's length, in phred units.
	penalty int32
	// cost orders pairings, lowest first. It is in phred units times a mismatch's swing.
	cost int32
}

type placedHit struct {
	Placement
	hit int32
}

// A pairer lists the proper pairs among two mates' hits.
type pairer struct {
	rule     Rule
	swing    int
	segments []genome.Segment
	pairings []pairing
	placed   []placedHit
}

func (p *pairer) placementOf(h *hit.Hit) Placement {
	segment := &p.segments[h.Segment]
	return Placement{int(segment.Contig), segment.InContig(h.Start), segment.InContig(h.End), h.Strand}
}

// unpairedCost is the cost of leaving each mate at its own best hit.
func (p *pairer) unpairedCost(first, second *Read) int32 {
	return int32(model.Unpaired*p.swing) - int32(model.Mismatch)*(first.BestNet()+second.BestNet())
}

// list returns the pairings of which one hit at least reaches the minimum score. They are valid until the next call.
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
	if len(p.placed) > 1 {
		slices.SortFunc(p.placed, func(a, b placedHit) int { return cmp.Or(byStart(a, b), int(a.hit-b.hit)) })
	}
	for i := range first.Contenders() {
		a, from := &first.Hits[i], 0
		place := p.placementOf(a)
		if len(p.placed) > 4 {
			from, _ = slices.BinarySearchFunc(p.placed, placedHit{Placement: Placement{Contig: place.Contig, Start: place.End - p.rule.Max}}, byStart)
		}
		for _, other := range p.placed[from:] {
			if other.Contig > place.Contig || other.Contig == place.Contig && other.Start > place.Start+p.rule.Max {
				break
			}
			b := &second.Hits[other.hit]
			if penalty, proper := p.rule.Weigh(place, other.Placement); proper && (a.Score >= first.MinScore || b.Score >= second.MinScore) {
				cost := int32(penalty*p.swing) - int32(model.Mismatch)*(a.Net+b.Net)
				p.pairings = append(p.pairings, pairing{[2]int32{int32(i), other.hit}, int32(penalty), cost})
			}
		}
	}
	return p.pairings
}
