package extend

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// A gapped alignment costs far more than this test of whether one is needed. The
// query is divided into blocks, and each block that is flawed on a candidate's
// diagonal is looked for on the diagonals around it.

// leastBlockLoss returns the least that an alignment loses for each block of the
// query that it does not match whole.
func leastBlockLoss(s hit.Scoring, wholeRead bool) int {
	loss := min(s.BreakLoss(wholeRead), dna.BlockBases*s.Match)
	if !wholeRead { // a clip of a last short block and one more base breaks two
		loss = min(loss, (s.Clip+(shortestBlock+1)*s.Match)/2)
	}
	return loss
}

// shortestBlock is the least that counts as a block at the query's end.
const shortestBlock = 4

// A blockSurvey is the outcome for one candidate.
type blockSurvey struct {
	// broken counts the blocks that match on no diagonal within reach. Each needs an edit of its own,
	// and none is broken by an N.
	broken int
	// shifts marks the other diagonals on which a block matches, from -reach on.
	shifts uint64
	// hope is a generous guess at the score of the best gapped alignment.
	hope int
}

// A surveyor holds the scratch space of the test.
type surveyor struct {
	text      *genome.Reader
	scoring   hit.Scoring
	window    []dna.Word
	finder    dna.Finder
	unmatched dna.Mask
}

const lowBits = 0x7f7f7f7f7f7f7f7f

// anyInBlock sets the highest bit of each byte that is not zero. The other bits mean nothing.
func anyInBlock(marks uint64) uint64 { return marks&lowBits + lowBits | marks }

// survey stops, with only broken set, once more than limit blocks are.
func (v *surveyor) survey(c *candidate, query *dna.Query, reach, limit int) (survey blockSurvey) {
	text, length := v.text, query.Len()
	if c.surroundings != nil {
		v.window = dna.Slice(v.window, c.surroundings, seed.ClassMargin-reach, length+2*reach)
	} else {
		v.window = text.Window(v.window, &text.Segments[c.Segment], c.FirstDiagonal()-reach, length+2*reach)
	}
	query.Conversion.Apply(v.window)
	v.finder.Load(v.window)
	if len(text.RunsIn(c.FirstDiagonal()-reach, c.FirstDiagonal()+length+reach)) > 0 {
		v.finder.Forgive(v.window)
	}
	v.unmatched = append(v.unmatched[:0], c.mismatches...)
	for word, unknown := range c.unknown {
		v.unmatched[word] &^= unknown
	}
	near, unmatched := dna.Span(0, 2*reach+1), mem.Cast[byte](v.unmatched)
	shifted := 0
	for word, mismatches := range v.unmatched {
		counted := dna.Span(0, (length-64*word+dna.BlockBases-shortestBlock)&^(dna.BlockBases-1)) &^ lowBits
		if !query.Plain {
			counted &^= anyInBlock(query.Accepts[word].Unknown(dna.Word{}) & dna.Span(0, length-64*word))
		}
		for flawed := anyInBlock(mismatches) & counted; flawed != 0; flawed &= flawed - 1 {
			at := 64*word + bits.TrailingZeros64(flawed)&^(dna.BlockBases-1)
			if shifts := v.finder.Block(query.Codes[at:], at) & near; shifts != 0 {
				survey.shifts, unmatched[at/dna.BlockBases], shifted = survey.shifts|shifts, 0, shifted+1
				continue
			}
			survey.broken++
			if survey.broken > limit {
				return survey
			}
		}
	}
	survey.hope = v.hopeOf(unmatched[:(length+dna.BlockBases-1)/dna.BlockBases], shifted, survey.broken)
	return survey
}

// hopeOf returns the score of the best run of blocks, given the mismatches left
// in each and how many matched only when shifted. Beside those, a block with
// many may be on another diagonal with one or two.
func (v *surveyor) hopeOf(unmatched []byte, shifted, broken int) int {
	s := &v.scoring
	var values [dna.BlockBases + 1]int
	for mismatches := range values {
		values[mismatches] = dna.BlockBases*s.Match - mismatches*s.MismatchLoss()
		if shifted > 0 && mismatches > 2 {
			values[mismatches] = values[2]
		}
	}
	best, score := 0, 0
	for _, mismatches := range unmatched {
		score = max(score+values[bits.OnesCount8(mismatches)], 0)
		best = max(best, score)
	}
	// The ends of the run may reach into their neighbours, or over a gap to a flank too short for a block.
	if shifted > 0 {
		best += min(shifted+1, broken)*s.MismatchLoss() - s.Gap(1)
	}
	return best + hopedFlank*s.Match
}
