package align_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestPairsInATandemRepeatFindTheirGenomes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 27))
	common := testgenome.Random(rng, 30_000) + strings.Repeat("TTAGGG", 500) + testgenome.Random(rng, 3000)
	marked := withBasesChanged(common, 31_070)
	c := newCollection(t, [][]string{{common}, {withBasesChanged(common, 32_001)}, {marked}})
	for name, test := range map[string]struct {
		fragment string
		holders  []int
	}{
		"anywhere":       {common[31_000:31_400], []int{0, 1, 2}},
		"over a variant": {marked[31_000:31_400], []int{2}},
		// Each mate is best in another genome, so both lose a mismatch somewhere.
		"from two genomes": {withBasesChanged(common[31_000:31_400], 70, 329), []int{1, 2}},
		// Every place costs a mismatch, so the worse ones are weighed too.
		"with errors": {withBasesChanged(common[31_000:31_400], 74, 331), []int{0, 1, 2}},
	} {
		for mate, got := range c.align(usualLibrary(), pairs(matesOf(test.fragment, 150)...)) {
			if len(got.Alignments) != 1 || got.Alignments[0].Flags&hts.ProperPair == 0 || got.Alignments[0].Edits > 1 {
				t.Fatalf("%s, mate %d: got %s", name, mate+1, summary(got))
			}
			if holders := slices.Collect(got.Genomes.All()); !slices.Equal(holders, test.holders) {
				t.Errorf("%s, mate %d: got genomes %v, want %v", name, mate+1, holders, test.holders)
			}
			if len(test.holders) > 2 && sure(got) {
				t.Errorf("%s, mate %d: got MAPQ %d", name, mate+1, got.Alignments[0].MapQ)
			}
		}
	}
}

func TestMatesThatAreBestFarApartInATandemRepeatStillPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 27))
	array := strings.Repeat("TTAGGG", 1000)
	common := testgenome.Random(rng, 30_000) + array + testgenome.Random(rng, 3000)
	c := newCollection(t, [][]string{{common}, {withBasesChanged(common, 30_670, 35_129)}, {withBasesChanged(common, 33_002)}})
	// Each mate has one of the second genome's variants. Together they pay for one of them.
	fragment := withBasesChanged(array[600:1000], 70, 329)
	got := c.align(usualLibrary(), pairs(matesOf(fragment, 150)...))
	edits := 0
	for mate, result := range got {
		if len(result.Alignments) != 1 || result.Alignments[0].Flags&hts.ProperPair == 0 {
			t.Fatalf("mate %d: got %s", mate+1, summary(result))
		}
		if holders := slices.Collect(result.Genomes.All()); !slices.Equal(holders, []int{1}) {
			t.Errorf("mate %d: got genomes %v, want the second", mate+1, holders)
		}
		edits += result.Alignments[0].Edits
	}
	if edits != 1 {
		t.Errorf("got %d edits, want 1", edits)
	}
}
