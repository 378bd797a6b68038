package fm

import (
	"encoding/binary"

	"github.com/fmalign/fmalign/internal/mem"
)

// A Search matches codes exactly, from right to left. It ends when no row is
// left, when At reaches Stop, or when At is at most Enough and there are at most
// Few rows. The assembly knows this layout.
type Search struct {
	Interval
	// At is the offset of the leftmost code matched so far.
	At     int32
	Stop   int32
	Enough int32
	Few    int32
}

// Ended says whether the search is over.
func (s *Search) Ended() bool {
	return s.First == s.End || s.At == s.Stop || s.At <= s.Enough && s.Len() <= int(s.Few)
}

// inFlight is how many searches or walks take turns. It is enough to hide the
// latency of memory, and few enough that their lines stay in the cache.
const inFlight = 128

// MostSpare is the most searches that Run may leave unfinished.
const MostSpare = inFlight / 2

// A Cursor holds the scratch space for one goroutine's use of an index.
type Cursor struct {
	*Index
	active    [inFlight]int32
	walks     [inFlight]walk
	lanes     lanes
	steps     []uint32
	sightings []Sighting
	burst     mem.Prefetcher
}

// Start takes new searches as far as the table does. At is one past the first
// code to match, Stop is below At, and no code between them is above 3.
func (c *Cursor) Start(codes []byte, searches []Search) {
	k := int32(c.KmerLength)
	c.burst.Each(len(searches), func(first, end int) {
		for i := first; i < end; i++ {
			if s := &searches[i]; s.At-s.Stop >= k {
				s.First = kmerBefore(codes, int(s.At), c.KmerLength)
				c.Kmers.Prefetch(&c.burst, s.First)
			}
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			if s := &searches[i]; s.At-s.Stop >= k {
				s.Interval, s.At = c.Kmer(s.First), s.At-k
			} else {
				s.Interval = Interval{0, c.Rows}
			}
		}
	})
}

// kmerWindow is how many bytes before its end kmerBefore reads.
const kmerWindow = 16

// kmerBefore packs the length codes before end, the first in the highest bits.
func kmerBefore(codes []byte, end, length int) int {
	window := codes[end-kmerWindow : end]
	return int(packCodes(binary.BigEndian.Uint64(window))<<16|packCodes(binary.BigEndian.Uint64(window[8:]))) & (1<<(2*length&63) - 1)
}

// packCodes gathers the low two bits of each byte.
func packCodes(x uint64) uint64 {
	x &= 0x0303030303030303
	x = (x | x>>6) & 0x000f000f000f000f
	x = (x | x>>12) & 0x000000ff000000ff
	return (x | x>>24) & 0xffff
}

// Run takes started searches on until all but at most spare have ended. A few
// searches cannot hide the latency of memory, so it pays to let them wait for more.
func (c *Cursor) Run(codes []byte, searches []Search, spare int) {
	active, next := 0, 0
	for {
		kept := active
		for ; active < inFlight && next < len(searches); next++ {
			if s := &searches[next]; !s.Ended() {
				c.active[active] = int32(next)
				active++
			}
		}
		if active <= spare {
			return
		}
		active = c.stepSearches(codes, searches, c.active[:active], active-kept)
	}
}

// stepSearchesPortable takes each active search one code further, and keeps
// those that have not ended at the front of active.
func (x *Index) stepSearchesPortable(codes []byte, searches []Search, active []int32) (left int) {
	var burst mem.Prefetcher
	for _, i := range active {
		x.Prefetch(&burst, searches[i].Interval)
	}
	burst.Flush()
	for _, i := range active {
		s := &searches[i]
		s.At--
		s.Interval = Interval{x.LF(codes[s.At], s.First), x.LF(codes[s.At], s.End)}
		if !s.Ended() {
			active[left] = i
			left++
		}
	}
	return left
}
