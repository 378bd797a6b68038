// Package mismatch reads back from an alignment where its read differs from the reference.
package mismatch

import (
	"iter"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// Of yields the cycle of each mismatch, counted from 0 as a read of some length was sequenced, and the
// reference's letter on its forward strand.
func Of(a *align.Alignment, length int) iter.Seq2[int, byte] {
	return func(yield func(int, byte) bool) {
		// MD counts only the columns of M operations.
		cursor := cigarCursor{rest: a.Cigar}
		column, matches, deleting := 0, 0, false
		for _, letter := range a.MD {
			switch {
			case '0' <= letter && letter <= '9':
				matches, deleting = matches*10+int(letter-'0'), false
			case letter == '^':
				column, matches, deleting = column+matches, 0, true
			case !deleting:
				cycle := cursor.readOffset(column + matches)
				if a.Flags&hts.Reverse != 0 {
					cycle = length - 1 - cycle
				}
				column, matches = column+matches+1, 0
				if !yield(cycle, letter) {
					return
				}
			}
		}
	}
}

// A cigarCursor turns ascending M columns into offsets in the read.
type cigarCursor struct {
	rest               hts.Cigar
	columns, readAlone int // M bases, and clipped or inserted bases, before rest
}

func (c *cigarCursor) readOffset(column int) int {
	for ; c.columns <= column && len(c.rest) > 0; c.rest = c.rest[1:] {
		switch op := c.rest[0]; op.Type() {
		case hts.CigarMatch:
			c.columns += op.Len()
		case hts.CigarInsertion, hts.CigarSoftClipped:
			c.readAlone += op.Len()
		}
	}
	return column + c.readAlone
}
