package seed_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/seed"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestFamiliesAreCountedExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	unit := testgenome.Random(rng, 200)
	variants := []string{unit, unit, unit, testgenome.Mutate(rng, unit, 1, 0), testgenome.Mutate(rng, unit, 2, 0)}
	var array strings.Builder
	for range 150 {
		array.WriteString(testgenome.Mutate(rng, variants[rng.IntN(len(variants))], rng.IntN(3)/2, 0))
	}
	contigs := []string{array.String()}
	s, readStrands, letters := newSeeder(t, rng, contigs)
	beams := make([]seed.Beam, len(readStrands))
	for i, readStrand := range readStrands {
		beams[i] = seed.Beam{ReadStrand: readStrand, Costs: slices.Repeat([]int8{25}, len(letters[i])), Allowed: 3}
	}
	s.FindFamilies(beams)
	inexact := 0
	for i, b := range beams {
		for _, f := range b.Found {
			copies := copiesByLetters(contigs[0], letters[i], &f)
			if !slices.Contains(copies, f.Interval.Len()) || int(f.Cost) != 25*int(f.Count) || f.Count > 3 {
				t.Fatalf("%s: %+v has %d rows, but such strings have %v", letters[i], f.Family, f.Interval.Len(), copies)
			}
			inexact += min(int(f.Count), 1)
		}
	}
	if inexact < 100 {
		t.Errorf("only %d strings with mismatches were found", inexact)
	}
}

// copiesByLetters counts each string of the text that differs from a span of the query just where a family does.
func copiesByLetters(text, query string, f *seed.Branch) (counts []int) {
	copies := map[string]int{}
next:
	for start := range len(text) - f.Len() + 1 {
		for i := range f.Len() {
			at := int(f.Start) + i
			if (text[start+i] != query[at]) != slices.Contains(f.Differences[:f.Count], uint16(at)) {
				continue next
			}
		}
		copies[text[start:][:f.Len()]]++
	}
	for _, count := range copies {
		counts = append(counts, count)
	}
	return counts
}
