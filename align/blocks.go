package align

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A gapped alignment costs far more than this test of whether one is needed. The
// query is divided into blocks, and each block that is flawed on a candidate's
// diagonal is looked for on the diagonals around it.

// maxReach is how far from its diagonal a lone candidate's alignment may stray.
// No proof goes beyond it.
const maxReach = dna.Diagonals / 2

// leastBlockLoss returns the least that an alignment loses for each block of the
// query that it does not match whole.
func leastBlockLoss(s Scoring, wholeRead bool) int {
	// An insertion of two bases can break two blocks, and so can a clip of a last short block and one more base.
	loss := min(s.swing(), s.gap(1), (s.gap(2)+2*s.Match)/2, dna.BlockBases*s.Match)
	if !wholeRead {
		loss = min(loss, s.Match+s.Clip, (s.Clip+(shortestBlock+1)*s.Match)/2)
	}
	return loss
}

// shortestBlock is the least that counts as a block at the query's end.
const shortestBlock = 4

// A blockSurvey is the outcome for one candidate.
type blockSurvey struct {
	// broken counts the blocks that match on no diagonal within reach. Each needs an edit of its own.
	broken int
	// shifts marks the other diagonals on which a block matches, from -reach on.
	shifts uint64
	// hope is a generous guess at the score of the best gapped alignment.
	hope int
}

// surveyBlocks stops, with only broken set, once more than limit blocks are.
func (e *adaptive) surveyBlocks(c *candidate, query *dna.Query, reach, limit int) (survey blockSurvey) {
	text, length := e.seeder.Text, query.Len()
	e.window = text.Window(e.window, &text.Segments[c.segment], c.firstDiagonal()-reach, length+2*reach)
	e.finder.Load(e.window)
	e.unmatched = append(e.unmatched[:0], c.mismatches...)
	near, unmatched := dna.Span(0, 2*reach+1), mem.Cast[byte](e.unmatched)
	const lowBits = 0x7f7f7f7f7f7f7f7f
	shifted := 0
	for word, mismatches := range c.mismatches {
		counted := dna.Span(0, (length-64*word+dna.BlockBases-shortestBlock)&^(dna.BlockBases-1)) &^ lowBits
		for flawed := (mismatches&lowBits + lowBits | mismatches) & counted; flawed != 0; flawed &= flawed - 1 {
			at := 64*word + bits.TrailingZeros64(flawed)&^(dna.BlockBases-1)
			if shifts := e.finder.Block(query.Codes[at:], at) & near; shifts != 0 {
				survey.shifts, unmatched[at/dna.BlockBases], shifted = survey.shifts|shifts, 0, shifted+1
			} else if survey.broken++; survey.broken > limit {
				return survey
			}
		}
	}
	survey.hope = e.hopeOf(unmatched[:(length+dna.BlockBases-1)/dna.BlockBases], shifted, survey.broken)
	return survey
}

// hopeOf returns the score of the best run of blocks, given the mismatches left
// in each and how many matched only when shifted. Beside those, a block with
// many may be on another diagonal with one or two.
func (e *adaptive) hopeOf(unmatched []byte, shifted, broken int) int {
	s := &e.options.Scoring
	var values [dna.BlockBases + 1]int
	for mismatches := range values {
		if values[mismatches] = dna.BlockBases*s.Match - mismatches*s.swing(); shifted > 0 && mismatches > 2 {
			values[mismatches] = values[2]
		}
	}
	best, score := 0, 0
	for _, mismatches := range unmatched {
		score = max(score+values[bits.OnesCount8(mismatches)], 0)
		best = max(best, score)
	}
	// The ends of the run may reach into their neighbours, or over a gap to a flank too short for a block.
	const flank = 10
	if shifted > 0 {
		best += min(shifted+1, broken)*s.swing() - s.gap(1)
	}
	return best + flank*s.Match
}
