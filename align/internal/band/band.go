// Package band aligns two strings from their starts on, with two kinds of affine gap: one for errors, and a cheaper one for long variants.
//
// Package dp solves many short jobs at once. Here one job fills the vector, so it can be of any length, and the band can
// span a structural variant. The cells of an antidiagonal do not depend on each other, and a fixed number of them is
// computed at once. Only their scores are kept: the traceback finds each gap again by its cost.
package band

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// Scoring holds the reward for a match and the costs of the rest. A gap costs the less of its two prices. The assembly knows this layout.
type Scoring struct {
	Match, Mismatch, Unknown           int32
	Open, Extend, LongOpen, LongExtend int32
}

// Gap returns the cost of a gap of so many bases.
func (s *Scoring) Gap(length int) int {
	return min(int(s.Open)+length*int(s.Extend), int(s.LongOpen)+length*int(s.LongExtend))
}

const (
	// vectorCells is the multiple to which an antidiagonal is rounded up.
	vectorCells = 8
	// A cell holds its score plus origin, or about none if no path reaches it. Both are far from 0, so that signs do not matter.
	origin, none = 3 << 29, 1 << 28
	// textOther is the code of the text's N, which differs from the query's so that the two do not match.
	textOther = 2 * dna.Other
)

// A task is what the kernels read and write. The assembly knows this layout.
//
// The cell of row i and column j lies on antidiagonal i+j. query and deleted go by its row, and text and
// inserted by its distance from the last column, so all four run the same way along an antidiagonal.
type task struct {
	Scoring
	// pairs has the score of two bases by the XOR of their codes, up to dna.Other.
	pairs       [8]int32
	query, text []byte
	// deleted and inserted have the score with which a gap would enter the next cell, and a pitch further on that of a long gap.
	deleted, inserted []int32
	pitch             int
	// cells has, for two antidiagonals before the first and then for each, one cell of none and lanes cells.
	cells []int32
	lanes int
	// highest is the greatest column less row in the band.
	rows, columns, highest int
}

// firstRow returns that of an antidiagonal's first lane.
func (t *task) firstRow(antidiagonal int) int {
	return max(0, antidiagonal-t.columns, (antidiagonal-t.highest+1)>>1)
}

// A Band holds one goroutine's scratch space.
type Band struct {
	task
	cigar hts.Cigar
}

// New returns a Band.
func New(s Scoring) *Band {
	return &Band{task: task{Scoring: s, pairs: [8]int32{s.Match, -s.Mismatch, -s.Mismatch, -s.Mismatch, -s.Unknown}}}
}

// A Corner is an end of an alignment in the two strings.
type Corner struct {
	Row, Column, Score int
}

// Shape fits the band to strings of two lengths, and returns its number of cells.
// The band covers the diagonals from the main one to the one shift away, and at least margin more to each side.
func (b *Band) Shape(rows, columns, shift, margin int) int {
	roundUp := func(lanes int) int { return (lanes + vectorCells - 1) &^ (vectorCells - 1) }
	needed := max(shift, -shift)/2 + margin + 1
	b.rows, b.columns, b.lanes = rows, columns, roundUp(min(needed, rows+1, columns+1))
	b.highest = max(shift, 0) + margin + max(b.lanes-needed, 0)
	return (rows + columns + 3) * (b.lanes + 1)
}

// Fill computes the cells for the codes of two strings, which have the lengths of the shape.
func (b *Band) Fill(query, text []byte) {
	b.prepare(query, text)
	if b.rows+b.columns > 0 {
		sweep(&b.task)
	}
}

// prepare lays out the strings and the first antidiagonal.
func (b *Band) prepare(query, text []byte) {
	b.query, b.text = mem.Resize(b.query, b.rows+b.lanes+1), mem.Resize(b.text, b.columns+b.lanes+1)
	copy(b.query[1:], query)
	for j, code := range text {
		b.text[len(text)-1-j] = code + code&dna.Other
	}
	b.query[0] = dna.Other
	fill(b.query[b.rows+1:], dna.Other)
	fill(b.text[b.columns:], textOther)
	b.pitch = max(len(b.query), len(b.text))
	b.deleted, b.inserted = mem.Resize(b.deleted, 2*b.pitch), mem.Resize(b.inserted, 2*b.pitch)
	fill(b.deleted, none)
	copy(b.inserted, b.deleted)
	b.cells = mem.Resize(b.cells, (b.rows+b.columns+3)*(b.lanes+1))
	fill(b.cells[:3*(b.lanes+1)], none)
	b.cells[2*(b.lanes+1)+1] = origin
	b.deleted[0], b.deleted[b.pitch] = origin-b.Open-b.Extend, origin-b.LongOpen-b.LongExtend
	b.inserted[b.columns], b.inserted[b.pitch+b.columns] = b.deleted[0], b.deleted[b.pitch]
}

