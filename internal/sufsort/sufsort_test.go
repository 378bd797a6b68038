package sufsort

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortEqualsComparisonSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		alphabet := 1 + rng.IntN(4)
		unit := make([]byte, rng.IntN(40))
		for i := range unit {
			unit[i] = byte(rng.IntN(alphabet))
		}
		text := bytes.Repeat(unit, 1+rng.IntN(8))
		if len(text) > 0 && rng.IntN(2) == 0 {
			text[rng.IntN(len(text))] = 0
		}
		want := make([]int64, len(text))
		for i := range want {
			want[i] = int64(i)
		}
		slices.SortFunc(want, func(a, b int64) int { return bytes.Compare(text[a:], text[b:]) })
		got := make([]int64, len(text))
		Sort(text, alphabet, got)
		if !slices.Equal(got, want) {
			t.Fatalf("text %v: got %v, want %v", text, got, want)
		}
	}
}
