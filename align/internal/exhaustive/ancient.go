package exhaustive

import (
	"math"
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
)

// A damage gives the hits of ancient reads their costs.
type damage struct {
	text   *genome.Reader
	window []dna.Word
	// These are for searchPastDamage.
	patterns dna.Queries
	letters  []byte
	radii    []int
	read     judge.CountedRead
}

func (d *damage) costOf(r *judge.Read, h *search.Hit) int {
	if h.Errors == 0 {
		return 0
	}
	read, query := r.Source.Seq, queryOf(r, h)
	length, reach := len(read), 0
	if !h.Ungapped {
		reach = int(h.Errors)
	}
	d.window = d.text.Window(d.window, &d.text.Segments[h.Segment], h.End-length-reach, length+2*reach)
	// The hit tells where it ends. Its start is taken to lie on the diagonal where the first bases match best.
	head, fewest := reach, math.MaxInt
	firstBases := dna.Span(0, min(length, 2*judge.DamageReach))
	for diagonal := range 2*reach + 1 {
		if count := bits.OnesCount64(query.Accepts[0].Mismatches(dna.WordAt(d.window, diagonal)) & firstBases); count < fewest {
			head, fewest = diagonal, count
		}
	}
	cost, ordinary := int(h.Errors)*judge.DamageUnit, int(h.Errors)-min(reach, 1)
	for i := 0; i < min(length, 2*judge.DamageReach) && ordinary > 0; i++ {
		at, diagonal := i/2, head // from the ends inwards
		if i%2 == 1 {
			at, diagonal = length-1-i/2, reach
		}
		if code := dna.CodeAt(d.window, diagonal+at); code != dna.Other && code != query.Codes[at] {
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
func (d *damage) transitions(r *judge.CountedRead, number int32) (count int) {
	read, h := r.Read.Source.Seq, &r.Hits[number]
	if h.Errors == 0 || !h.Ungapped {
		return 0
	}
	d.window = d.text.Window(d.window, &d.text.Segments[h.Segment], h.End-len(read), len(read))
	for at, own := range queryOf(r.Read, h).Codes {
		// A and G, like C and T, differ in the upper bit alone.
		if code := dna.CodeAt(d.window, at); code^own == 2 && mismatchCost(read, h.Strand, at, code) == judge.DamageUnit {
			count++
		}
	}
	return count
}

// price fills in a read's costs. It returns how many hits have the fewest errors, the
// lowest cost among those, and whether two of all its hits share the lowest cost.
func (d *damage) price(r *judge.CountedRead) (equals, cheapest int, tie bool) {
	fewest, cheapest, lowest := r.Fewest(), math.MaxInt, math.MaxInt
	r.Costs = r.Costs[:0]
	for i := range r.Hits {
		cost := d.costOf(r.Read, &r.Hits[i])
		r.Costs = append(r.Costs, cost)
		if int(r.Hits[i].Errors) == fewest {
			equals, cheapest = equals+1, min(cheapest, cost)
		}
		if cost <= lowest {
			lowest, tie = cost, cost == lowest
		}
	}
	return equals, cheapest, tie
}

// searchPastDamage finds, for the single reads, every hit that is as cheap as those with the fewest errors.
// Such a hit has few errors beside its damage, so a pattern that takes damage for a match needs a small radius.
func (e *Engine) searchPastDamage(queries *dna.Queries, templates []judge.Template, outcomes []search.Outcome) {
	d, r := e.damage, &e.damage.read
	d.patterns.Reset(len(outcomes), len(queries.Codes))
	d.radii = d.radii[:0]
	for _, template := range templates {
		r.Read, r.Outcome = &template[0], &outcomes[template[0].Number]
		radius, pattern := -1, []byte(nil)
		if len(template) == 1 && len(r.Hits) > 0 {
			_, cheapest, _ := d.price(r)
			var errors int
			d.letters, errors = judge.AppendUndamaged(d.letters[:0], r.Read.Source.Seq, cheapest)
			if errors >= r.Proved && cheapest > 0 {
				radius, pattern = (cheapest-1)/judge.DamageUnit, d.letters
			}
		}
		for range template {
			d.radii = append(d.radii, radius)
			d.patterns.AddPattern(pattern)
		}
	}
	e.searcher.FindAlso(&d.patterns, d.radii)
	e.searcher.Resume()
	// The search takes equal errors for a tie, and then leaves the rest unseen.
	for _, template := range templates {
		r.Read, r.Outcome = &template[0], &outcomes[template[0].Number]
		if len(template) == 2 || len(r.Hits) < 2 {
			continue
		}
		if equals, _, tie := d.price(r); equals > 1 && !tie {
			r.Owed = r.Rated
		}
	}
	e.searcher.Resume()
}
