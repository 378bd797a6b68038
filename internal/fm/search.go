package fm

import (
	"encoding/binary"
	"slices"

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
// latency of memory, and few enough that their lines stay in the first cache.
const inFlight = 64

// A Cursor holds the scratch space for one goroutine's use of an index.
type Cursor struct {
	*Index
	active   [inFlight]int32
	walks    [inFlight]walk
	finished []walk
	burst    mem.Prefetcher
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

// kmerBefore packs the length codes before end, the first in the highest bits.
// It reads the 16 bytes before end.
func kmerBefore(codes []byte, end, length int) int {
	window := codes[end-16 : end]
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

// A walk follows LF from a row until it meets a sample. The assembly knows this layout.
type walk struct {
	row   int
	steps uint32
	slot  uint32
}

// Locate replaces each row by the text position of its rotation.
func (c *Cursor) Locate(rows []int) {
	const chunk = 1 << 14 // bounds the scratch space
	for some := range slices.Chunk(rows, chunk) {
		c.locate(some)
	}
}

func (c *Cursor) locate(rows []int) {
	c.finished = mem.Resize(c.finished, len(rows)+1)
	active, next, done := 0, 0, 0
	for done < len(rows) {
		kept := active
		for ; active < inFlight && next < len(rows); next++ {
			if w := (walk{row: rows[next], slot: uint32(next)}); c.IsSampled(w.row) {
				c.finished[done] = w
				done++
			} else {
				c.walks[active] = w
				active++
			}
		}
		if active > 0 {
			left := c.stepWalks(c.walks[:active], c.finished[done:], active-kept)
			active, done = left, done+active-left
		}
	}
	c.burst.Each(done, func(first, end int) {
		for _, w := range c.finished[first:end] {
			c.Samples.Prefetch(&c.burst, w.row>>c.SampleShift)
		}
	}, func(first, end int) {
		for _, w := range c.finished[first:end] {
			position := c.Samples.At(w.row>>c.SampleShift) + int(w.steps)
			if position >= c.Rows {
				position -= c.Rows
			}
			rows[w.slot] = position
		}
	})
}

// stepWalksPortable takes each walk one step. Those that meet a sample move to
// finished, which has a spare element; the others stay at the front of walks.
func (x *Index) stepWalksPortable(walks, finished []walk) (left int) {
	var burst mem.Prefetcher
	for _, w := range walks {
		x.prefetch(&burst, w.row)
	}
	burst.Flush()
	for i, w := range walks {
		w.row, w.steps = x.LF(x.At(w.row), w.row), w.steps+1
		if x.IsSampled(w.row) {
			finished[i-left] = w
			continue
		}
		walks[left] = w
		left++
	}
	return left
}

// A Decoder reads the text backwards from a row. The assembly knows this layout.
type Decoder struct {
	Row int
	// Low and High hold the bits of the last 64 codes read, the latest in bit 0.
	Low, High uint64
}

// Decode takes each decoder so many steps.
func (x *Index) Decode(decoders []Decoder, steps int) {
	// Equal groups, since a small one would wait on memory at every step.
	for groups := (len(decoders) + inFlight - 1) / inFlight; groups > 0; groups-- {
		group := decoders[:len(decoders)/groups]
		for fresh, step := len(group), 0; step < steps; fresh, step = 0, step+1 {
			x.stepDecoders(group, fresh)
		}
		decoders = decoders[len(group):]
	}
}

func (x *Index) stepDecodersPortable(decoders []Decoder) {
	var burst mem.Prefetcher
	for _, d := range decoders {
		x.prefetch(&burst, d.Row)
	}
	burst.Flush()
	for i := range decoders {
		d := &decoders[i]
		code := x.At(d.Row)
		d.Row, d.Low, d.High = x.LF(code, d.Row), d.Low<<1|uint64(code&1), d.High<<1|uint64(code>>1)
	}
}

// A Sighting is a sampled row that a decoder was at after some step.
type Sighting struct {
	Row           int
	Decoder, Step int32
}

// AppendSampled appends the decoders that are at sampled rows. It does not branch on which they are.
func (x *Index) AppendSampled(sightings []Sighting, decoders []Decoder, step int) []Sighting {
	count := len(sightings)
	sightings = mem.Resize(sightings, count+len(decoders))
	for i := range decoders {
		row := decoders[i].Row
		sightings[count] = Sighting{row, int32(i), int32(step)}
		count += 1 - min(x.SampledRow(row>>(x.SampleShift&63))^row, 1)
	}
	return sightings[:count]
}
