package extend

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Scanner finds diagonals in the text itself.
type Scanner struct {
	text    *genome.Reader
	window  []dna.Word
	matcher dna.BlockMatcher
	matches []dna.BlockMatches
	matched []int
}

// NewScanner returns a Scanner of a text.
func NewScanner(text *genome.Reader) Scanner { return Scanner{text: text} }

// Scan returns the diagonals of a window on which some blocks of the query match, if possible so many. They are valid until the next call.
func (v *Scanner) Scan(query *dna.Query, w *hit.Window, blocks int) []int {
	const step = 64 * dna.MatchWords
	diagonals := w.Last - w.First + 1
	v.window = v.text.Window(v.window, &v.text.Segments[w.Segment], w.First, diagonals-1+query.Len())
	query.Conversion.Apply(v.window)
	v.matches = mem.Resize(v.matches, (diagonals+step-1)/step)
	v.matcher.Match(query.Codes, v.window, v.matches)
	wordAt := func(level, first int) uint64 {
		return v.matches[first/step][level][first/64%dna.MatchWords] & dna.Span(0, diagonals-first)
	}
	count := func(level int) (sum int) {
		for first := 0; first < diagonals; first += 64 {
			sum += bits.OnesCount64(wordAt(level, first))
		}
		return sum
	}
	// In simple sequence every diagonal has a match; take only those with more.
	level := min(max(blocks, 1), len(dna.BlockMatches{})) - 1
	for level+1 < len(dna.BlockMatches{}) && count(level) > mostMatched/4 && count(level+1) > 0 {
		level++
	}
	v.matched = v.matched[:0]
	for first := 0; first < diagonals; first += 64 {
		for matched := wordAt(level, first); matched != 0 && len(v.matched) < mostMatched; matched &= matched - 1 {
			v.matched = append(v.matched, w.First+first+bits.TrailingZeros64(matched))
		}
	}
	return v.matched
}
