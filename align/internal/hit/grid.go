package hit

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// A Grid finds the items that lie near a position, without sorting them.
type Grid struct {
	// heads has the first item of each cell, and next the one after each item, plus one. The cells wrap around.
	heads, next []int32
	shift       uint
}

// Reset makes room for so many items, numbered from 0, in cells that are at least reach wide.
func (g *Grid) Reset(items, reach int) {
	const sparseness = 16 // most cells that are asked about should be empty
	g.heads, g.next = mem.Resize(g.heads, sparseness<<bits.Len(uint(items))), mem.Resize(g.next, items)
	g.shift = uint(bits.Len(uint(reach)))
	clear(g.heads)
}

// headsAround returns the heads of a position's cell and of those beside it.
func (g *Grid) headsAround(position int) (before, own, after int32) {
	cell, last := position>>(g.shift&63), len(g.heads)-1
	return g.heads[(cell-1)&last], g.heads[cell&last], g.heads[(cell+1)&last]
}

// Add files an item.
func (g *Grid) Add(item, position int) {
	head := &g.heads[position>>(g.shift&63)&(len(g.heads)-1)]
	g.next[item], *head = *head, int32(item+1)
}

// Empty says that AppendNear would append nothing.
func (g *Grid) Empty(position int) bool {
	before, own, after := g.headsAround(position)
	return before|own|after == 0
}

// Alone says that AppendNear would append only the item that was filed at a position.
func (g *Grid) Alone(position int) bool {
	before, own, after := g.headsAround(position)
	return before|after|g.next[own-1] == 0
}

// AppendNear appends, once each, the items within reach of a position, and perhaps some others.
func (g *Grid) AppendNear(items []int32, position int) []int32 {
	before, own, after := g.headsAround(position)
	for _, item := range [...]int32{own, before, after} {
		for ; item != 0; item = g.next[item-1] {
			items = append(items, item-1)
		}
	}
	return items
}
