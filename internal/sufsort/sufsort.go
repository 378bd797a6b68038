// Package sufsort sorts the suffixes of a string in linear time, by induced
// sorting (SA-IS; Nong, Zhang and Chan, 2009).
//
// A suffix is rising if it is smaller than the next one, and a valley if it is
// rising and the one before is not. Sorted valleys place all other suffixes in
// two sweeps. The same two sweeps, from unsorted valleys, sort the stretches
// between valleys; naming those gives a string of at most half the length whose
// suffixes are in the order of the valleys.
package sufsort

import (
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
)

type symbol interface{ byte | int32 | int64 }

type offset interface{ int32 | int64 }

const empty = -1

// Sort fills suffixes, which is as long as text, with the starts of text's
// suffixes in ascending order. Symbols run from 0 to alphabet-1. A suffix sorts
// before the longer ones that it is a prefix of.
func Sort[T symbol, I offset](text []T, alphabet int, suffixes []I) {
	SortWith(text, suffixes, make([]I, alphabet))
}

// SortWith is Sort with the caller's scratch space, one element for each symbol
// of the alphabet. Deeper levels reuse it where it is large enough.
func SortWith[T symbol, I offset](text []T, suffixes, buckets []I) {
	if len(text) == 0 {
		return
	}
	s := sorter[T, I]{text: text, suffixes: suffixes, buckets: buckets}
	s.classify()
	s.seedUnsortedValleys()
	s.induce()
	valleys := s.gatherValleys()
	s.sortValleys(valleys)
	s.seedSortedValleys(valleys)
	s.induce()
}

type sorter[T symbol, I offset] struct {
	text     []T
	suffixes []I
	buckets  []I
	rising   []uint64 // a bit for each suffix
	burst    mem.Prefetcher
}

func (s *sorter[T, I]) classify() {
	s.rising = make([]uint64, len(s.text)/64+1)
	rising := false
	for i := len(s.text) - 2; i >= 0; i-- {
		rising = s.text[i] < s.text[i+1] || s.text[i] == s.text[i+1] && rising
		if rising {
			s.rising[i/64] |= 1 << (i % 64)
		}
	}
}

func (s *sorter[T, I]) isRising(i I) bool { return s.rising[i>>6]>>(i&63)&1 != 0 }

func (s *sorter[T, I]) isValley(i I) bool { return i > 0 && s.isRising(i) && !s.isRising(i-1) }

// resetBuckets points each symbol's bucket at its first place, or past its last.
func (s *sorter[T, I]) resetBuckets(toEnds bool) {
	clear(s.buckets)
	for _, c := range s.text {
		s.buckets[c]++
	}
	var sum I
	for c, count := range s.buckets {
		s.buckets[c] = sum
		sum += count
		if toEnds {
			s.buckets[c] = sum
		}
	}
}

func (s *sorter[T, I]) pushBack(i I) {
	s.buckets[s.text[i]]--
	s.suffixes[s.buckets[s.text[i]]] = i
}

func (s *sorter[T, I]) pushFront(i I) {
	s.suffixes[s.buckets[s.text[i]]] = i
	s.buckets[s.text[i]]++
}

func (s *sorter[T, I]) seedUnsortedValleys() {
	fill(s.suffixes, empty)
	s.resetBuckets(true)
	for i := I(0); int(i) < len(s.text); i++ {
		if s.isValley(i) {
			s.pushBack(i)
		}
	}
}

func (s *sorter[T, I]) seedSortedValleys(valleys int) {
	fill(s.suffixes[valleys:], empty)
	s.resetBuckets(true)
	for rank := valleys - 1; rank >= 0; rank-- {
		i := s.suffixes[rank]
		s.suffixes[rank] = empty
		s.pushBack(i)
	}
}

