package judge

import (
	"math"
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// mismatchCosts holds, by the letter of a base's quality, how much less likely a mismatch
// there makes a place: the base is a particular wrong one, or a true difference.
var mismatchCosts = func() (costs [256]int8) {
	for letter := range costs {
		wrong := oddsOf(max(letter-'!', int(model.WorstQuality)))
		costs[letter] = int8(PhredOf((wrong + odds[model.Divergence]) / 3 / (1 - wrong)))
	}
	return costs
}()

// dearestMismatch returns the most that one mismatch can cost a read: the more its chosen
// hit differs beyond what the qualities explain, the less one more difference means.
func (r *Read) dearestMismatch(chosen *hit.Hit, s scale) int {
	const explained = 2 // by chance
	excess := float64((int(chosen.Bases())*s.match-int(chosen.Score))/s.mismatchLoss - explained)
	if excess <= 0 {
		return math.MaxInt8
	}
	if len(r.Source.Qual) == int(r.Length) {
		from, to := chosen.Span(r.Length)
		for _, letter := range r.Source.Qual[from:to] {
			excess -= oddsOf(int(letter) - '!')
		}
	}
	return min(PhredOf(excess/float64(3*chosen.Bases())), math.MaxInt8)
}

// qualityCost returns by how many phred units the qualities of a hit's mismatches and clips
// make it less likely than its score alone says. It is negative if they are low.
func (r *Read) qualityCost(h *hit.Hit, s scale, dearest int) (cost int) {
	qualities := r.Source.Qual
	if len(qualities) != int(r.Length) || r.Long { // most errors of long reads are gaps, of which qualities say little
		return 0
	}
	if h.Cigar == nil {
		cost = r.mismatchesCost(h, int(h.From), int(h.To), dearest)
	} else {
		end := -1
		for run := range h.Runs() {
			if run.From == end { // the base after a deletion is marked whether it matches or not
				run.From++
			}
			cost, end = cost+r.mismatchesCost(h, run.From, run.To, dearest), run.To
		}
	}
	if h.Bases() == r.Length {
		return cost
	}
	// A clip stands for the mismatches that would cost as much.
	from, to := h.Span(r.Length)
	for _, clipped := range [2][]byte{qualities[:from], qualities[to:]} {
		sum := 0
		for _, letter := range clipped {
			sum += min(int(mismatchCosts[letter]), dearest, model.Mismatch) - model.Mismatch
		}
		if len(clipped) > 0 {
			cost += sum * (len(clipped)*s.match + s.clip) / (len(clipped) * s.mismatchLoss)
		}
	}
	return cost
}

// mismatchesCost is the part of qualityCost that comes from the mismatches among some bases.
func (r *Read) mismatchesCost(h *hit.Hit, from, to, dearest int) (cost int) {
	qualities, letters := r.Source.Qual, r.Source.Seq
	// On the reverse strand, base i was sequenced in cycle length-1-i, which is length+^i.
	flip := -int(h.Strand)
	offset := len(qualities) & flip
	for word := from >> 6; word<<6 < to; word++ {
		for flaws := h.Flaws.From(word, from); flaws != 0; flaws &= flaws - 1 {
			i := word<<6 + bits.TrailingZeros64(flaws)
			if i >= to {
				break
			}
			if cycle := offset + (i ^ flip); letters[cycle] != 'N' {
				cost += min(int(mismatchCosts[qualities[cycle]]), dearest) - model.Mismatch
			}
		}
	}
	return cost
}

// A scale turns scores into likelihoods.
type scale struct {
	// mismatchLoss is what a mismatch loses.
	mismatchLoss int
	match, clip  int
}

// A weigher gives the likelihoods of a read's hits over that of the chosen one.
type weigher struct {
	scale
	read   *Read
	chosen *hit.Hit
	// chosenCost is its qualityCost, once dearest is known and not 0.
	chosenCost, dearest int
}

// costOf returns a hit's qualityCost.
func (w *weigher) costOf(h *hit.Hit) int {
	if w.dearest == 0 {
		w.dearest = w.read.dearestMismatch(w.chosen, w.scale)
		if w.read.Counted {
			w.dearest = min(w.dearest, int(w.read.repeatMismatch()))
		}
		w.chosenCost = w.read.qualityCost(w.chosen, w.scale, w.dearest)
	}
	if h == w.chosen {
		return w.chosenCost
	}
	return w.read.qualityCost(h, w.scale, w.dearest)
}

func (w *weigher) weightOf(h *hit.Hit) float64 {
	if h == w.chosen {
		return 1
	}
	cost := w.costOf(h)
	// The sign matters, because a mate may have a better hit than the chosen one.
	return signedOdds(int(w.chosen.Net-h.Net)*model.Mismatch/w.mismatchLoss + cost - w.chosenCost)
}
