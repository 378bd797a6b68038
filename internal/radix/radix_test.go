package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomList has values of some width, which repeat and cluster.
func randomList(rng *rand.Rand) (list []uint64, width uint) {
	list, width = make([]uint64, rng.IntN(2<<rng.IntN(13))), 1+rng.UintN(64)
	for i := range list {
		list[i] = rng.Uint64() >> (64 - width)
		if rng.IntN(2) == 0 {
			list[i] = list[rng.IntN(i+1)] ^ rng.Uint64N(2)
		}
	}
	return list, width
}

func TestSortBitsEqualsTheStandardSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 600 {
		got, width := randomList(rng)
		want, sorter := slices.Sorted(slices.Values(got)), Sorter[uint64]{Limit: round % 2 * 100}
		sorter.SortBits(got, 0, width)
		if !slices.Equal(got, want) {
			t.Fatalf("%d values of %d bits, with a limit of %d, are not sorted", len(got), width, sorter.Limit)
		}
	}
}

func TestKeyedSortEqualsTheStandardSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var sorter KeyedSorter[uint64]
	for round := range 600 {
		got, width := randomList(rng)
		want := slices.Sorted(slices.Values(got))
		sorter.Sort(got, func(v *uint64) uint64 { return *v >> (round % 4) }, cmp.Compare)
		if !slices.Equal(got, want) {
			t.Fatalf("%d values of %d bits are not sorted", len(got), width)
		}
	}
}
