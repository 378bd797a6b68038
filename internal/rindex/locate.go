package rindex

import (
	"errors"
	"math/bits"
	"sort"

	"github.com/fmalign/fmalign/internal/fm"
)

// φ leads from the position of a row to that of the row above. Two neighbours in a run stay neighbours under LF, so φ(p) is φ(p-1)+1
// unless p's row is the head of a run. It is therefore enough to keep φ at those positions, the marks.
//
// Most marks, and most ends of runs, lie close to others in the text, so only some are kept (Cobas, Gagie and Navarro, 2021).
// The end of a run has a sample unless another has one within Gap positions before it. A mark is kept only if the next is more
// than Gap away. Among the other marks, the row above walks back to the end of a run, and on to a sample.

// errLost is what a walk panics with. Only a file whose checksums were forged can cause it.
var errLost = errors.New("the index is damaged: its samples do not fit its runs")

// AppendPositions appends those of the rows of a string of some length, from the last row to the first.
func (x *Index) AppendPositions(positions []int, rows fm.Interval, length int) []int {
	if rows.Len() == 0 {
		return positions
	}
	position := x.toehold(rows.End-1, length)
	positions = append(positions, position)
	for row := rows.End - 2; row >= rows.First; row-- {
		above, known := x.phi(position)
		if !known {
			above = x.walkToSample(row)
		}
		positions, position = append(positions, above), above
	}
	return positions
}

// toehold returns the position of the last row of a string. Each step of its search either kept the last row, or took the end of a run.
func (x *Index) toehold(row, length int) int {
	for steps := 1; steps <= length; steps++ {
		var s spot
		_, s, row = x.forward(row)
		if x.endsRun(s) {
			return x.walkToSample(row) - steps
		}
	}
	panic(errLost)
}

// walkToSample returns the position of a row that is within Gap steps of the end of a run.
func (x *Index) walkToSample(row int) int {
	for steps := range 2*x.Gap + 1 {
		s, longer := x.back(row)
		if k := &x.blocks[s.block]; k.sampled>>s.piece&1 != 0 && x.endsPiece(s) {
			before := x.supers[s.block>>superShift].samples + int(k.samples) + bits.OnesCount16(k.sampled&(1<<s.piece-1))
			return x.samples.At(before) + steps
		}
		row = longer
	}
	panic(errLost)
}

// phi returns the position of the row above a position's, unless the mark before it was not kept.
func (x *Index) phi(position int) (above int, known bool) {
	cells := x.byPosition()
	cell := position >> cells.shift
	first, last := int(cells.items[cell]), int(cells.items[cell+1])
	mark := first + sort.Search(last-first, func(i int) bool { return x.marks.At(2*(first+i+1)) > position })
	start, value := x.marks.Pair(2 * mark)
	return value + position - start, value != x.Rows
}

// forward undoes LF, for any row but the first. It returns the row's first symbol, and the spot and row of the suffix without it.
func (x *Index) forward(row int) (symbol byte, s spot, shorter int) {
	for row >= x.firstRows[symbol+1] {
		symbol++
	}
	cells := &x.bySymbol()[symbol]
	cell := (row - x.firstRows[symbol]) >> cells.shift
	first, last := int(cells.items[cell]), int(cells.items[cell+1])
	s.block = first + sort.Search(last-first, func(i int) bool { return x.lfBefore(first+i+1, symbol) > row })
	s.offset, shorter = row-x.lfBefore(s.block, symbol), x.rowsBefore(s.block)
	for _, p := range &x.blocks[s.block].pieces {
		if p.symbol() == symbol {
			if s.offset < p.length() {
				break
			}
			s.offset -= p.length()
		}
		shorter += p.length()
		s.piece++
	}
	return symbol, s, shorter + s.offset
}

// AppendCodes appends the first codes of a row, of which none is a separator. Unknown gives dna.Other.
func (x *Index) AppendCodes(codes []byte, row, count int) []byte {
	for range count {
		var symbol byte
		symbol, _, row = x.forward(row)
		codes = append(codes, symbol-FirstBase)
	}
	return codes
}
