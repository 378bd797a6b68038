package judge

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
)

// copies weighs those of a read that were counted and not located, against its chosen hit.
type copies struct {
	// all is their weight together, and each that of the likeliest one.
	all, each float64
}

// MismatchCosts fills in how much less likely a mismatch at each base, as sequenced, makes a place.
func (r *Read) MismatchCosts(costs []int8) []int8 {
	for cycle := range costs {
		costs[cycle] = r.mismatchCost(cycle)
	}
	return costs
}

func (r *Read) mismatchCost(cycle int) int8 {
	if len(r.Source.Qual) != int(r.Length) {
		return int8(model.Mismatch)
	}
	return min(mismatchCosts[r.Source.Qual[cycle]], r.repeatMismatch())
}

// weighFamilies returns the weight of the counted copies whose string spans most of a hit.
func (r *Read) weighFamilies(h *hit.Hit, by scale) (c copies) {
	for _, s := range r.Seeded() {
		for i := range s.Seeds.Families {
			f := &s.Seeds.Families[i]
			span := f.Span
			if s.Strand() != h.Strand {
				span = proof.Span{Start: r.Length - span.End, End: r.Length - span.Start}
			}
			if shared := min(span.End, h.To) - max(span.Start, h.From); 4*shared < 3*h.Bases() || s.Seeds.Covers(f) {
				continue
			}
			// A string ends where its copies differ from the read. Beyond that, a copy is taken to be as good as the hit.
			behind := int(f.Cost) - r.costWithin(h, span, by)
			for _, side := range [2]proof.Span{{End: span.Start}, {Start: span.End, End: r.Length}} {
				if side.Len() > 0 {
					behind += max(model.Mismatch-r.costWithin(h, side, by), 0)
				}
			}
			weight := signedOdds(behind)
			c.all, c.each = c.all+float64(weight*float64(f.Rows)), max(c.each, weight)
		}
	}
	return c
}

// costWithin returns that of a hit's flaws in a span of its strand.
func (r *Read) costWithin(h *hit.Hit, span proof.Span, s scale) (cost int) {
	aligned := proof.Span{Start: max(span.Start, h.From), End: min(span.End, h.To)}
	// A clipped base is a match forgone, which is far less than a mismatch.
	cost = (span.Len() - max(aligned.Len(), 0)) * model.Mismatch * s.match / s.mismatchLoss
	if aligned.Len() <= 0 {
		return cost
	}
	span = aligned
	for word := int(span.Start >> 6); word<<6 < int(span.End); word++ {
		for flaws := h.Flaws.From(word, int(span.Start)) & dna.Span(0, int(span.End)-word<<6); flaws != 0; flaws &= flaws - 1 {
			cycle := word<<6 + bits.TrailingZeros64(flaws)
			if h.Strand == dna.Reverse {
				cycle = int(r.Length) - 1 - cycle
			}
			cost += int(r.mismatchCost(cycle))
		}
	}
	return cost
}

// Crowded says that so many copies are as good as the chosen hit that locating more of them would settle nothing.
func (r *Read) Crowded() bool { return r.copies.all > model.Crowd }

// unseen returns the weight of all the hits that were not located, and that of the likeliest one.
func (r *Read) unseen() (all, each float64) {
	uncounted := oddsOf(int(r.uncounted))
	return uncounted + r.copies.all, max(uncounted, r.copies.each)
}

// adjoining returns the weight of the pairings of two mates' unseen hits. Copies pair with each other one to one.
func adjoining(a, b *Read) float64 {
	allA, eachA := a.unseen()
	allB, eachB := b.unseen()
	weight := min(float64(allA*eachB), float64(eachA*allB))
	if a.Counted && b.Counted { // the copies of a tandem repeat lie side by side
		return weight
	}
	return float64(weight * model.RivalsAdjoin)
}

// repeatMismatch returns the most that a mismatch costs among counted copies. Where mates overlap, one true variant is a mismatch in both.
func (r *Read) repeatMismatch() int8 {
	return int8(model.RepeatMismatch - model.SharedMismatch*int(r.overlap)/int(max(r.Length, 1)))
}
