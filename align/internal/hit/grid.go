package hit

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// A Grid finds the items that lie near a position, without sorting them.
type Grid struct {
	// heads has the first item of each hashed cell, and next the one after each item, plus one.
	heads, next []int32
	shift, drop uint
}

// Reset makes room for so many items, numbered from 0, in cells that are at least reach wide.
func (g *Grid) Reset(items, reach int) {
	log := bits.Len(uint(items)) + 2
	g.heads, g.next, g.shift, g.drop = mem.Resize(g.heads, 1<<log), mem.Resize(g.next, items), uint(bits.Len(uint(reach))), uint(64-log)
	clear(g.heads)
}

func (g *Grid) slot(cell int) int { return int(uint64(cell) * 0x9e3779b97f4a7c15 >> (g.drop & 63)) }

// Add files an item.
func (g *Grid) Add(item, position int) {
	head := &g.heads[g.slot(position>>(g.shift&63))]
	g.next[item], *head = *head, int32(item+1)
}

// AppendNear appends, once each, the items within reach of a position, and perhaps some others.
func (g *Grid) AppendNear(items []int32, position int) []int32 {
	cell := position >> (g.shift & 63)
	before, own, after := g.slot(cell-1), g.slot(cell), g.slot(cell+1)
	for i, slot := range [...]int{own, before, after} {
		for item := g.heads[slot]; item != 0 && (i == 0 || slot != own) && (i < 2 || slot != before); item = g.next[item-1] {
			items = append(items, item-1)
		}
	}
	return items
}
