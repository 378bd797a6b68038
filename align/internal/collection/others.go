package collection

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// appendOthers adds to a view, as extra hits, the best so many of a read's reportable places that it lacks.
func (s *selector) appendOthers(view *hit.Set, r *spread, most int) {
	s.others = s.others[:0]
	for _, p := range r.places {
		for _, c := range p.copies {
			s.others = append(s.others, p.at(c))
		}
	}
	slices.SortFunc(s.others, func(a, b place) int {
		return cmp.Or(a.start-b.start, int(r.Hits[b.hit].Net-r.Hits[a.hit].Net), int(a.hit-b.hit))
	})
	own := hit.Set{Hits: view.Hits, MinScore: r.MinScore}
	for _, p := range s.others {
		h := r.Hits[p.hit].MovedTo(p.segment, p.start)
		// In this order, the hits that may share its place are the last few.
		near := hit.Set{Hits: view.Hits[len(view.Hits):], MinScore: r.MinScore}
		for first := len(view.Hits); first > len(own.Hits) && view.Hits[first-1].End > h.Start; first-- {
			near.Hits = view.Hits[first-1:]
		}
		if h.Score >= r.MinScore && own.Place(&h) == nil && near.Improves(&h) {
			before := len(view.Hits) - len(near.Hits)
			near.Drop(&h)
			view.Hits = append(view.Hits[:before+len(near.Hits)], h)
		}
	}
	others := view.Hits[len(own.Hits):]
	slices.SortStableFunc(others, func(a, b hit.Hit) int { return int(b.Net - a.Net) })
	view.Extra = int32(min(len(others), most))
	view.Hits = view.Hits[:len(own.Hits)+int(view.Extra)]
}
