// Package exhaustive finds every hit of a read within some mismatches or edits, for -v, -e and --ancient.
//
// Package search finds where the hits end, and stops once those that are wanted are certain. A mate with
// very many is sought only beside its partner (pairs.go), and an ancient read also past its
// damage (ancient.go). Only the hits that the judge selects are traced back (traceback.go).
package exhaustive

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
)

// A Writer takes a read's selection, and later the alignment of each of its hits.
type Writer interface {
	Write(r *judge.Read, s *judge.Selection)
	Describe(r *judge.Read, rank int, h *hit.Hit)
}

// An Engine searches for one goroutine.
type Engine struct {
	spec search.Spec
	// single is what is asked for a single read, and mate for a mate at first.
	single, mate search.Request
	searcher     *search.Searcher
	pacer        search.Pacer
	counter      *judge.Counter
	traceback    traceback
	// damage is nil unless the reads are ancient.
	damage *damage
	tracer *trace.Tracer

	requests []search.Request
	counted  [2]judge.CountedRead

	// second searches again, for one crowded pair at a time.
	second *search.Searcher
	again  dna.Queries
	ranges []search.Range
}

// New returns an Engine that hands what a judge selects to a writer.
func New(g *genome.Genome, spec search.Spec, ancient bool, j *judge.Judge, writer Writer) *Engine {
	// Two hits show a tie, and one more than the limit shows that it is passed.
	single := search.Request{Enough: max(j.Report, 2), BestOnly: !j.WantsAll(), Rated: true}
	if j.MaxHits > 0 {
		single.Enough = j.MaxHits + 1
	}
	mate := search.Request{Enough: min(mateHits*g.GenomeCount(), search.All-1)}
	if j.Alts { // the best hits may all be on them
		single.Enough = max(single.Enough, mate.Enough)
		spec.Alts = true
	}
	if g.GenomeCount() > 1 { // every genome's best hits are needed, and those just behind are mostly other genomes' versions
		single.Enough, single.Rated, spec.RatedAtBest = max(single.Enough, mate.Enough), ancient, true
	}
	e := &Engine{spec: spec, single: single, mate: mate, searcher: search.New(g, spec), counter: j.NewCounter(g, 1)}
	e.traceback = newTraceback(e.Text(), j, writer)
	if ancient {
		e.damage, e.counter = &damage{text: e.Text()}, j.NewCounter(g, judge.DamageUnit)
		e.counter.Transitions = e.damage.transitions
	}
	e.counter.Capped = single.Rated
	return e
}

// Text returns the Engine's reader of the text.
func (e *Engine) Text() *genome.Reader { return e.searcher.Text() }

// GroupSize returns how many reads the next group should have.
func (e *Engine) GroupSize() int { return e.pacer.Size() }

func requestFor(r *judge.Read, request search.Request) search.Request {
	request.Skip, request.Hash = [2]bool{true, true}, judge.Hash(r.Source)
	for _, s := range r.Strands {
		request.Skip[s.Strand()] = false
	}
	return request
}

// Search finds and writes the hits of a group.
func (e *Engine) Search(queries *dna.Queries, reads []judge.Read, templates []judge.Template, t *trace.Tracer) {
	e.requests, e.traceback.reads, e.tracer = e.requests[:0], reads, t
	for _, template := range templates {
		request := e.single
		if len(template) == 2 {
			request = e.mate
		}
		for i := range template {
			e.requests = append(e.requests, requestFor(&template[i], request))
		}
	}
	outcomes := e.searcher.Find(queries, e.requests)
	if e.damage != nil {
		e.searchPastDamage(queries, templates, outcomes)
	}
	e.pacer.Saw(outcomes)
	for _, template := range templates {
		counted := e.counted[:len(template)]
		for i := range template {
			r, c := &template[i], &counted[i]
			c.Outcome, c.Read, c.Hash, c.KnownCost = &outcomes[r.Number], r, e.requests[r.Number].Hash, -1
		}
		if len(template) == 2 {
			e.searchPair(counted)
		} else {
			e.reportSingly(counted)
		}
	}
	e.traceback.flush()
}

// reportSingly reports a single read, or mates that have no proper pair.
func (e *Engine) reportSingly(template []judge.CountedRead) {
	for i := 0; i < len(template) && e.damage != nil; i++ {
		_, template[i].KnownCost, _ = e.damage.price(&template[i])
	}
	for mate := range e.counter.CountSingly(template) {
		e.report(template[mate : mate+1])
	}
}

// report writes what the judge selects of a template that it has counted.
func (e *Engine) report(template []judge.CountedRead) {
	selections := e.counter.Select()
	for mate := range selections {
		r, s := &template[mate], &selections[mate]
		e.tracer.Counted(r)
		e.traceback.writer.Write(r.Read, s)
		for rank, number := range s.Counted {
			e.traceback.waiting = append(e.traceback.waiting, waitingHit{r.Read.Number, int32(rank), r.Hits[number]})
		}
	}
}

// queryOf returns a read as it lies at a hit.
func queryOf(r *judge.Read, h *search.Hit) *dna.Query {
	return r.StrandFor(h.Strand, dna.Unconverted).Query
}
