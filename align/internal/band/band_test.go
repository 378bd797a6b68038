package band

import (
	"math/rand/v2"
	"slices"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func codesOf(letters string) (codes []byte) {
	for _, letter := range []byte(letters) {
		codes = append(codes, dna.Code(letter))
	}
	return codes
}

func (s *Scoring) pair(a, b byte) int {
	switch {
	case a == dna.Other || b == dna.Other:
		return -int(s.Unknown)
	case a == b:
		return int(s.Match)
	}
	return -int(s.Mismatch)
}

// wholeMatrix tries every gap that ends in each cell.
func (s *Scoring) wholeMatrix(query, text []byte) (last, best int) {
	cells := make([][]int, len(query)+1)
	for i := range cells {
		cells[i] = slices.Repeat([]int{-1 << 30}, len(text)+1)
		cells[0][0] = 0
		for j := range cells[i] {
			if i > 0 && j > 0 {
				cells[i][j] = cells[i-1][j-1] + s.pair(query[i-1], text[j-1])
			}
			for k := range i {
				cells[i][j] = max(cells[i][j], cells[k][j]-s.Gap(i-k))
			}
			for k := range j {
				cells[i][j] = max(cells[i][j], cells[i][k]-s.Gap(j-k))
			}
			best = max(best, cells[i][j])
		}
	}
	return cells[len(query)][len(text)], best
}

func (s *Scoring) replay(cigar hts.Cigar, query, text []byte) (end Corner) {
	for _, op := range cigar {
		for k := 0; k < op.Len() && op.Type() == hts.CigarMatch; k++ {
			end.Score += s.pair(query[end.Row+k], text[end.Column+k])
		}
		if op.Type() != hts.CigarMatch {
			end.Score -= s.Gap(op.Len())
		}
		consumes := op.Type().Consumes()
		end.Row, end.Column = end.Row+op.Len()*consumes.Query, end.Column+op.Len()*consumes.Reference
	}
	return end
}

func randomJob(rng *rand.Rand) (s Scoring, query, text []byte) {
	s = Scoring{1 + rng.Int32N(3), 1 + rng.Int32N(8), rng.Int32N(3), 1 + rng.Int32N(8),
		2 + rng.Int32N(2), 12 + rng.Int32N(20), rng.Int32N(2)}
	letters := testgenome.Random(rng, 20+rng.IntN(60)) + "N" + testgenome.Random(rng, rng.IntN(40))
	cut := rng.IntN(len(letters) - 12)
	query = codesOf(testgenome.Mutate(rng, letters[:cut+8]+letters[cut+8+rng.IntN(len(letters)-cut-8):], rng.IntN(8), rng.IntN(6)))
	text = codesOf(letters)
	if rng.IntN(2) == 0 {
		return s, text, query
	}
	return s, query, text
}

func TestAWideBandEqualsTheWholeMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		s, query, text := randomJob(rng)
		b := New(s)
		b.Shape(len(query), len(text), len(text)-len(query), 200)
		b.Fill(query, text)
		last, best := s.wholeMatrix(query, text)
		if got := s.replay(b.Trace(len(query), len(text), false), query, text); got != (Corner{len(query), len(text), last}) {
			t.Fatalf("%+v: the whole path ends at %+v, want the score %d", s, got, last)
		}
		if end := b.Best(); end.Score != best || s.replay(b.Trace(end.Row, end.Column, true), query, text) != end {
			t.Fatalf("%+v: the best end is %+v, want the score %d", s, end, best)
		}
	}
}

func TestVectorsGiveThePortableCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		s, query, text := randomJob(rng)
		b := New(s)
		b.Shape(len(query), len(text), len(text)-len(query), rng.IntN(30))
		b.Fill(query, text)
		cells := slices.Clone(b.cells)
		end := s.replay(b.Trace(len(query), len(text), false), query, text)
		if end != (Corner{len(query), len(text), b.At(len(query), len(text))}) {
			t.Fatalf("%+v: the path ends at %+v", s, end)
		}
		b.prepare(query, text)
		sweepPortable(&b.task)
		if !slices.Equal(cells, b.cells) {
			t.Fatalf("%+v: the cells differ for %v and %v", s, query, text)
		}
	}
}
