package fm

import (
	"slices"

	"github.com/fmalign/fmalign/internal/mem"
)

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
