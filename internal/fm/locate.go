package fm

import (
	"slices"

	"github.com/fmalign/fmalign/internal/mem"
)

// A walk follows LF from one of the rows to be located, until it meets a sample.
type walk struct {
	slot int32
	// began is the number of passes before its first step.
	began uint32
}

// Locate replaces each row by the text position of its rotation.
func (c *Cursor) Locate(rows []int) {
	const chunk = 1 << 14 // bounds the scratch space
	for some := range slices.Chunk(rows, chunk) {
		c.walkToSamples(some)
		c.readSamples(some)
	}
}

// walkToSamples replaces each row by the first sampled one on its walk, and notes the steps in c.steps.
func (c *Cursor) walkToSamples(rows []int) {
	const lead = 32 // how many waiting rows are prefetched
	c.steps = mem.Resize(c.steps, len(rows))
	l, steps := &c.lanes, c.steps
	var pass uint32
	var scratch [inFlight]uint8
	active, next, wanted := 0, 0, 0
	// admit starts the next walk in a lane, if one is left.
	admit := func(lane int) bool {
		for ; next < len(rows); next++ {
			if row := rows[next]; !c.IsSampled(row) {
				l.place(lane, row)
				c.walks[lane], next = walk{int32(next), pass}, next+1
				return true
			}
			steps[next] = 0
		}
		return false
	}
	for active < inFlight && admit(active) {
		active++
	}
	for active > 0 {
		for ; wanted < min(next+lead, len(rows)); wanted++ {
			c.prefetch(&c.burst, rows[wanted])
		}
		c.burst.Flush()
		c.stepLanes(l, active, false)
		pass++
		// From the last down, so that a lane which is moved into a gap has not ended.
		ended := l.sampled.appendLanes(scratch[:0], active)
		for i := len(ended) - 1; i >= 0; i-- {
			lane := int(ended[i]) % inFlight
			w := c.walks[lane]
			rows[w.slot], steps[w.slot] = l.rows[lane], pass-w.began
			if !admit(lane) {
				active--
				l.move(lane, active)
				c.walks[lane] = c.walks[active]
			}
		}
	}
}

func (c *Cursor) readSamples(rows []int) {
	samples, shift := c.Samples, c.SampleShift&63
	c.burst.Each(len(rows), func(first, end int) {
		for _, row := range rows[first:end] {
			samples.Prefetch(&c.burst, row>>shift)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			rows[i] = samples.At(rows[i]>>shift) + int(c.steps[i])
			if rows[i] >= c.Rows {
				rows[i] -= c.Rows
			}
		}
	})
}
