package build

import (
	"math/bits"
	"unsafe"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

const (
	// contextBases is the tiling's Context. More lets a search tell repeats apart by longer pieces, and adds two bases to the core for each variant.
	contextBases = 32
	// The core's strings of anchorBases are hashed at every anchorStride-th position, so that each string of contextBases holds one.
	anchorBases, anchorStride = 24, 8
	// A tile takes as much room as tilePrice new bases. Each base earns one, and mostCredit can be saved. Without
	// credit, or once strangeBases have been new, only a match of longMatch is worth a tile. So a diverged
	// lineage gets its own copy in the core, of which its relatives need only a few tiles.
	tilePrice, mostCredit, strangeBases, longMatch = 200, 8192, 96, 512
)

// A tiler parses sequences against the core, which it extends with what it does not find there.
type tiler struct {
	core    text
	tiles   []genome.Tile
	anchors anchorTable
	// anchored is the next position of the core to be hashed.
	anchored, credit int
	burst            mem.Prefetcher
}

// A match says that a sequence's bases from start up to end are in the core, from source on.
type match struct {
	start, end, source int
}

// tile adds the tiles of a sequence's bases from first up to end, which are one segment. offset turns its positions into the text's.
func (t *tiler) tile(sequence *text, first, end, offset int) error {
	for next := first; next < end; {
		m := t.find(sequence, next, end)
		if m.start > next {
			t.tiles = append(t.tiles, genome.Tile{Start: next + offset, Source: t.core.length})
			if err := t.extendCore(sequence, next, min(m.start+contextBases-1, end)); err != nil {
				return err
			}
			t.credit = min(t.credit+m.start-next-tilePrice, mostCredit)
		}
		if next = m.start; next < end {
			t.tiles = append(t.tiles, genome.Tile{Start: next + offset, Source: m.source})
			if next = end; m.end < end {
				next = m.end - (contextBases - 1)
			}
			t.credit = min(t.credit+next-m.start-tilePrice, mostCredit)
		}
		t.credit = max(t.credit, -longMatch)
	}
	return nil
}

// find returns the first match from next on that is worth a tile, and the longest of those that start there. With none, it starts at end.
func (t *tiler) find(sequence *text, next, end int) match {
	const lookAhead = 16
	best := match{start: end}
	for at := next; at+anchorBases <= end && at < best.start+anchorStride; at++ {
		if at&3 == 0 && at+lookAhead+4 < end {
			for i := range 4 {
				t.burst.Add(unsafe.Pointer(t.anchors.row(sequence.anchorAt(at+lookAhead+i))), 0)
			}
			t.burst.Flush()
		}
		least := contextBases
		if t.credit < 0 || at-next > strangeBases {
			least = max(min(longMatch, end-at), contextBases)
		}
		hash := sequence.anchorAt(at)
		for _, slot := range t.anchors.row(hash) {
			if slot>>anchorPositionBits != tagOf(hash) {
				continue
			}
			m := t.extend(sequence, at, int(slot&(1<<anchorPositionBits-1))*anchorStride, next, end)
			if m.end-m.start >= least && (m.start < best.start || m.start == best.start && m.end > best.end) {
				best = m
			}
		}
	}
	return best
}

// extend returns the match through a position of the sequence and one of the core, within first and end.
func (t *tiler) extend(sequence *text, at, source, first, end int) match {
	m, limit := match{at, at, source}, at+min(end-at, t.core.length-source)
	for m.end < limit {
		difference := sequence.window(m.end) ^ t.core.window(source+m.end-at)
		if m.end += bits.LeadingZeros64(difference) / 2; difference != 0 {
			break
		}
	}
	m.end = min(m.end, limit)
	for m.start > first && m.source > 0 && (sequence.window(m.start-1)^t.core.window(m.source-1))>>62 == 0 {
		m.start, m.source = m.start-1, m.source-1
	}
	return m
}

func (t *tiler) extendCore(sequence *text, first, end int) error {
	for ; first < end; first += 32 {
		count := min(32, end-first)
		t.core.append(sequence.window(first)>>(64-2*count)<<(64-2*count), count)
	}
	if t.core.length/anchorStride > t.anchors.capacity() {
		if err := t.anchors.reset(t.core.length / anchorStride); err != nil {
			return err
		}
		t.anchored = 0
	}
	for ; t.anchored+anchorBases <= t.core.length; t.anchored += anchorStride {
		t.anchors.add(t.core.anchorAt(t.anchored), t.anchored/anchorStride)
	}
	return nil
}

// append adds count codes, at most 32, from the highest bits of codes. Its other bits are 0.
func (t *text) append(codes uint64, count int) {
	for len(t.words) < t.length>>5+4 { // window reads past the end
		t.words = append(t.words, 0)
	}
	shift := uint(t.length&31) * 2
	t.words[t.length>>5] |= codes >> shift
	t.words[t.length>>5+1] |= codes << 1 << (63 - shift)
	t.length += count
}

func (t *text) anchorAt(position int) uint64 {
	x := t.window(position) >> (64 - 2*anchorBases) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

// An anchorTable remembers the last few places of each hash. A slot holds a tag and a position over anchorStride.
type anchorTable struct {
	slots  []uint64
	memory mem.Arena
}

const (
	anchorRow          = 8
	anchorPositionBits = 40
)

func tagOf(hash uint64) uint64 { return hash>>4&(1<<(64-anchorPositionBits)-1) | 1 }

func (a *anchorTable) capacity() int { return len(a.slots) / 2 }

// reset empties the table, and makes it large enough for so many anchors and half as many again.
func (a *anchorTable) reset(anchors int) (err error) {
	a.memory.Free()
	a.slots, err = mem.Make[uint64](&a.memory, (3*anchors/anchorRow+1024)*anchorRow)
	return err
}

func (a *anchorTable) row(hash uint64) *[anchorRow]uint64 {
	row, _ := bits.Mul64(hash, uint64(len(a.slots)/anchorRow))
	return (*[anchorRow]uint64)(a.slots[row*anchorRow:])
}

// add files an anchor. In a full row it replaces the oldest of its own kind, so that a repeat does not push the others out.
func (a *anchorTable) add(hash uint64, position int) {
	row, last := a.row(hash), anchorRow-1
	for i := last; i >= 0 && row[anchorRow-1] != 0; i-- {
		if row[i]>>anchorPositionBits == tagOf(hash) {
			last = i
			break
		}
	}
	copy(row[1:last+1], row[:last])
	row[0] = tagOf(hash)<<anchorPositionBits | uint64(position)
}
