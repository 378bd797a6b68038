//go:build !purego

package gunzip

import "github.com/fmalign/fmalign/internal/machine"

var useAVX2 = machine.HasAVX2()

// inputMargin is how far from the input's end the assembly must stop, since it loads ahead.
const inputMargin = 8

// decodeQuickly does what decodePortable would, but leaves it the ends of the
// input and of the block, and every fault.
func (r *Reader) decodeQuickly() {
	if limit := len(r.input) - inputMargin; useAVX2 && r.at>>3 < limit {
		r.at, r.written = decodeAVX2(&r.input[0], r.at, limit, &r.window[0], r.written, r.codes)
	}
}

//go:noescape
func decodeAVX2(input *byte, at, limit int, window *byte, written int, codes *blockCodes) (newAt, newWritten int)
