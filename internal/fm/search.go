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
	// Why a search ended cannot be predicted, so this takes no branch.
	rows, few := s.Len(), int(s.Few)
	if s.At > s.Enough {
		few = 0
	}
	if s.At == s.Stop {
		rows = 0
	}
	return rows <= few
}

// inFlight is how many searches or walks take turns. It is enough to hide the
// latency of memory, and few enough that their lines stay in the cache.
const inFlight = 128

// waitingLead is how many of those that wait for a turn are prefetched.
const waitingLead = inFlight / 2

// MostSpare is the most searches that Run may leave unfinished.
const MostSpare = inFlight / 2

// A Cursor holds the scratch space for one goroutine's use of an index.
type Cursor struct {
	*Index
	searchLanes searchLanes
	walks       [inFlight]walk
	lanes       lanes
	steps       []uint32
	sightings   []Sighting
	burst       mem.Prefetcher
}

// Start takes new searches as far as the table does. At is one past the first
// code to match, and at least 16. Stop is below At, and no code between them is above 3.
func (c *Cursor) Start(codes []byte, searches []Search) {
	c.burst.Each(len(searches),
		func(first, end int) { c.wantKmers(codes, searches[first:end]) },
		func(first, end int) { c.readKmers(searches[first:end]) })
}

// wantKmersPortable leaves in First the k-mer before each search's At, and asks for its entries in the table.
func (x *Index) wantKmersPortable(codes []byte, searches []Search) {
	var burst mem.Prefetcher
	for i := range searches {
		s := &searches[i]
		s.First = packCodes((*[kmerWindow]byte)(codes[s.At-kmerWindow:])) & (1<<(2*x.KmerLength&63) - 1)
		x.Kmers.Prefetch(&burst, s.First)
	}
	burst.Flush()
}

func (x *Index) readKmers(searches []Search) {
	k := int32(x.KmerLength)
	for i := range searches {
		if s := &searches[i]; s.At-s.Stop >= k {
			s.Interval, s.At = x.Kmer(s.First), s.At-k
		} else {
			s.Interval = Interval{0, x.Rows}
		}
	}
}

// kmerWindow is how many bytes before its start a search reads.
const kmerWindow = 16

// packCodes gathers the low two bits of each byte, the first in the highest bits.
func packCodes(window *[kmerWindow]byte) int {
	// The first product joins neighbours into nibbles, and the second lines those up at the top.
	const codes, joinCodes, nibbles, joinNibbles = 0x0303030303030303, 1<<10 | 1, 0x000f000f000f000f, 1<<60 | 1<<40 | 1<<20 | 1
	first := binary.LittleEndian.Uint64(window[:8]) & codes * joinCodes >> 8 & nibbles * joinNibbles
	second := binary.LittleEndian.Uint64(window[8:]) & codes * joinCodes >> 8 & nibbles * joinNibbles
	return int(first>>48<<16 | second>>48)
}

// Run takes started searches on until all but at most spare have ended. A few
// searches cannot hide the latency of memory, so it pays to let them wait for more.
func (c *Cursor) Run(codes []byte, searches []Search, spare int) {
	l := &c.searchLanes
	var scratch [inFlight]uint8
	wanted := min(inFlight, len(searches))
	c.wantRanks(searches[:wanted])
	active, next := 0, nextUnended(searches, 0)
	for ; active < inFlight && next < len(searches); active, next = active+1, nextUnended(searches, next+1) {
		l.place(active, next, &searches[next])
	}
	l.idleFrom(active)
	for active > spare {
		if ahead := min(next+waitingLead, len(searches)); wanted < ahead {
			c.wantRanks(searches[max(wanted, next):ahead])
			wanted = ahead
		}
		c.stepSearches(codes, l, active)
		// From the last down, so that a lane which is moved into a gap has not ended.
		ended := l.ended.appendLanes(scratch[:0], active)
		for i := len(ended) - 1; i >= 0; i-- {
			lane := int(ended[i]) % inFlight
			l.save(lane, searches)
			if next < len(searches) {
				l.place(lane, next, &searches[next])
				next = nextUnended(searches, next+1)
			} else {
				active--
				l.move(lane, active)
			}
		}
	}
	for lane := range active {
		l.save(lane, searches)
	}
}

func nextUnended(searches []Search, next int) int {
	for next < len(searches) && searches[next].Ended() {
		next++
	}
	return next
}
