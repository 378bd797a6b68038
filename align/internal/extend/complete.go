package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
)

// Complete makes sure that each alignment within a read's radius has a hit to stand
// for it. In a tandem repeat, a wide band can pass one over for a better one that ends elsewhere.
func (e *Extender) Complete(reads []*judge.Read) {
	for _, r := range reads {
		for _, s := range r.Strands {
			e.queueUnrepresented(s.ReadStrand, r.ProvedRadius())
		}
	}
	e.gapped.Solve(func(_ int, b *Band, h *hit.Hit) {
		set, s, radius := e.Found[b.ReadStrand.Read()], &e.options.Scoring, b.Last-b.Center
		worst := s.Match*int(set.Length) - radius*max(s.MismatchLoss(), s.Gap(1)+s.Match)
		if h.Score >= set.MinScore && int(h.Net) >= worst && !endsNear(set, h.Strand, h.Segment, b.Center, radius) && set.Improves(h) {
			set.Extra++
			e.keep(b.ReadStrand.Read(), h)
		}
	})
}

func (e *Extender) queueUnrepresented(readStrand dna.ReadStrand, radius int) {
	t := &e.seeder.States[readStrand]
	for i := 0; i < len(t.Diagonals) && radius > 0; i++ {
		d := &t.Diagonals[i]
		if endsNear(e.Found[readStrand.Read()], readStrand.Strand(), d.Segment, d.Start, radius) {
			continue
		}
		var c candidate
		e.ungapped.extend(&c, readStrand, d)
		if e.surveyor.survey(&c, t.Query, radius, radius).broken <= radius {
			e.queueGapped(Band{
				ReadStrand: readStrand, Segment: d.Segment, First: d.Start - radius, Center: d.Start, Last: d.Start + radius,
			})
		}
	}
}

// endsNear says whether a reportable hit ends within reach of a diagonal.
func endsNear(set *hit.Set, strand dna.Strand, segment int32, diagonal, reach int) bool {
	for i := range set.Hits {
		h := &set.Hits[i]
		away := h.LastDiagonal() - diagonal
		if h.Strand == strand && h.Segment == segment && max(away, -away) <= reach && h.Score >= set.MinScore {
			return true
		}
	}
	return false
}
