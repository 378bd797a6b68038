package align

import (
	"math"
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
)

// An appraiser gives hits their costs. Those are their errors, unless the reads are ancient.
type appraiser struct {
	ancient bool
	text    *genome.Reader
	window  []dna.Word
	// These are for searchPastDamage.
	patterns dna.Queries
	letters  []byte
	radii    []int
}

func (a *appraiser) unit() int {
	if a.ancient {
		return judge.DamageUnit
	}
	return 1
}

// costOf returns the cost of a hit of a read, whose query on the hit's strand is given too.
func (a *appraiser) costOf(read []byte, query *dna.Query, h *search.Hit) int {
	if !a.ancient || h.Errors == 0 {
		return int(h.Errors)
	}
	length, reach := len(read), 0
	if !h.Ungapped {
		reach = int(h.Errors)
	}
	a.window = a.text.Window(a.window, &a.text.Segments[h.Segment], h.End-length-reach, length+2*reach)
	// The hit tells where it ends. Its start is taken to lie on the diagonal where the first bases match best.
	head, fewest := reach, math.MaxInt
	for diagonal := range 2*reach + 1 {
		if count := bits.OnesCount64(query.Accepts[0].Mismatches(dna.WordAt(a.window, diagonal)) & dna.Span(0, min(length, 2*judge.DamageReach))); count < fewest {
			head, fewest = diagonal, count
		}
	}
	cost, ordinary := int(h.Errors)*judge.DamageUnit, int(h.Errors)-min(reach, 1)
	for i := 0; i < min(length, 2*judge.DamageReach) && ordinary > 0; i++ {
		at, diagonal := i/2, head // from the ends inwards
		if i%2 == 1 {
			at, diagonal = length-1-i/2, reach
		}
		if code := dna.CodeAt(a.window, diagonal+at); code != dna.Other && code != query.Codes[at] {
			cost, ordinary = cost-judge.DamageUnit+mismatchCost(read, h.Strand, at, code), ordinary-1
		}
	}
	return cost
}

// mismatchCost returns the cost of the text's code under a base of a read's query on some strand.
func mismatchCost(read []byte, strand dna.Strand, at int, code byte) int {
	if strand == dna.Reverse {
		at, code = len(read)-1-at, 3-code
	}
	return judge.DamageCost(read, at, dna.Letters[code])
}

// transitions counts the transitions of an ungapped hit, other than the damage that costOf makes cheap.
func (a *appraiser) transitions(read []byte, query *dna.Query, h *search.Hit) (count int) {
	if h.Errors == 0 || !h.Ungapped {
		return 0
	}
	a.window = a.text.Window(a.window, &a.text.Segments[h.Segment], h.End-len(read), len(read))
	for at, own := range query.Codes {
		// A and G, like C and T, differ in the upper bit alone.
		if code := dna.CodeAt(a.window, at); code^own == 2 && mismatchCost(read, h.Strand, at, code) == judge.DamageUnit {
			count++
		}
	}
	return count
}

func (e *exhaustive) transitionsOf(read int, choice judge.Choice) int {
	h := &e.outcomes[read].Hits[choice.Hits[0]]
	return e.appraiser.transitions(e.reads[read].Seq, &e.queries.Strands[dna.TrackOf(read, h.Strand)], h)
}

// cheapestOfFewest returns how many hits of a read have the fewest errors, and the lowest cost among those.
func (e *exhaustive) cheapestOfFewest(read int) (equals, cheapest int) {
	o := &e.outcomes[read]
	fewest, cheapest := o.Fewest(), math.MaxInt
	for i := range o.Hits {
		if int(o.Hits[i].Errors) == fewest {
			equals, cheapest = equals+1, min(cheapest, e.costOf(read, &o.Hits[i]))
		}
	}
	return equals, cheapest
}

// searchPastDamage finds, for the single reads, every hit that is as cheap as those with the fewest errors.
// Such a hit has few errors beside its damage, so a pattern that takes damage for a match needs a small radius.
func (e *exhaustive) searchPastDamage() {
	a := &e.appraiser
	a.patterns.Reset(len(e.reads), len(e.queries.Codes))
	a.radii = a.radii[:0]
	for read := range e.outcomes {
		radius, o := -1, &e.outcomes[read]
		if a.letters = a.letters[:0]; len(o.Hits) > 0 && e.requests[read].Rated {
			_, cheapest := e.cheapestOfFewest(read)
			var errors int
			if a.letters, errors = judge.AppendUndamaged(a.letters, e.reads[read].Seq, cheapest); errors >= o.Proved && cheapest > 0 {
				radius = (cheapest - 1) / judge.DamageUnit
			}
		}
		if a.radii = append(a.radii, radius); radius < 0 {
			a.letters = a.letters[:0]
		}
		a.patterns.AddPattern(a.letters)
	}
	e.searcher.FindAlso(&a.patterns, a.radii)
	e.searcher.Resume()
	// The search takes equal errors for a tie, and then leaves the rest unseen.
	for read := range e.outcomes {
		if !e.requests[read].Rated {
			continue
		}
		if equals, _ := e.cheapestOfFewest(read); equals > 1 && !e.tiesInCost(read) {
			e.outcomes[read].Owed = e.outcomes[read].Rated
		}
	}
	e.searcher.Resume()
}

func (e *exhaustive) tiesInCost(read int) (tie bool) {
	lowest, hits := math.MaxInt, e.outcomes[read].Hits
	for i := range hits {
		if cost := e.costOf(read, &hits[i]); cost <= lowest {
			lowest, tie = cost, cost == lowest
		}
	}
	return tie
}

func (e *exhaustive) costOf(read int, h *search.Hit) int {
	return e.appraiser.costOf(e.reads[read].Seq, &e.queries.Strands[dna.TrackOf(read, h.Strand)], h)
}
