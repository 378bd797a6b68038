package long

import (
	"slices"
	"testing"
)

func TestAGapIsLoosenedOnlyUpToTheNextOne(t *testing.T) {
	var guides []Anchor
	// The path leaves its diagonal for two anchors, which a band from one end to the other would miss.
	for i, diagonal := range []int{0, 0, 0, 200, 200, 0, 0, 0} {
		guides = append(guides, Anchor{At: int32(300 * i), Position: 300*i + diagonal, Length: matchLength})
	}
	want := []Anchor{guides[0], guides[4], guides[7]}
	if got := loosen(guides); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
