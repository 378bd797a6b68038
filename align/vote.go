package align

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// mostVoted bounds the diagonals taken from one window.
const mostVoted = 48

// A window is a range of a track's diagonals that is searched in the text itself, with no seed.
type window struct {
	track, segment int
	first, last    int
}

// vote returns the diagonals of a window on which blocks of the query match. They are valid until the next call.
func (e *adaptive) vote(w window) []int {
	const step = dna.VoteStep
	t, text := &e.seeder.Tracks[w.track], e.seeder.Text
	steps := (w.last-w.first)/step + 1
	e.window = text.Window(e.window, &text.Segments[w.segment], w.first, w.last-w.first+t.Len())
	e.finder.Load(e.window)
	e.votes = mem.Resize(e.votes, steps)
	e.finder.Vote(t.Codes, e.votes)
	var counts [len(dna.Votes{})]int
	for i := range e.votes {
		for level := range counts {
			e.votes[i][level] &= dna.Span(0, min(step, w.last-w.first+1-i*step))
			counts[level] += bits.OnesCount64(e.votes[i][level])
		}
	}
	// In simple sequence every diagonal has a vote; take only those with more.
	level := 0
	for level+1 < len(counts) && counts[level] > mostVoted/4 && counts[level+1] > 0 {
		level++
	}
	e.voted = e.voted[:0]
	for i := range e.votes {
		for voted := e.votes[i][level]; voted != 0 && len(e.voted) < mostVoted; voted &= voted - 1 {
			e.voted = append(e.voted, w.first+i*step+bits.TrailingZeros64(voted))
		}
	}
	return e.voted
}

// extendVoted makes the candidate of a diagonal that has no seed, and returns what stood in for one.
func (e *adaptive) extendVoted(c *candidate, track, segment, start int) seed.Span {
	t := &e.seeder.Tracks[track]
	d := e.seeder.Compare(t, segment, start, seed.Span{})
	d.Seed = cleanestStretch(e.seeder.Mask(t, &d), t.Len())
	e.extend(c, track, &d)
	return d.Seed
}

// cleanestStretch returns the longest run of whole blocks without a mismatch.
func cleanestStretch(mask dna.Mask, length int) (longest seed.Span) {
	start := int32(0)
	for i, mismatches := range mem.Cast[byte](mask)[:length/dna.BlockBases] {
		end := int32(i+1) * dna.BlockBases
		if mismatches != 0 {
			start = end
		} else if int(end-start) > longest.Len() {
			longest = seed.Span{Start: start, End: end}
		}
	}
	return longest
}