func fill[T any](list []T, value T) {
	list[0] = value
	for done := 1; done < len(list); done *= 2 {
		copy(list[done:], list[:done])
	}
}

// sweepPortable computes each antidiagonal after the first.
func sweepPortable(t *task) {
	for antidiagonal, stride := 1, t.lanes+1; antidiagonal <= t.rows+t.columns; antidiagonal++ {
		row := t.firstRow(antidiagonal)
		back, cells := t.columns-antidiagonal+row, t.cells[(antidiagonal+2)*stride:][:stride]
		before := t.cells[antidiagonal*stride+row-t.firstRow(antidiagonal-2):]
		deleted, inserted := t.deleted[row:], t.inserted[back:]
		longDeleted, longInserted := t.deleted[t.pitch+row:], t.inserted[t.pitch+back:]
		cells[0] = none
		for k := range t.lanes {
			score := before[k] + t.pairs[min(t.query[row+k]^t.text[back+k], dna.Other)]
			score = max(score, deleted[k], inserted[k], longDeleted[k], longInserted[k])
			cells[k+1] = score
			deleted[k], inserted[k] = max(deleted[k], score-t.Open)-t.Extend, max(inserted[k], score-t.Open)-t.Extend
			longDeleted[k] = max(longDeleted[k], score-t.LongOpen) - t.LongExtend
			longInserted[k] = max(longInserted[k], score-t.LongOpen) - t.LongExtend
		}
	}
}

// At returns the best score of a path to a cell. Outside the band it is very low.
func (b *Band) At(row, column int) int {
	if lane := row - b.firstRow(row+column); uint(lane) < uint(b.lanes) {
		return int(b.cells[(row+column+2)*(b.lanes+1)+1+lane]) - origin
	}
	return none - origin
}

// Paired is At for the paths that end in a pair of bases.
func (b *Band) Paired(row, column int) int {
	return b.At(row-1, column-1) + int(b.pairs[min(b.query[row]^b.text[b.columns-column], dna.Other)])
}

// Best returns the first cell with the highest score.
func (b *Band) Best() (best Corner) {
	for antidiagonal := 2; antidiagonal <= b.rows+b.columns; antidiagonal++ {
		cells := b.cells[(antidiagonal+2)*(b.lanes+1)+1:][:b.lanes]
		if top := slices.Max(cells); int(top)-origin > best.Score {
			row := b.firstRow(antidiagonal) + slices.Index(cells, top)
			best = Corner{row, antidiagonal - row, int(top) - origin}
		}
	}
	return best
}

// Trace returns the best path to a cell, which is valid until the next call. With paired, it ends in a pair of bases.
// Taking a pair wherever one will do moves the gaps towards the start.
func (b *Band) Trace(row, column int, paired bool) hts.Cigar {
	b.cigar = b.cigar[:0]
	for score := b.At(row, column); row > 0 && column > 0; {
		end := row
		for ; row > 0 && column > 0; row, column, paired = row-1, column-1, false {
			before := b.At(row-1, column-1)
			if before+int(b.pairs[min(b.query[row]^b.text[b.columns-column], dna.Other)]) != score && !paired {
				break
			}
			score = before
		}
		b.cigar = hit.AppendOp(b.cigar, hts.CigarMatch, end-row)
		if row > 0 && column > 0 {
			row, column = b.traceGap(row, column, score)
			score = b.At(row, column)
		}
	}
	b.cigar = hit.AppendOp(hit.AppendOp(b.cigar, hts.CigarInsertion, row), hts.CigarDeletion, column)
	slices.Reverse(b.cigar)
	return b.cigar
}

// traceGap records the shortest gap that explains a cell's score, and returns the cell before it.
func (b *Band) traceGap(row, column, score int) (int, int) {
	for length := 1; length <= max(row, column); length++ {
		switch wanted := score + b.Gap(length); {
		case length <= column && b.At(row, column-length) == wanted:
			b.cigar = hit.AppendOp(b.cigar, hts.CigarDeletion, length)
			return row, column - length
		case length <= row && b.At(row-length, column) == wanted:
			b.cigar = hit.AppendOp(b.cigar, hts.CigarInsertion, length)
			return row - length, column
		}
	}
	panic("band: no path leads to a cell")
}
