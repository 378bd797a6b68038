// Package judge decides what a read's hits mean. It sees no index and no text.
//
// A template is a single read, or two mates. After each stage of the search:
//
//   - Choose takes the best hit of each read, or the likeliest proper pairing of two (pairings.go).
//   - AppendWindows says where a mate is still worth seeking, and Settled whether more
//     search could change anything (settle.go). Both go by the read's proof.Account, which
//     tells how far behind the chosen hit every unseen one must be (read.go).
//
// Once a template is settled, Decide lists its primary, the other parts of a split read and the
// secondary hits (verdict.go). MAPQ is the share of the likelihood that lies in other places,
// seen or unseen (mapq.go; exhaustive.go for the modes that count errors).
package judge

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// Options say how hits are scored and paired, and which are reported.
type Options struct {
	Scoring hit.Scoring
	Rule    Rule
	// Report is the most hits to report for a read. MaxHits, unless 0, unmaps one that has more.
	Report, MaxHits int
	// Strata reports only hits as good as the best.
	Strata bool
}

// wantsRivals says whether hits beyond the best are reported or counted.
func (o *Options) wantsRivals() bool { return o.Report > 1 || o.MaxHits > 0 }

// A Judge holds one goroutine's scratch space.
type Judge struct {
	Options
	pairer   pairer
	order    []int32
	verdicts [2]Verdict
}

// New returns a Judge of hits in a text with these segments.
func New(segments []genome.Segment, options Options) *Judge {
	return &Judge{Options: options, pairer: pairer{rule: options.Rule, swing: options.Scoring.Swing(), segments: segments}}
}

// Choose picks the primary hit of each read of a template, as things stand.
func (j *Judge) Choose(template []Read) {
	for i := range template {
		chooseSingly(&template[i])
	}
	if len(template) == 2 {
		j.choosePair(&template[0], &template[1])
	}
	for i := range template {
		if r := &template[i]; r.Chosen >= 0 {
			r.Unseen = r.unseenBehind(&r.Hits[r.Chosen])
		} else {
			r.Unseen = 0
		}
	}
}

func chooseSingly(r *Read) {
	best, ties := int32(-1), uint64(0)
	for i := range r.Hits {
		switch h := &r.Hits[i]; {
		case h.Score < r.MinScore:
		case best < 0 || h.Net > r.Hits[best].Net:
			best, ties = int32(i), 1
		case h.Net == r.Hits[best].Net:
			ties++
		}
	}
	if ties > 1 {
		net := r.Hits[best].Net
		for skip := Hash(r.Source) >> 32 % ties; skip > 0; {
			if best++; r.Hits[best].Net == net && r.Hits[best].Score >= r.MinScore {
				skip--
			}
		}
	}
	r.Best, r.Chosen, r.Proper = best, best, false
}

// choosePair replaces the mates' own choices by the best proper pair, if that is likelier.
func (j *Judge) choosePair(first, second *Read) {
	pairings := j.pairer.list(first, second)
	best, ties := -1, uint64(0)
	for i, p := range pairings {
		if best < 0 || p.cost < pairings[best].cost {
			best, ties = i, 1
		} else if p.cost == pairings[best].cost {
			ties++
		}
	}
	if best < 0 || pairings[best].cost > j.pairer.unpairedCost(first, second) {
		return
	}
	if ties > 1 {
		cost := pairings[best].cost
		for skip := (Hash(first.Source) + Hash(second.Source)*3) >> 32 % ties; skip > 0; {
			if best++; pairings[best].cost == cost {
				skip--
			}
		}
	}
	first.Chosen, second.Chosen = pairings[best].hits[0], pairings[best].hits[1]
	first.Proper, second.Proper = true, true
}
