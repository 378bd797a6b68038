package extend

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A voter finds diagonals in the text itself.
type voter struct {
	text   *genome.Reader
	window []dna.Word
	ballot dna.Ballot
	votes  []dna.Votes
	voted  []int
}

// vote returns the diagonals of a window on which blocks of the query match. They are valid until the next call.
func (v *voter) vote(query *dna.Query, w *hit.Window) []int {
	const step = 64 * dna.BallotWords
	diagonals := w.Last - w.First + 1
	v.window = v.text.Window(v.window, &v.text.Segments[w.Segment], w.First, diagonals-1+query.Len())
	query.Conversion.Apply(v.window)
	v.votes = mem.Resize(v.votes, (diagonals+step-1)/step)
	v.ballot.Vote(query.Codes, v.window, v.votes)
	wordAt := func(level, first int) uint64 {
		return v.votes[first/step][level][first/64%dna.BallotWords] & dna.Span(0, diagonals-first)
	}
	count := func(level int) (sum int) {
		for first := 0; first < diagonals; first += 64 {
			sum += bits.OnesCount64(wordAt(level, first))
		}
		return sum
	}
	// In simple sequence every diagonal has a vote; take only those with more.
	level := 0
	for level+1 < len(dna.Votes{}) && count(level) > limits.MostVoted/4 && count(level+1) > 0 {
		level++
	}
	v.voted = v.voted[:0]
	for first := 0; first < diagonals; first += 64 {
		for voted := wordAt(level, first); voted != 0 && len(v.voted) < limits.MostVoted; voted &= voted - 1 {
			v.voted = append(v.voted, w.First+first+bits.TrailingZeros64(voted))
		}
	}
	return v.voted
}
