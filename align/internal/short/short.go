// Package short searches for short reads, in the modes Local and EndToEnd.
//
// A group of reads goes through stages of growing cost (schedule.go). In each, the planner finds diagonals
// (planner.go), the extender turns them into hits, and the judge says where to look for mates.
// A read leaves as soon as it is settled: when any alignment not yet seen would have to be
// wrong in so many places where its best hit is right that it could not lower the MAPQ.
//
// A long read comes with its hits. It gets no seeds here, but its mate is sought beside it.
package short

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// An Engine searches for one goroutine.
type Engine struct {
	Seeder   *seed.Seeder
	Extender *extend.Extender
	Decider  judge.Decider
	Schedule Schedule

	options *judge.Options
	report  func(settled []judge.Template)
	// active holds the templates that are not settled. unsettled collects them for the
	// later stages, and chosen those that one step applies to.
	active, unsettled, chosen []judge.Template
	// listed holds the reads that one step applies to, and numbers their places in the seeder.
	listed      []*judge.Read
	numbers     []int32
	readStrands []dna.ReadStrand
	seeds       []seed.Seed
	hashes      []uint64
	beams       []seed.Beam
	owners      []*judge.Read
	found       []found
	costs       mem.Pool[int8]
	windows     []hit.Window
}

// New returns an Engine that calls report with the templates that are settled.
func New(seeder *seed.Seeder, j *judge.Judge, report func(settled []judge.Template)) *Engine {
	return &Engine{
		Seeder: seeder, Extender: extend.New(seeder, &j.Options), Decider: j, Schedule: usual,
		options: &j.Options, report: report,
	}
}

// hardTemplates is how many go through the later stages together. It bounds the memory for a group full of repeats.
const hardTemplates = 128

// Search finds the hits of a group.
func (e *Engine) Search(queries *dna.Queries, templates []judge.Template, t *trace.Tracer) {
	e.Seeder.Reset(queries)
	e.Extender.Reset(queries.Len())
	e.Extender.Tracer, e.active = t, append(e.active[:0], templates...)
	e.list(templates, func(*judge.Read) bool { return true })
	for _, r := range e.listed {
		for i := range r.Strands {
			s := &r.Strands[i]
			s.Seeds = &e.Seeder.States[s.ReadStrand].Seeds
			e.Extender.Admit(s.Read(), r.Found)
		}
	}
	first := &e.Schedule.quick
	if e.options.BWA != nil {
		first = &e.Schedule.rivals
		e.seedForRivals(first)
	} else {
		e.seedQuickly()
	}
	e.chosen = append(e.chosen[:0], templates...)
	e.finishStage(first)
	e.unsettled = append(e.unsettled[:0], e.active...)
	for some := range slices.Chunk(e.unsettled, hardTemplates) {
		e.active = append(e.active[:0], some...)
		e.Extender.Scoped(e.runLaterStages)
	}
}

// list makes the listed reads the short ones of some templates that pass a test.
func (e *Engine) list(templates []judge.Template, test func(r *judge.Read) bool) {
	e.listed, e.numbers = e.listed[:0], e.numbers[:0]
	for _, t := range templates {
		for i := range t {
			if r := &t[i]; !r.Long && test(r) {
				e.listed, e.numbers = append(e.listed, r), append(e.numbers, r.Number)
				if other := int32(r.Strands[len(r.Strands)-1].Read()); other != r.Number { // its second conversion
					e.numbers = append(e.numbers, other)
				}
			}
		}
	}
}

func (e *Engine) runLaterStages() {
	for i := range e.Schedule.later {
		s := &e.Schedule.later[i]
		suits := func(r *judge.Read) bool { return e.suitsWhole(s, r) || e.suitsPart(s, r) }
		e.chosen = e.chosen[:0]
		for _, t := range e.active {
			if suits(&t[0]) || suits(&t[len(t)-1]) {
				e.chosen = append(e.chosen, t)
			}
		}
		e.list(e.chosen, suits)
		e.seedAgain(s)
		e.finishStage(s)
	}
	if e.options.Alts {
		e.searchAmongAlts()
	}
	e.finish(e.active)
}

// finishStage aligns the new diagonals of the chosen templates, looks for mates, and reports the templates that are settled.
func (e *Engine) finishStage(s *stage) {
	e.Extender.Tracer.Stage(s.name, e.Seeder.States, e.listed)
	e.Extender.ExtendSeeds(e.numbers)
	for _, t := range e.chosen {
		e.Decider.Choose(t)
	}
	e.rescue(s.rescueSources)
	active, settled := e.active[:0], e.chosen[:0]
	for _, t := range e.active {
		if e.Decider.Settled(t) {
			settled = append(settled, t)
		} else {
			active = append(active, t)
		}
	}
	e.active, e.chosen = active, settled
	e.finish(settled)
}

// rescue searches for each active mate beside up to so many of its partner's hits.
func (e *Engine) rescue(sources int) {
	e.windows, e.chosen = e.windows[:0], e.chosen[:0]
	for _, t := range e.active {
		if len(t) != 2 {
			continue
		}
		before := len(e.windows)
		e.windows = e.Decider.AppendWindows(e.windows, t, sources)
		if len(e.windows) > before {
			e.chosen = append(e.chosen, t)
		}
	}
	e.Extender.Tracer.Windows(e.windows)
	e.Extender.SearchWindows(e.windows)
	for _, t := range e.chosen {
		e.Decider.Choose(t)
	}
}

// finish reports some templates, once they have every hit that the radius promises.
func (e *Engine) finish(templates []judge.Template) {
	if e.options.WantsAll() {
		e.list(templates, func(*judge.Read) bool { return true })
		e.Extender.Complete(e.listed)
	}
	e.report(templates)
}
