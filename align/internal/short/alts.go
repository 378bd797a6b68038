package short

import (
	"github.com/fmalign/fmalign/align/internal/judge"
)

// searchAmongAlts runs one more stage for the reads that ALT copies have kept unsettled, as those of HLA genes are.
// The other templates are reported first, so that they are searched no further than without ALT contigs.
func (e *Engine) searchAmongAlts() {
	s := &e.Schedule.amongAlts
	suits := func(r *judge.Read) bool { return (e.suitsWhole(s, r) || e.suitsPart(s, r)) && e.mostlyOnAlts(r) }
	active, others := e.active[:0], e.chosen[:0]
	for _, t := range e.active {
		if suits(&t[0]) || suits(&t[len(t)-1]) {
			active = append(active, t)
		} else {
			others = append(others, t)
		}
	}
	e.finish(others)
	e.active = active
	if len(active) == 0 {
		return
	}
	e.chosen = append(e.chosen[:0], active...)
	e.list(e.chosen, suits)
	e.seedAgain(s)
	e.finishStage(s)
}

// mostlyOnAlts says that at least half of a read's diagonals lie on ALT contigs. Those of an ordinary repeat lie everywhere.
func (e *Engine) mostlyOnAlts(r *judge.Read) bool {
	all, onAlts := 0, 0
	for _, strand := range r.Seeded() {
		for _, d := range e.Seeder.States[strand.ReadStrand].Diagonals {
			all++
			if e.Seeder.Text.OnAlt(d.Segment) {
				onAlts++
			}
		}
	}
	return onAlts > 0 && 2*onAlts >= all
}