// induce reads the kind of each suffix from the text, which it needs anyway, so that a step is one cache miss.
func (s *sorter[T, I]) induce() {
	text, suffixes := s.text, s.suffixes
	s.resetBuckets(false)
	s.pushFront(I(len(text) - 1)) // induced by the empty suffix
	for rank := range suffixes {
		if rank%mem.Burst == 0 {
			s.want(rank+2*lead, rank+lead)
		}
		// No suffix here rises, but for the valleys.
		if i := suffixes[rank]; i > 0 && text[i-1] >= text[i] {
			s.pushFront(i - 1)
		}
	}
	s.resetBuckets(true)
	for rank := len(suffixes) - 1; rank >= 0; rank-- {
		if rank%mem.Burst == 0 {
			s.want(rank-2*lead-mem.Burst, rank-lead-mem.Burst)
		}
		// The rising suffixes of a bucket are those that this sweep has put at its back.
		if i := suffixes[rank]; i > 0 && (text[i-1] < text[i] || text[i-1] == text[i] && I(rank) >= s.buckets[text[i]]) {
			s.pushBack(i - 1)
		}
	}
}

// lead is how many ranks ahead of a sweep its cache lines are asked for.
const lead = 2 * mem.Burst

// want asks for the text before a burst of suffixes from one rank on, and for the buckets of the burst from another.
func (s *sorter[T, I]) want(far, near int) {
	const cached = 1 << 14
	if min(far, near) < 0 || max(far, near)+mem.Burst > len(s.suffixes) {
		return
	}
	for _, i := range s.suffixes[far:][:mem.Burst] {
		s.burst.Add(unsafe.Pointer(&s.text[max(i-1, 0)]), 0)
	}
	if len(s.buckets) > cached {
		for _, i := range s.suffixes[near:][:mem.Burst] {
			s.burst.Add(unsafe.Pointer(&s.buckets[s.text[max(i-1, 0)]]), 0)
		}
	}
	s.burst.Flush()
}

// gatherValleys moves the valleys to the front of suffixes and counts them.
func (s *sorter[T, I]) gatherValleys() (valleys int) {
	for _, i := range s.suffixes {
		if s.isValley(i) {
			s.suffixes[valleys] = i
			valleys++
		}
	}
	return valleys
}

// sortValleys takes the gathered valleys from the order of their stretches to that of their suffixes.
func (s *sorter[T, I]) sortValleys(valleys int) {
	order, spare := s.suffixes[:valleys], s.suffixes[valleys:]
	fill(spare, empty)
	names := 0
	for rank, i := range order {
		if rank%mem.Burst == 0 && rank+lead+mem.Burst <= len(order) {
			for _, later := range order[rank+lead:][:mem.Burst] {
				s.burst.Add(unsafe.Pointer(&s.text[later]), 0)
				s.burst.Add(unsafe.Pointer(&s.rising[later>>6]), 0)
				s.burst.Add(unsafe.Pointer(&spare[later/2]), 0)
			}
			s.burst.Flush()
		}
		if rank == 0 || !s.sameStretch(order[rank-1], i) {
			names++
		}
		spare[i/2] = I(names - 1) // valleys are never adjacent
	}
	if names == valleys {
		return
	}
	reduced := spare[:0]
	for _, name := range spare {
		if name != empty {
			reduced = append(reduced, name)
		}
	}
	if names <= cap(s.buckets) {
		SortWith(reduced, order, s.buckets[:names])
	} else {
		Sort(reduced, names, order)
	}
	starts := spare[:0]
	for i := I(0); int(i) < len(s.text); i++ {
		if s.isValley(i) {
			starts = append(starts, i)
		}
	}
	for rank, valley := range order {
		order[rank] = starts[valley]
	}
}

// sameStretch says whether the text from two valleys up to the next ones is the same.
func (s *sorter[T, I]) sameStretch(i, j I) bool {
	end := I(len(s.text))
	for step := I(0); i+step < end && j+step < end && s.text[i+step] == s.text[j+step]; step++ {
		if a, b := s.isValley(i+step), s.isValley(j+step); step > 0 && (a || b) {
			return a && b
		}
	}
	return false
}

func fill[I offset](s []I, value I) {
	for i := range s {
		s[i] = value
	}
}
