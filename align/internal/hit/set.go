package hit

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
)

// A Set holds the hits of one read, one for each place.
type Set struct {
	Hits []Hit
	// Length is the read's, and MinScore the least score of a hit that is reported on its own merit.
	Length, MinScore int32
	// LeastPaired is the least score of a hit that is reported if its mate has one as good beside it.
	LeastPaired int32
	// Perfect is the score of a match at every base but the Ns. Nothing scores more.
	Perfect int32
	// Best is a hit of the highest net score among those that reach MinScore, or -1. The judge picks it.
	Best int32
	// Extra counts the last hits, which are reported but play no part in the choice.
	Extra int32
	// Radius limits the proof: a diagonal with this many edits or fewer was never passed over on a guess.
	Radius int32
	// Ceiling is the highest net score that an alignment through a known diagonal can have and not have been examined.
	Ceiling int32
	// RescueCapped says that the windows beside the mate's hits have held too many candidates, and are no longer searched.
	RescueCapped bool
}

// Add keeps a hit in place of those of its place, if it is better than them. It says whether it is.
func (s *Set) Add(h *Hit) bool {
	better := s.Improves(h)
	if better {
		s.Drop(h)
		s.Hits = append(s.Hits, *h)
	}
	return better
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

// Place returns a hit of the same place as h, if there is one.
func (s *Set) Place(h *Hit) *Hit {
	for i := range s.Hits {
		if known := &s.Hits[i]; known.SamePlace(h) {
			return known
		}
	}
	return nil
}

// Improves says that a hit is better than all of its place. One that reaches the minimum score is better than one that does not.
func (s *Set) Improves(h *Hit) bool {
	for i := range s.Hits {
		known, strong := &s.Hits[i], h.Score >= s.MinScore
		asGood := known.Net >= h.Net
		if known.Score >= s.MinScore != strong {
			asGood = !strong
		}
		if asGood && known.SamePlace(h) {
			return false
		}
	}
	return true
}

// Drop removes the hits of the same place as h, which a better one replaces.
func (s *Set) Drop(h *Hit) {
	kept := s.Hits[:0]
	for i := range s.Hits {
		if !s.Hits[i].SamePlace(h) {
			kept = append(kept, s.Hits[i])
		}
	}
	s.Hits = kept
}

// KeepDistinct leaves each place its best hit under each conversion, and the hits in the order of the text.
// Unlike Add, it suits thousands of them.
func (s *Set) KeepDistinct() {
	slices.SortStableFunc(s.Hits, func(a, b Hit) int { return cmp.Or(a.Start-b.Start, int(b.Net-a.Net)) })
	kept, longest := s.Hits[:0], 0
	for _, h := range s.Hits {
		first := len(kept)
		for first > 0 && kept[first-1].Start+longest > h.Start {
			first--
		}
		twin := func(other Hit) bool { return other.SamePlace(&h) }
		if !slices.ContainsFunc(kept[first:], func(other Hit) bool { return other.Net >= h.Net && twin(other) }) {
			kept, longest = append(kept[:first+len(slices.DeleteFunc(kept[first:], twin))], h), max(longest, h.End-h.Start)
		}
	}
	s.Hits = kept
}

// A Demand is what a hit must reach to be worth keeping.
type Demand struct {
	Net, Score int32
	// Paired marks hits that are sought beside a mate.
	Paired bool
}

// A Window is a range of a read's diagonals that is searched in the text itself, with no seed.
type Window struct {
	ReadStrand  dna.ReadStrand
	Segment     int32
	First, Last int
	Demand      Demand
}

// Genomes has a bit for each genome of a collection.
type Genomes []uint64

// Add sets a genome's bit.
func (g Genomes) Add(genome int32) { g[genome>>6] |= 1 << (genome & 63) }

// Has says whether a genome's bit is set.
func (g Genomes) Has(genome int32) bool { return g[genome>>6]>>(genome&63)&1 != 0 }

// FirstShared returns the first genome of both sets, or -1. Among genomes that tie, the first is a read's home.
func (g Genomes) FirstShared(other Genomes) int32 {
	for i, word := range g {
		if word&other[i] != 0 {
			return int32(64*i + bits.TrailingZeros64(word&other[i]))
		}
	}
	return -1
}
