package fm

import (
	"encoding/binary"
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// lanes holds rows that walk back through the text together. A step is all
// arithmetic, so the assembly takes four lanes at once. It knows this layout.
type lanes struct {
	rows [inFlight]int
	// words holds each row's wordsAt.
	words [inFlight]int
	// low and high hold the bits of the last 64 codes read, the latest in bit 0, if the steps were asked to keep them.
	low, high [inFlight]uint64
	// sampled marks the lanes whose last step came to a sampled row, a vector of them in each byte.
	sampled [inFlight / vectorLanes]byte
}

// vectorLanes is how many lanes the assembly steps at once. It may step those of the last vector that are not in use.
const vectorLanes = 4

func (l *lanes) place(lane, row int) { l.rows[lane], l.words[lane] = row, wordsAt(row) }

// appendSampled appends the sampled lanes below count, in order.
func (l *lanes) appendSampled(to []uint8, count int) []uint8 {
	for first := 0; first < count; first += 8 * vectorLanes {
		for marks := binary.LittleEndian.Uint64(l.sampled[first/vectorLanes:]); marks != 0; marks &= marks - 1 {
			bit := bits.TrailingZeros64(marks)
			if lane := first + bit>>3*vectorLanes + bit&7; lane < count {
				to = append(to, uint8(lane))
			}
		}
	}
	return to
}

// stepLanesPortable takes the first count lanes one step.
func (x *Index) stepLanesPortable(l *lanes, count int, keepCodes bool) {
	var burst mem.Prefetcher
	for _, row := range l.rows[:count] {
		x.prefetch(&burst, row)
	}
	burst.Flush()
	clear(l.sampled[:])
	for lane, row := range l.rows[:count] {
		code := x.At(row)
		if keepCodes {
			l.low[lane], l.high[lane] = l.low[lane]<<1|uint64(code&1), l.high[lane]<<1|uint64(code>>1)
		}
		if l.place(lane, x.LF(code, row)); x.IsSampled(l.rows[lane]) {
			l.sampled[lane/vectorLanes] |= 1 << (lane % vectorLanes)
		}
	}
}
