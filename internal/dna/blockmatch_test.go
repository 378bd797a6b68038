package dna

import (
	"math/rand/v2"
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
