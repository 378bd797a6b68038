package extend

import (
	"math/rand/v2"
	"testing"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

// extendByBases walks from middle towards limit one base at a time. An end of the query lies at whole.
func extendByBases(mask, unknown dna.Mask, middle, limit, whole, step int, s *hit.Scoring) (end, best int) {
	end = middle
	score, drop := 0, dropMismatches*s.MismatchLoss()
	for at := middle; score >= best-drop; at += step {
		if score > best || at == whole && score+s.Clip >= best {
			end, best = at, score
		}
		if at == limit {
			break
		}
		switch base := min(at, at+step); {
		case unknown.Has(base):
			score, drop = score-s.Unknown, drop+s.Unknown
		case mask.Has(base):
			score -= s.Mismatch
		default:
			score += s.Match
		}
	}
	return end, best
}

func TestExtensionEqualsAWalkOverTheBases(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		s := hit.Scoring{Match: 1 + rng.IntN(2), Mismatch: 1 + rng.IntN(6), Unknown: 1, Clip: rng.IntN(8)}
		length := 1 + rng.IntN(200)
		mask, unknown := make(dna.Mask, dna.WordsFor(length)), make(dna.Mask, dna.WordsFor(length))
		for range rng.IntN(length) {
			at := rng.IntN(length)
			mask.Mark(at, at+1)
			if rng.IntN(8) == 0 {
				unknown.Mark(at, at+1)
			}
		}
		middle := rng.IntN(length + 1)
		first, end := rng.IntN(2)*rng.IntN(middle+1), length-rng.IntN(2)*rng.IntN(length-middle+1)
		var got, want [4]int
		got[0], got[1] = extendLeft(mask, unknown, middle, first, &s)
		got[2], got[3] = extendRight(mask, unknown, middle, end, length, &s)
		want[0], want[1] = extendByBases(mask, unknown, middle, first, 0, -1, &s)
		want[2], want[3] = extendByBases(mask, unknown, middle, end, length, 1, &s)
		if got != want {
			t.Fatalf("%x from %d within %d to %d: got %v, want %v", mask, middle, first, end, got, want)
		}
	}
}
