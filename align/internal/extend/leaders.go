package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// leaders holds the best hit, candidate or chain for each part of one read.
type leaders struct {
	best   []hit.Hit
	length int32
	// alts is nil, unless hits on its ALT contigs are not to lead.
	alts *genome.Layout
}

// pick takes, best first, hits that do not compete with those before, until fewer than so many bases are uncovered.
func (l *leaders) pick(length, negligible int32, chains []chain, candidates []candidate, known []hit.Hit) {
	l.best, l.length = l.best[:0], length
	for uncovered := length; uncovered >= negligible && len(l.best) < mostParts || len(l.best) == 0; {
		var leader *hit.Hit
		try := func(h *hit.Hit) {
			if (leader == nil || h.Net > leader.Net) && l.over(h) == nil && (l.alts == nil || !l.alts.OnAlt(h.Segment)) {
				leader = h
			}
		}
		for i := range chains { // first, so that a chain leads rather than its best link
			try(&chains[i].Hit)
		}
		for i := range candidates {
			try(&candidates[i].Hit)
		}
		for i := range known {
			try(&known[i])
		}
		if leader == nil {
			return
		}
		l.best, uncovered = append(l.best, *leader), uncovered-leader.Bases()
	}
}

// over returns the best leader that competes with a hit, if any does.
func (l *leaders) over(h *hit.Hit) *hit.Hit {
	for i := range l.best {
		if l.best[i].Competes(h, l.length) {
			return &l.best[i]
		}
	}
	return nil
}
