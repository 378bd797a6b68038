package stats

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// A cycleCounter gathers [Cycles]. It counts only where reads and their aligned
// parts end, so that a read costs the same at any length.
type cycleCounter struct {
	lengths, alignedStarts, alignedEnds Histogram
	mismatches                          Histogram
}

// add counts the primary alignment of a read, and says whether it clips the last cycle.
func (c *cycleCounter) add(length int, a *align.Alignment) (clippedAtEnd bool) {
	head, tail := clipLength(a.Cigar[0]), clipLength(a.Cigar[len(a.Cigar)-1])
	if a.Flags&hts.Reverse != 0 {
		head, tail = tail, head
	}
	c.lengths.count(length)
	c.alignedStarts.count(head)
	c.alignedEnds.count(length - tail)
	if a.Edits > 0 {
		c.addMismatches(length, a)
	}
	return tail > 0
}

func clipLength(op hts.CigarOp) int {
	if op.Type() != hts.CigarSoftClipped {
		return 0
	}
	return op.Len()
}

// addMismatches walks the MD tag, which counts only the columns of M operations.
func (c *cycleCounter) addMismatches(length int, a *align.Alignment) {
	cursor := cigarCursor{rest: a.Cigar}
	column, matches, deleting := 0, 0, false
	for _, letter := range a.MD {
		switch {
		case '0' <= letter && letter <= '9':
			matches, deleting = matches*10+int(letter-'0'), false
		case letter == '^':
			column, matches, deleting = column+matches, 0, true
		case !deleting:
			column += matches
			cycle := cursor.readOffset(column)
			if a.Flags&hts.Reverse != 0 {
				cycle = length - 1 - cycle
			}
			if cycle < maxHistogramValue {
				c.mismatches.count(cycle)
			}
			column, matches = column+1, 0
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

func (c *cycleCounter) total() Cycles {
	aligned := c.alignedEnds.above()
	for cycle, notYetStarted := range c.alignedStarts.above() {
		aligned[cycle] -= notYetStarted
	}
	return Cycles{Bases: c.lengths.above(), Aligned: aligned, Mismatches: c.mismatches}
}
