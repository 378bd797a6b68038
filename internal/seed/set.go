package seed

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A diagonalSet remembers the diagonals of a batch, by open addressing.
type diagonalSet struct {
	keys  []diagonalKey
	count int
}

type diagonalKey struct {
	entry    int
	overhang int32
	track    dna.Track
}

const leastKeys = 1 << 8

func (d *diagonalSet) reset() {
	// The next batch is likely to be like this one.
	d.keys, d.count = mem.Resize(d.keys, max(leastKeys, 1<<bits.Len(uint(2*d.count)))), 0
	clear(d.keys)
}

// add says whether a diagonal is new. One that crosses from segment to segment
// is a different one in each, so it is named by where it enters the segment.
func (d *diagonalSet) add(track dna.Track, start, segmentStart int) bool {
	if 2*d.count > len(d.keys) {
		d.grow()
	}
	entry := max(start, segmentStart)
	return d.insert(diagonalKey{entry + 1, int32(entry - start), track})
}

func (d *diagonalSet) insert(key diagonalKey) bool {
	for slot := int(uint64(key.entry+int(key.overhang)<<20+int(key.track)<<40) * 0x9e3779b97f4a7c15 >> 40); ; slot++ {
		switch at := &d.keys[slot&(len(d.keys)-1)]; *at {
		case key:
			return false
		case diagonalKey{}:
			*at = key
			d.count++
			return true
		}
	}
}

func (d *diagonalSet) grow() {
	n := len(d.keys)
	d.keys = mem.Resize(d.keys, 3*n)
	old := d.keys[2*n:]
	copy(old, d.keys)
	d.keys, d.count = d.keys[:2*n], 0
	clear(d.keys)
	for _, key := range old {
		if key != (diagonalKey{}) {
			d.insert(key)
		}
	}
}
