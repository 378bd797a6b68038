package fm

import (
	"encoding/binary"
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// Walks and searches that step together each have a lane in some arrays. A step is
// all arithmetic, so the assembly takes four lanes at once. It knows these layouts.

// vectorLanes is how many lanes the assembly steps at once. It may step those of the last vector that are not in use.
const vectorLanes = 4

// rowLanes holds a row for each lane, and its wordsAt.
type rowLanes struct {
	rows, words [inFlight]int
}

func (l *rowLanes) place(lane, row int) { l.rows[lane], l.words[lane] = row, wordsAt(row) }

func (l *rowLanes) move(to, from int) { l.rows[to], l.words[to] = l.rows[from], l.words[from] }

// laneMarks has a bit for each lane, a vector of them in each byte.
type laneMarks [inFlight / vectorLanes]byte

func (m *laneMarks) mark(lane int) { m[lane/vectorLanes] |= 1 << (lane % vectorLanes) }

// appendLanes appends the marked lanes below count, in order.
func (m *laneMarks) appendLanes(to []uint8, count int) []uint8 {
	for first := 0; first < count; first += 8 * vectorLanes {
		for marks := binary.LittleEndian.Uint64(m[first/vectorLanes:]); marks != 0; marks &= marks - 1 {
			bit := bits.TrailingZeros64(marks)
			if lane := first + bit>>3*vectorLanes + bit&7; lane < count {
				to = append(to, uint8(lane))
			}
		}
	}
	return to
}

// lanes holds rows that walk back through the text.
type lanes struct {
	rowLanes
	// low and high hold the bits of the last 64 codes read, the latest in bit 0, if the steps were asked to keep them.
	low, high [inFlight]uint64
	// sampled marks the lanes whose last step came to a sampled row.
	sampled laneMarks
}

// stepLanesPortable takes the first count lanes one step.
func (x *Index) stepLanesPortable(l *lanes, count int, keepCodes bool) {
	var burst mem.Prefetcher
	clear(l.sampled[:])
	for lane, row := range l.rows[:count] {
		code := x.At(row)
		if keepCodes {
			l.low[lane], l.high[lane] = l.low[lane]<<1|uint64(code&1), l.high[lane]<<1|uint64(code>>1)
		}
		l.place(lane, x.LF(code, row))
		if x.IsSampled(l.rows[lane]) {
			l.sampled.mark(lane)
		}
		x.prefetch(&burst, l.rows[lane])
	}
	burst.Flush()
}

// searchLanes holds the fields of some searches, and in slots the number of each.
type searchLanes struct {
	first, end                   rowLanes
	at, stop, enough, few, slots [inFlight]int
	// The assembly notes here the words to prefetch.
	firstWanted, endWanted [inFlight]int //nolint:unused // see above
	// ended marks the lanes whose last step ended the search.
	ended laneMarks
}

func (l *searchLanes) place(lane, slot int, s *Search) {
	lane &= inFlight - 1
	l.first.place(lane, s.First)
	l.end.place(lane, s.End)
	l.at[lane], l.stop[lane], l.enough[lane], l.few[lane], l.slots[lane] = int(s.At), int(s.Stop), int(s.Enough), int(s.Few), slot
}

// idleFrom keeps the rest of a lane's vector from reading where an earlier run's codes were.
func (l *searchLanes) idleFrom(lane int) {
	for ; lane%vectorLanes != 0; lane++ {
		l.at[lane], l.stop[lane] = 0, 0
	}
}

func (l *searchLanes) move(to, from int) {
	to, from = to&(inFlight-1), from&(inFlight-1)
	l.first.move(to, from)
	l.end.move(to, from)
	l.at[to], l.stop[to], l.enough[to], l.few[to], l.slots[to] = l.at[from], l.stop[from], l.enough[from], l.few[from], l.slots[from]
}

// save writes a lane's progress back to its search.
func (l *searchLanes) save(lane int, searches []Search) {
	s := &searches[l.slots[lane]]
	s.First, s.End, s.At = l.first.rows[lane], l.end.rows[lane], int32(l.at[lane])
}

// stepSearchesPortable takes the first count lanes one code further.
func (x *Index) stepSearchesPortable(codes []byte, l *searchLanes, count int) {
	var burst mem.Prefetcher
	clear(l.ended[:])
	for lane := range count {
		l.at[lane]--
		code := codes[l.at[lane]]
		s := Search{
			Interval: Interval{x.LF(code, l.first.rows[lane]), x.LF(code, l.end.rows[lane])},
			At:       int32(l.at[lane]), Stop: int32(l.stop[lane]), Enough: int32(l.enough[lane]), Few: int32(l.few[lane]),
		}
		l.first.place(lane, s.First)
		l.end.place(lane, s.End)
		if s.Ended() {
			l.ended.mark(lane)
		} else {
			x.Prefetch(&burst, s.Interval)
		}
	}
	burst.Flush()
}

// wantRanksPortable asks for what the searches' next steps will read.
func (x *Index) wantRanksPortable(searches []Search) {
	var burst mem.Prefetcher
	for i := range searches {
		x.Prefetch(&burst, searches[i].Interval)
	}
	burst.Flush()
}
