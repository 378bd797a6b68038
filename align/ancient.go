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
		if count := bits.OnesCount64(query.Accepts[0].Mismatches(dna.WordAt(a.window, diagonal)) & dna.Span(0, min(length, judge.DamageReach))); count < fewest {
			head, fewest = diagonal, count
		}
	}
	cost, ordinary := int(h.Errors)*judge.DamageUnit, int(h.Errors)-min(reach, 1)
	for i := 0; i < min(length, 2*judge.DamageReach) && ordinary > 0; i++ {
		at, diagonal := i/2, head // from the ends inwards
		if i%2 == 1 {
			at, diagonal = length-1-i/2, reach
		}
		cycle, code := at, dna.CodeAt(a.window, diagonal+at)
		if code == dna.Other || code == query.Codes[at] {
			continue
		}
		if h.Strand == dna.Reverse {
			cycle, code = length-1-at, 3-code
		}
		cost, ordinary = cost-judge.DamageUnit+judge.DamageCost(read, cycle, dna.Letters[code]), ordinary-1
	}
	return cost
}

// searchPastDamage goes on with the single reads that may have a cheaper hit than those with the fewest errors.
func (e *exhaustive) searchPastDamage() {
	for read := range e.outcomes {
		o := &e.outcomes[read]
		if len(o.Hits) == 0 || !e.requests[read].Rated {
			continue
		}
		fewest, cheapest, equals, ties := o.Fewest(), math.MaxInt, 0, 0
		for i := range o.Hits {
			if int(o.Hits[i].Errors) != fewest {
				continue
			}
			cost := e.costOf(read, &o.Hits[i])
			if equals++; cost < cheapest {
				cheapest, ties = cost, 0
			}
			if cost == cheapest {
				ties++
			}
		}
		// The search has taken equal errors for a tie, and left the rest unseen.
		if o.Owed = min(judge.MostErrorsWithin(e.reads[read].Seq, cheapest), o.Limit) + 1; equals > 1 && (ties == 1 || o.Owed > fewest) {
			o.Owed = max(o.Owed, o.Rated)
		}
	}
	e.searcher.Resume()
}

func (e *exhaustive) costOf(read int, h *search.Hit) int {
	return e.appraiser.costOf(e.reads[read].Seq, &e.queries.Strands[dna.TrackOf(read, h.Strand)], h)
}
