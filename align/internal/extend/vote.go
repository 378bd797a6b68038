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
	finder dna.Finder
	votes  []dna.Votes
	voted  []int
}

// vote returns the diagonals of a window on which blocks of the query match. They are valid until the next call.
func (v *voter) vote(query *dna.Query, w *hit.Window) []int {
	const step = dna.VoteStep
	steps := (w.Last-w.First)/step + 1
	v.window = v.text.Window(v.window, &v.text.Segments[w.Segment], w.First, w.Last-w.First+query.Len())
	query.Conversion.Apply(v.window)
	v.finder.Load(v.window)
	v.votes = mem.Resize(v.votes, steps)
	v.finder.Vote(query.Codes, v.votes)
	var counts [len(dna.Votes{})]int
	for i := range v.votes {
		for level := range counts {
			v.votes[i][level] &= dna.Span(0, min(step, w.Last-w.First+1-i*step))
			counts[level] += bits.OnesCount64(v.votes[i][level])
		}
	}
	// In simple sequence every diagonal has a vote; take only those with more.
	level := 0
	for level+1 < len(counts) && counts[level] > limits.MostVoted/4 && counts[level+1] > 0 {
		level++
	}
	v.voted = v.voted[:0]
	for i := range v.votes {
		for voted := v.votes[i][level]; voted != 0 && len(v.voted) < limits.MostVoted; voted &= voted - 1 {
			v.voted = append(v.voted, w.First+i*step+bits.TrailingZeros64(voted))
		}
	}
	return v.voted
}
