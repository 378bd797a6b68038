package hit

import "github.com/fmalign/fmalign/internal/dna"

// A Set holds the hits of one read, one for each place.
type Set struct {
	Hits []Hit
	// Length is the read's, and MinScore the least score of a hit that is reported on its own merit.
	Length, MinScore int32
	// Best is a hit of the highest net score among those that reach MinScore, or -1. The judge picks it.
	Best int32
	// Extra counts the last hits, which are reported but play no part in the choice.
	Extra int32
	// Radius limits the proof: a diagonal with this many edits or fewer was never passed over on a guess.
	Radius int32
}

// Contenders returns the hits that take part in the choice.
func (s *Set) Contenders() []Hit { return s.Hits[:len(s.Hits)-int(s.Extra)] }

// BestNet returns the net score of the best hit, or 0 if there is none.
func (s *Set) BestNet() int32 {
	if s.Best < 0 {
		return 0
	}
	return s.Hits[s.Best].Net
}

// HasPlace says whether there is a hit of the same place as h, of at least a net score.
func (s *Set) HasPlace(h *Hit, net int32) bool {
	for i := range s.Hits {
		if known := &s.Hits[i]; known.Net >= net && known.SamePlace(h) {
			return true
		}
	}
	return false
}

// A Demand is what a hit must reach to be worth keeping.
type Demand struct {
	Net, Score int32
	// Paired marks hits that are sought beside a mate.
	Paired bool
}

// A Window is a range of a read's diagonals that is searched in the text itself, with no seed.
type Window struct {
	Track       dna.Track
	Segment     int32
	First, Last int
	Demand      Demand
}
