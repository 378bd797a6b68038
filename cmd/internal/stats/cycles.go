package stats

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/mismatch"
	"github.com/fmalign/fmalign/internal/dna"
)

// A cycleCounter gathers [Cycles]. It counts only where reads and their aligned
// parts end, so that a read costs the same at any length.
type cycleCounter struct {
	lengths, alignedStarts, alignedEnds Histogram
	mismatches                          Histogram
}

// add counts the primary alignment of a read, and says whether it clips the last cycle.
func (c *cycleCounter) add(seq []byte, a *align.Alignment) (clippedAtEnd bool) {
	length := len(seq)
	head, tail := clipLength(a.Cigar[0]), clipLength(a.Cigar[len(a.Cigar)-1])
	if a.Flags&hts.Reverse != 0 {
		head, tail = tail, head
	}
	c.lengths.count(length)
	c.alignedStarts.count(head)
	c.alignedEnds.count(length - tail)
	for cycle, letter := range mismatch.Of(a, length) {
		base := seq[cycle]
		if a.Flags&hts.Reverse != 0 {
			base = dna.Complement(base)
		}
		converted := a.Conversion == align.CToT && letter == 'C' && base == 'T' ||
			a.Conversion == align.GToA && letter == 'G' && base == 'A'
		if cycle < maxHistogramValue && !converted {
			c.mismatches.count(cycle)
		}
	}
	return tail > 0
}

func clipLength(op hts.CigarOp) int {
	if op.Type() != hts.CigarSoftClipped {
		return 0
	}
	return op.Len()
}

func (c *cycleCounter) total() Cycles {
	aligned := c.alignedEnds.above()
	for cycle, notYetStarted := range c.alignedStarts.above() {
		aligned[cycle] -= notYetStarted
	}
	return Cycles{Bases: c.lengths.above(), Aligned: aligned, Mismatches: c.mismatches}
}
