package seed

import "github.com/fmalign/fmalign/internal/mem"

// A diagonalSet remembers the diagonals of one read strand, by open addressing. They come one after another, so it stays in the cache.
type diagonalSet struct {
	keys  []uint64
	count int
}

// add says whether a diagonal is new. One that crosses from segment to segment
// is a different one in each, so it is named by where it enters the segment.
func (d *diagonalSet) add(pool *mem.Pool[uint64], start, segmentStart int) bool {
	const leastKeys, positionBits = 32, 42
	if 2*d.count >= len(d.keys) {
		old := d.keys
		d.keys, d.count = pool.Take(max(leastKeys, 4*len(old))), 0
		clear(d.keys)
		for _, key := range old {
			if key != 0 {
				d.insert(key)
			}
		}
	}
	entry := max(start, segmentStart)
	return d.insert(uint64(entry+1) | uint64(entry-start)<<positionBits)
}

func (d *diagonalSet) insert(key uint64) bool {
	for slot := int(key * 0x9e3779b97f4a7c15 >> 32); ; slot++ {
		switch at := &d.keys[slot&(len(d.keys)-1)]; *at {
		case key:
			return false
		case 0:
			*at = key
			d.count++
			return true
		}
	}
}
