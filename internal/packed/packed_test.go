package packed

import (
	"math/rand/v2"
	"testing"

	"github.com/fmalign/fmalign/internal/mem"
)

func TestEveryWidthKeepsItsValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for width := 1; width <= 41; width++ {
		values := make([]int, 300)
		ints := Make(new(mem.Arena), len(values), width)
		for i := range values {
			values[i] = rng.IntN(1 << width)
			if i < 101 {
				ints.Fill(i, values[i])
			}
		}
		ints.FillRun(101, values[101:])
		for i, want := range values {
			if got := ints.At(i); got != want {
				t.Fatalf("width %d: integer %d is %d, want %d", width, i, got, want)
			}
		}
	}
}
