package dna

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVotesCountTheBlocksThatMatch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	var matcher BlockMatcher
	for range 60 {
		// Mostly one letter, so that blocks match often.
		draw := func() byte { return byte(max(rng.IntN(40)-35, 0)) }
		codes, diagonals := make([]byte, rng.IntN(300)), 1+rng.IntN(900)
		for i := range codes {
			codes[i] = draw()
		}
		text := make([]Word, WordsFor(diagonals-1+len(codes)))
		for i := range 64 * len(text) {
			code, w := uint64(draw()), &text[i/64]
			w.Low, w.High, w.Void = w.Low|code&1<<(i%64), w.High|code>>1&1<<(i%64), w.Void|code>>2<<(i%64)
		}
		matches := make([]BlockMatches, (diagonals+255)/256)
		matcher.Match(codes, text, matches)
		for diagonal := range diagonals {
			blocks := 0
			for first := 0; first+BlockBases <= len(codes); first += BlockBases {
				matches := 1
				for i := first; i < first+BlockBases; i++ {
					if codes[i] == Other || codes[i] != CodeAt(text, diagonal+i) {
						matches = 0
					}
				}
				blocks += matches
			}
			for level, words := range matches[diagonal/256] {
				if matched := words[diagonal/64%4]>>(diagonal%64)&1 != 0; matched != (blocks > level) {
					t.Fatalf("diagonal %d has %d blocks, and its vote at level %d is %v", diagonal, blocks, level, matched)
				}
			}
		}
	}
}

func TestSpreadAndTallyEqualTheirPortableTwins(t *testing.T) {
	const words, stride = 3 * MatchWords, 4 * MatchWords
	rng := rand.New(rand.NewPCG(2, 9))
	shifted, twin := make([]uint64, (Other+1)*BlockBases*stride), make([]uint64, (Other+1)*BlockBases*stride)
	plain := make([]uint64, words+1)
	for code := range Other {
		for i := range plain {
			// Mostly ones, so that blocks match often.
			plain[i] = rng.Uint64()
			plain[i] |= rng.Uint64()
		}
		spread(shifted[code*BlockBases*stride:], plain, stride)
		spreadPortable(twin[code*BlockBases*stride:], plain, stride)
	}
	if !slices.Equal(shifted, twin) {
		t.Fatal("the shifted arrays differ")
	}
	var codes []byte
	for range 200 {
		var got, want [2]BlockMatches
		tally(got[:], shifted, codes, stride)
		tallyPortable(want[:], shifted, codes, stride)
		if got != want {
			t.Fatalf("the tallies of %v differ", codes)
		}
		codes = append(codes, byte(rng.IntN(Other)))
	}
}
