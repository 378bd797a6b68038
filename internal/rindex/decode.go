package rindex

import (
	"slices"
	"sort"
)

// A Landmark is a position of the text and its row. The text before it is decoded from there.
type Landmark struct {
	Position, Row int
}

func (x *Index) landmark(i int) (l Landmark) {
	l.Position, l.Row = x.landmarks.Pair(2 * i)
	return l
}

// A walker goes back from a landmark, as far as a position.
type walker struct {
	Landmark
	stop int
}

// Decode fills symbols with the text from start on. The last separator is out of reach.
func (c *Cursor) Decode(symbols []byte, start int) {
	c.walk(start, start+len(symbols), func(position int, s spot) { symbols[position-1-start] = c.pieceAt(s).symbol() })
}

// walk visits the rows of the positions after start, up to and including end. It says whether each walk that reached a landmark met its row.
func (c *Cursor) walk(start, end int, visit func(position int, s spot)) (sound bool) {
	first := sort.Search(c.landmarkCount, func(i int) bool { return c.landmark(i).Position > start })
	c.walkers = c.walkers[:0]
	for i := first; i < c.landmarkCount && c.landmark(i-1).Position < end; i++ {
		c.walkers = append(c.walkers, walker{c.landmark(i), max(c.landmark(i-1).Position, start)})
	}
	const inFlight = 256
	for some := range slices.Chunk(c.walkers, inFlight) {
		c.walkTogether(some, end, visit)
	}
	for i, w := range c.walkers {
		if l := c.landmark(first + i - 1); l.Position == w.Position && l.Row != w.Row {
			return false
		}
	}
	return true
}

func (c *Cursor) walkTogether(walkers []walker, end int, visit func(position int, s spot)) {
	going := make([]*walker, len(walkers))
	for i := range walkers {
		going[i] = &walkers[i]
	}
	for len(going) > 0 {
		kept := 0
		c.burst.Each(len(going), func(first, last int) {
			for _, w := range going[first:last] {
				c.wantBlocks(&c.burst, w.Row)
			}
		}, func(first, last int) {
			for _, w := range going[first:last] {
				s, longer := c.back(w.Row)
				if w.Position <= end {
					visit(w.Position, s)
				}
				w.Position, w.Row = w.Position-1, longer
				if w.Position > w.stop {
					c.wantCell(&c.burst, longer)
					going[kept] = w
					kept++
				}
			}
		})
		going = going[:kept]
	}
}
