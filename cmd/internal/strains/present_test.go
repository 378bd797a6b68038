package strains

import (
	"slices"
	"testing"
)

// stackOf takes the sets as bits.
func stackOf(holders, excused byte, count float64) stack {
	return stack{set{holders}, set{excused}, count}
}

func nearestOfThree(columns ...column) int {
	s := sample{columns: columns, sizes: slices.Repeat([]size{{bases: 1000}}, 3), markersEach: 1, everyone: set{0b111}}
	return s.nearest()
}

func TestAGenomeGainsNothingByHidingErrorsUnderN(t *testing.T) {
	hidden := column{stacks: []stack{stackOf(0b010, 0b001, 28), stackOf(0b100, 0b001, 2)}}
	differing := column{stacks: []stack{stackOf(0b110, 0, 30)}}
	if got := nearestOfThree(append(slices.Repeat([]column{hidden}, 100), differing)...); got != 1 {
		t.Errorf("genome %d is the nearest, want 1", got)
	}
}

func TestOfGenomesThatNearlyTieTheBetterKnownIsNearest(t *testing.T) {
	hidden := column{stacks: []stack{stackOf(0b010, 0b001, 30)}}
	misread := column{stacks: []stack{stackOf(0b011, 0, 29), stackOf(0b001, 0, 1)}}
	if got := nearestOfThree(hidden, misread); got != 1 {
		t.Errorf("genome %d is the nearest, want 1", got)
	}
}

func TestWhichClaimsHaveSupport(t *testing.T) {
	for name, c := range map[string]struct {
		claim
		want bool
	}{
		"kin with the sample's island": {claim{allFor: 200, sharedFor: 1, against: 1000, columns: 10, sharedColumns: 9}, false},
		"a genome mostly of its own":   {claim{allFor: 200, sharedFor: 1, against: 1000, columns: 10, sharedColumns: 2}, true},
		"fewer reads than errors give": {claim{allFor: 1, against: 100_000, columns: 10, sharedColumns: 2}, false},
	} {
		if got := c.support(0.005); got > 0 != c.want {
			t.Errorf("%s: support %v", name, got)
		}
	}
}
