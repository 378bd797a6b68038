package align

// completeWithinRadius makes sure that each alignment within a read's radius has
// a hit to stand for it. In a tandem repeat, a wide band can pass one over for a
// better one that ends elsewhere.
func (e *adaptive) completeWithinRadius(firsts []int32) {
	for _, first := range firsts {
		for track := 2 * first; track < 2*(first+int32(e.states[first].mates)); track++ {
			e.queueUnrepresented(int(track))
		}
	}
	e.gapped.solve(func(_ int, b *band, h *hit) {
		state, s, radius := &e.states[b.track/2], &e.options.Scoring, b.last-b.center
		worst := s.Match*int(state.length) - radius*max(s.swing(), s.gap(1)+s.Match)
		if h.score >= state.minScore && int(h.rank) >= worst && !state.endsNear(int(h.strand), h.segment, b.center, radius) && !state.hasPlace(h, h.rank) {
			state.extra++
			*e.hits.Extend(&state.hits) = *h
		}
	})
}

func (e *adaptive) queueUnrepresented(track int) {
	t, radius := &e.seeder.Tracks[track], e.radiusOf(track/2)
	for i := 0; i < len(t.Diagonals) && radius > 0; i++ {
		d := &t.Diagonals[i]
		if e.states[track/2].endsNear(track&1, d.Segment, d.Start, radius) {
			continue
		}
		var c candidate
		if e.extend(&c, track, d); e.surveyBlocks(&c, t.Query, radius, radius).broken <= radius {
			e.queueGapped(band{track: int32(track), segment: d.Segment, first: d.Start - radius, center: d.Start, last: d.Start + radius})
		}
	}
}

// endsNear says whether a reportable hit ends within reach of a diagonal.
func (s *readState) endsNear(strand int, segment int32, diagonal, reach int) bool {
	for i := range s.hits {
		h := &s.hits[i]
		if away := h.lastDiagonal() - diagonal; int(h.strand) == strand && h.segment == segment && max(away, -away) <= reach && h.score >= s.minScore {
			return true
		}
	}
	return false
}
