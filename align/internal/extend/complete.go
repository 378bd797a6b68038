package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

// Complete makes sure that each alignment within a read's radius has a hit to stand
// for it. In a tandem repeat, a wide band can pass one over for a better one that ends elsewhere.
func (e *Extender) Complete(reads []int32, radiusOf func(read int) int) {
	for _, read := range reads {
		for _, track := range dna.TracksOf(int(read)) {
			e.queueUnrepresented(track, radiusOf(int(read)))
		}
	}
	e.gapped.Solve(func(_ int, b *Band, h *hit.Hit) {
		set, s, radius := &e.Found[b.Track.Read()], &e.options.Scoring, b.Last-b.Center
		worst := s.Match*int(set.Length) - radius*max(s.Swing(), s.Gap(1)+s.Match)
		if h.Score >= set.MinScore && int(h.Net) >= worst && !endsNear(set, h.Strand, h.Segment, b.Center, radius) && set.Improves(h) {
			set.Extra++
			e.keep(b.Track.Read(), h)
		}
	})
}

func (e *Extender) queueUnrepresented(track dna.Track, radius int) {
	t := &e.seeder.Ledgers[track]
	for i := 0; i < len(t.Diagonals) && radius > 0; i++ {
		d := &t.Diagonals[i]
		if endsNear(&e.Found[track.Read()], track.Strand(), d.Segment, d.Start, radius) {
			continue
		}
		var c candidate
		if e.ungapped.extend(&c, track, d); e.surveyor.survey(&c, t.Query, radius, radius).broken <= radius {
			e.queueGapped(Band{Track: track, Segment: d.Segment, First: d.Start - radius, Center: d.Start, Last: d.Start + radius})
		}
	}
}

// endsNear says whether a reportable hit ends within reach of a diagonal.
func endsNear(set *hit.Set, strand dna.Strand, segment int32, diagonal, reach int) bool {
	for i := range set.Hits {
		h := &set.Hits[i]
		if away := h.LastDiagonal() - diagonal; h.Strand == strand && h.Segment == segment && max(away, -away) <= reach && h.Score >= set.MinScore {
			return true
		}
	}
	return false
}
