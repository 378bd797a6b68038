package extend

import "github.com/fmalign/fmalign/align/internal/hit"

// takenPlaces remembers roughly where the reads of a batch have had hits. In a repeat
// a read has hundreds, and this spares most new ones the comparison with them all.
type takenPlaces [1 << (takenBits - 6)]uint64

const takenBits, takenCellBits = 18, 9

func takenBit(read, cell int) uint64 {
	return uint64(cell+read<<40) * 0x9e3779b97f4a7c15 >> (64 - takenBits)
}

func (t *takenPlaces) add(read int, h *hit.Hit) {
	for cell := h.Start >> takenCellBits; cell <= h.End>>takenCellBits; cell++ {
		bit := takenBit(read, cell)
		t[bit/64] |= 1 << (bit % 64)
	}
}

// mayOverlap is false only if no hit of the read overlaps this one.
func (t *takenPlaces) mayOverlap(read int, h *hit.Hit) bool {
	for cell := h.Start >> takenCellBits; cell <= h.End>>takenCellBits; cell++ {
		if bit := takenBit(read, cell); t[bit/64]>>(bit%64)&1 != 0 {
			return true
		}
	}
	return false
}

// placeOf returns a read's hit of the same place as h, if there is one.
func (e *Extender) placeOf(read int, h *hit.Hit) *hit.Hit {
	if !e.taken.mayOverlap(read, h) {
		return nil
	}
	return e.Found[read].Place(h)
}

// keep adds a hit to a read's set.
func (e *Extender) keep(read int, h *hit.Hit) {
	e.taken.add(read, h)
	*e.hits.Extend(&e.Found[read].Hits) = *h
}
