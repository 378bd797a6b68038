package hit

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAGridMissesNoNeighbour(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var grid Grid
	for range 300 {
		positions, reach := make([]int, 1+rng.IntN(40)), 1+rng.IntN(1000)
		grid.Reset(len(positions), reach)
		for i := range positions {
			positions[i] = rng.IntN(reach<<rng.IntN(14)) - reach
			grid.Add(i, positions[i])
		}
		for _, own := range positions {
			if alone := len(grid.AppendNear(nil, own)) == 1; grid.Alone(own) != alone {
				t.Fatalf("Alone(%d) among %v is not %v", own, positions, alone)
			}
			position := own + rng.IntN(8*reach) - 4*reach
			near := grid.AppendNear(nil, position)
			for i, other := range positions {
				if max(other-position, position-other) <= reach && !slices.Contains(near, int32(i)) ||
					grid.Empty(position) != (len(near) == 0) {
					t.Fatalf("within %d of %d among %v: got %v", reach, position, positions, near)
				}
			}
		}
	}
}
