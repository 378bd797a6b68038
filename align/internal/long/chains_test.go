package long

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// matchesFrom returns so many matches on one diagonal, a stride apart.
func matchesFrom(first match, count int) (matches []match) {
	for range count {
		matches = append(matches, first)
		first.at += matchStride
		first.position += matchStride
	}
	return matches
}

func TestChainsJoinWhatOneAlignmentCouldHold(t *testing.T) {
	head := matchesFrom(match{position: 50_000}, 20) // its diagonal goes on at 2000 and 52,000
	for name, c := range map[string]struct {
		next   match
		joined bool
	}{
		"the same diagonal":      {match{at: 2000, position: 52_000}, true},
		"a small gap":            {match{at: 2000, position: 52_003}, true},
		"a deletion of 25 kb":    {match{at: 2000, position: 77_000}, true},
		"a longer deletion":      {match{at: 2000, position: 77_001}, false},
		"an insertion of 25 kb":  {match{at: 27_000, position: 52_000}, true},
		"a longer insertion":     {match{at: 27_001, position: 52_000}, false},
		"5 kb without an anchor": {match{at: 7000, position: 57_000}, true},
		"25 kb without one":      {match{at: 27_000, position: 77_000}, false},
		"a step back":            {match{at: 2000, position: 48_000}, false},
		"a second copy":          {match{position: 52_000}, false},
		"another contig":         {match{at: 2000, position: 52_000, contig: 1}, false},
		"the other strand":       {match{at: 2000, position: 52_000, reverse: true}, false},
	} {
		tail := matchesFrom(c.next, 10)
		want := [][]match{head, tail}
		if c.joined {
			want = [][]match{slices.Concat(head, tail)}
		}
		if got := chainMatches(slices.Concat(tail, head)); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestTheBestChainLeavesOutStrayAnchors(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 50 {
		want := matchesFrom(match{at: 500, position: 50_000}, 40)
		matches := slices.Clone(want)
		for range 6 {
			stray := want[rng.IntN(len(want))]
			stray.position += (1000 + rng.IntN(8000)) * (2*rng.IntN(2) - 1)
			matches = append(matches, stray)
		}
		// These two are in order with the chain, but each would take a long gap.
		matches = append(matches, match{position: 46_000}, match{at: 4600, position: 58_000})
		rng.Shuffle(len(matches), func(i, j int) { matches[i], matches[j] = matches[j], matches[i] })
		if got := chainMatches(matches)[0]; !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v", trial, got)
		}
	}
}

func TestAChainDropsAnAnchorInTheWrongCopyOfATandemRepeat(t *testing.T) {
	matches := matchesFrom(match{position: 50_000}, 20)
	matches[10].position += 12
	want := slices.Concat(matches[:10], matches[11:])
	if got := chainMatches(matches)[0]; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
