package long

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestGapsMoveAsFarLeftAsTheyGo(t *testing.T) {
	for _, c := range []struct{ name, query, text, cigar, want string }{
		{"a deletion in a run", "CGAAATC", "CGAAAATC", "5M1D2M", "2M1D5M"},
		{"an insertion in a run", "CGAAAATC", "CGAAATC", "5M1I2M", "2M1I5M"},
		{"a unit and a part of one", "TTGACGACGTT", "TTGACGACGACGTT", "9M3D2M", "2M3D9M"},
		{"a gap with one place", "ACGTACT", "ACGTCACT", "4M1D3M", "4M1D3M"},
		{"a pair stays before it", "AAAATC", "AAAAATC", "4M1D2M", "1M1D5M"},
		{"each of two", "CGAAATCGGGGTA", "CGAAAATCGGGTA", "5M1D5M1I2M", "2M1D5M1I5M"},
	} {
		if got := leftAligned(t, c.query, c.text, c.cigar); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAPathIsCutAtUnrelatedSequence(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	left, right := testgenome.Random(rng, 1500), testgenome.Random(rng, 1500)
	query, text := left+testgenome.Random(rng, 600)+right, left+testgenome.Random(rng, 600)+right
	got := cutPath(t, query, text, "3600M", false)
	// A cut may be a word of 64 bases off. The extension that follows makes it exact.
	near := func(a, b [2]int) bool { return max(a[0]-b[0], b[0]-a[0], a[1]-b[1], b[1]-a[1]) <= 64 }
	if !slices.EqualFunc(got, [][2]int{{0, 1500}, {2100, 3600}}, near) {
		t.Errorf("got %v", got)
	}
	if got := cutPath(t, query, text, "3600M", true); !slices.Equal(got, [][2]int{{0, 3600}}) {
		t.Errorf("without clips: got %v", got)
	}
}

func TestAPathIsNotCutAtAVariant(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	left, middle, right := testgenome.Random(rng, 1500), testgenome.Random(rng, 10_000), testgenome.Random(rng, 1500)
	for name, c := range map[string]struct{ query, text, cigar string }{
		"a long deletion":    {left + right, left + middle + right, "1500M10000D1500M"},
		"a long insertion":   {left + middle + right, left + right, "1500M10000I1500M"},
		"60 unrelated bases": {left + middle[:60] + right, left + middle[60:120] + right, "3060M"},
		"5% of mismatches":   {testgenome.Mutate(rng, middle, 500, 0), middle, "10000M"},
	} {
		if got := cutPath(t, c.query, c.text, c.cigar, false); !slices.Equal(got, [][2]int{{0, len(c.query)}}) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
