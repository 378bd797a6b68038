package extsort

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTraySortsLotsOfAnySizeByContent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	tray := NewTray(0, t.TempDir())
	for _, size := range []int{3, 20_000, 0, 100} {
		var got []string
		for range size {
			if err := tray.Add(rng.Uint64N(3), fmt.Append(nil, rng.IntN(1000))); err != nil {
				t.Fatal(err)
			}
		}
		err := tray.Drain(t.Context(), func(key uint64, record []byte) error {
			got = append(got, fmt.Sprintf("%d %s", key, record))
			return nil
		})
		if err != nil || len(got) != size || !slices.IsSorted(got) {
			t.Errorf("%d of %d records, sorted: %v; error %v", len(got), size, slices.IsSorted(got), err)
		}
	}
}
