package build

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/radix"
)

// While the cover's samples are ranked, an entry's lowest bits mark the ties that are left.
const (
	firstOfTie       = 1
	tiedWithPrevious = 2
	tieMarks         = 3
)

// A sorter is one thread's means of sorting buckets.
type sorter struct {
	radix.Sorter[entry]
	entryFormat
	text *text
	// ranks is nil while the samples themselves are sorted.
	ranks *ranks
	// partial says that the entries at hand may not be all the rotations that share their prefix.
	partial bool
	burst   mem.Prefetcher
}

func (b *builder) newSorters(format entryFormat, ranks *ranks) []sorter {
	sorters := make([]sorter, b.Threads)
	for i := range sorters {
		sorters[i] = sorter{Sorter: radix.Sorter[entry]{Limit: b.Limits.ScratchEntries}, entryFormat: format, text: &b.text, ranks: ranks, partial: ranks == nil}
	}
	return sorters
}

// sortBucket sorts the entries of one bucket, which hold their first keys.
func (s *sorter) sortBucket(entries []entry) {
	s.SortBits(entries, s.keyShift, 64)
	depth, crowd := s.prefixBases+s.keyBases, crowdOf(entries)
	// Ties need more of the text: ask for a stretch of them at once.
	for len(entries) > 1 {
		const stretch = 256
		end, ties := 1, 0
		for ; end < len(entries); end++ {
			if s.sameKey(entries[end-1], entries[end]) {
				ties++
				if ties <= 2*stretch {
					s.prefetch(entries[end-1], depth, 16)
					s.prefetch(entries[end], depth, 16)
				}
			} else if ties >= stretch {
				break
			}
		}
		s.burst.Flush()
		s.sortTies(entries[:end], depth, crowd)
		entries = entries[end:]
	}
}

// prefetch asks for a rotation's text at depth, and so many bytes further on.
func (s *sorter) prefetch(e entry, depth int, further uintptr) {
	word := unsafe.Pointer(&s.text.words[(s.position(e)+depth)>>5])
	s.burst.Add(word, 0)
	s.burst.Add(word, further)
}

// crowdOf returns how long a run of ties among entries shows that keys gain little.
// Among few entries, chance alone can make half of them tie.
func crowdOf(entries []entry) int { return min(len(entries)*3/4, len(entries)/2+64) }

// sortTies sorts each run of equal keys, whose rotations agree up to depth.
func (s *sorter) sortTies(entries []entry, depth, crowd int) {
	for i := 1; i < len(entries); i++ {
		if !s.sameKey(entries[i-1], entries[i]) {
			continue
		}
		first := i - 1
		for i++; i < len(entries) && s.sameKey(entries[first], entries[i]); {
			i++
		}
		s.refine(entries[first:i], depth, i-first > crowd)
	}
}

// refine sorts entries whose rotations agree up to depth.
func (s *sorter) refine(entries []entry, depth int, alike bool) {
	switch {
	case depth >= period:
		if !s.sortTandem(entries, period) {
			s.sortByRank(entries)
		}
	case len(entries) == 2 && s.ranks != nil:
		if s.compare(s.position(entries[0]), s.position(entries[1]), depth) > 0 {
			entries[0], entries[1] = entries[1], entries[0]
		}
	case alike && s.sortTandem(entries, depth):
	case alike:
		s.refineByPivot(entries, depth)
	default:
		for i, e := range entries {
			entries[i] = s.withKey(e, s.text.window(s.position(e)+depth)>>(s.keyShift&63))
		}
		s.SortBits(entries, s.keyShift, 64)
		s.sortTies(entries, depth+s.keyBases, crowdOf(entries))
	}
}

// refineByPivot sorts by where, and with which base, each rotation leaves one of
// them. That takes near copies through their long common prefix in one step.
func (s *sorter) refineByPivot(entries []entry, depth int) {
	pivot, limit, agreed := s.typical(entries, depth)+depth, period-depth, 0
	s.eachPrefetched(entries, depth, func(some []entry) {
		for i, e := range some {
			start := s.position(e) + depth
			length, less := s.text.agreeFar(start, pivot, limit)
			agreed += length
			side := 2*limit - length
			if less {
				side = length
			}
			key := uint64(side) << 2
			if length < limit {
				key |= s.text.window(start+length) >> 62
			}
			some[i] = s.withKey(e, key)
		}
	})
	s.SortBits(entries, s.keyShift, s.keyShift+14)
	for first, end := 0, 1; first < len(entries); first, end = end, end+1 {
		for end < len(entries) && s.sameKey(entries[first], entries[end]) {
			end++
		}
		if side := int(entries[first] >> s.keyShift >> 2); end-first > 1 {
			s.refine(entries[first:end], min(depth+min(side, 2*limit-side)+1, period), agreed > 2*s.keyBases*len(entries))
		}
	}
}

// eachPrefetched hands use the entries a few at a time, having asked for their text from depth on.
func (s *sorter) eachPrefetched(entries []entry, depth int, use func(some []entry)) {
	s.burst.Each(len(entries), func(first, end int) {
		for _, e := range entries[first:end] {
			s.prefetch(e, depth, 64)
		}
	}, func(first, end int) { use(entries[first:end]) })
}

// typical returns the position of an entry that many others are likely to follow
// far: of a few, one of the two that agree longest.
func (s *sorter) typical(entries []entry, depth int) (position int) {
	tries := min(1<<(bits.Len(uint(len(entries)))/2)/2, 32)
	position, longest := s.position(entries[len(entries)/2]), 0
	for i := 1; i < tries && longest < period-depth; i++ {
		candidate := s.position(entries[i*len(entries)/tries])
		for j := range i {
			if length, _ := s.text.agree(candidate+depth, s.position(entries[j*len(entries)/tries])+depth, period-depth); length > longest {
				position, longest = candidate, length
			}
		}
	}
	return position
}

// sortByRank sorts entries whose rotations agree for a whole period.
func (s *sorter) sortByRank(entries []entry) {
	if s.ranks == nil {
		for i := range entries {
			entries[i] |= tiedWithPrevious
		}
		entries[0] ^= tiedWithPrevious | firstOfTie
		return
	}
	// Exact copies sort in text order or against it, which the sort notices.
	s.SortBits(entries, 2, s.keyShift)
	slices.SortFunc(entries, func(a, b entry) int { return s.compare(s.position(a), s.position(b), period) })
}

// compare orders the rotations at two positions, which agree up to depth.
func (s *sorter) compare(i, j, depth int) int {
	step := stepToSamples(i, j)
	if step > depth {
		if length, less := s.text.agree(i+depth, j+depth, step-depth); length < step-depth {
			if less {
				return -1
			}
			return 1
		}
	}
	return s.ranks.get(s.ranks.sampleAt(i+step)) - s.ranks.get(s.ranks.sampleAt(j+step))
}
