package align_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestALongReadTakesTheGenomeThatItFits(t *testing.T) {
	root := testgenome.Random(rand.New(rand.NewPCG(1, 35)), 9000)
	var genomes [][]string
	for extra := 200; extra < 1500; extra += 100 { // each has more anchors than the root
		genomes = append(genomes, []string{root[:4000] + root[4000-extra:]})
	}
	c := newCollection(t, append(genomes, []string{root}))
	got := c.align(align.DefaultOptions(), singles(root[2000:6000]))[0]
	checkPlaceAndHolders(t, "the read", got, "c13:2000:4000M", 13)
}

func TestANoisyLongReadScoresAsWellAsOnItsOwnGenome(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 35))
	root := testgenome.Random(rng, 6000)
	var genomes [][]string
	for range 60 {
		genomes = append(genomes, []string{testgenome.Mutate(rng, root, 6, 1)})
	}
	c, lower := newCollection(t, genomes), 0
	for _, own := range genomes {
		read := singles(withErrors(rng, own[0][500:5500], 0.06))
		alone := newFixture(t, index.BuildOptions{}, own...).align(align.DefaultOptions(), read)[0]
		if c.align(align.DefaultOptions(), read)[0].Alignments[0].Score < alone.Alignments[0].Score {
			lower++
		}
	}
	if lower > 1 {
		t.Errorf("%d of %d reads score lower", lower, len(genomes))
	}
}

func TestALongReadIsReportedAndCountedInAllGenomes(t *testing.T) {
	root := testgenome.Random(rand.New(rand.NewPCG(3, 35)), 5000)
	var genomes [][]string
	for i := range 12 {
		genomes = append(genomes, []string{withBasesChanged(root, 100+i)})
	}
	genomes[5][0] = withBasesChanged(root, 3000)
	c, read := newCollection(t, genomes), singles(root[2000:4000])
	if got := slices.Collect(c.align(align.DefaultOptions(), read)[0].Genomes.All()); len(got) != 11 || slices.Contains(got, 5) {
		t.Errorf("it is held by %v", got)
	}
	if got := c.align(with(func(o *align.Options) { o.Report = align.All }), read)[0]; len(got.Alignments) != 12 {
		t.Errorf("all hits: %s", summary(got))
	}
	if got := c.align(with(func(o *align.Options) { o.MaxHits = 3 }), read)[0]; len(got.Alignments) != 0 {
		t.Errorf("with at most 3 hits: %s", summary(got))
	}
}
