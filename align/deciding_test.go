package align_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// These tests hold each kind of index and read to the rules of reporting that a plain index has.

func contigsOf(result align.Result) (contigs []int) {
	for _, a := range result.Alignments {
		contigs = append(contigs, a.Contig)
	}
	slices.Sort(contigs)
	return contigs
}

func TestBothConversionsCountTogether(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 110))
	source := testgenome.Random(rng, 100)
	read := strings.ReplaceAll(source, "C", "T")
	// The read fits this only if its A may stand for a G.
	other := strings.ReplaceAll(read, "A", "G")
	for name, contigs := range map[string][]string{
		"two copies, and a weak place of the other conversion": {source, source, other[:45]},
		"a copy under each conversion":                         {source, other},
	} {
		f := newFixture(t, index.BuildOptions{Bisulfite: true}, flankedCopies(rng, contigs...)...)
		limited := f.align(with(func(o *align.Options) { o.NonDirectional, o.MaxHits = true, 1 }), singles(read))[0]
		if !limited.TooManyHits || len(limited.Alignments) > 0 {
			t.Errorf("%s: -m 1 gives %s", name, summary(limited))
		}
		all := f.align(with(func(o *align.Options) { o.NonDirectional, o.Report, o.Strata = true, align.All, true }), singles(read))[0]
		if !slices.Equal(contigsOf(all), []int{0, 1}) || all.Alignments[0].MapQ != 0 {
			t.Errorf("%s: -a gives %s", name, summary(all))
		}
	}
}

func TestAPlaceThatFitsBothConversionsIsOneHit(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 110))
	fragment := testgenome.Random(rng, 400) // nothing is converted, as in fully methylated DNA
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, flankedCopies(rng, fragment)...)
	options := with(func(o *align.Options) { o.NonDirectional, o.Report, o.MaxHits = true, align.All, 1 })
	for start := range 20 {
		mates := matesOf(fragment[start:], 100)
		results := f.align(options, slices.Concat(pairs(mates...), singles(mates[0])))
		for _, result := range results {
			if len(result.Alignments) != 1 || result.Alignments[0].MapQ != 60 || result.Alignments[0].HasRival {
				t.Fatalf("got %+v", result)
			}
		}
		if results[0].Alignments[0].Conversion != results[1].Alignments[0].Conversion {
			t.Errorf("the mates show different conversions: %+v", results[:2])
		}
	}
}

func TestEveryGenomeCountsAtAnyLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 110))
	own := testgenome.Random(rng, 6000)
	genomes := [][]string{{testgenome.Mutate(rng, own, 40, 0)}, {own}, {own}}
	for range 12 { // more than a long read is tried in, if only the best is wanted
		genomes = append(genomes, []string{testgenome.Mutate(rng, own, 30, 0)})
	}
	c := newCollection(t, genomes)
	for _, length := range []int{align.LongRead - 1, align.LongRead, 4000} {
		read := singles(own[1000 : 1000+length])
		all := c.align(everyHit(align.Local, 0), read)[0]
		got := slices.Compact(contigsOf(all))
		if len(got) != len(genomes) || len(all.Alignments) != len(genomes) || all.Alignments[0].Contig != 1 {
			t.Errorf("%d bases: -a gives %s", length, summary(all))
		}
		for limit, tooMany := range map[int]bool{len(genomes) - 1: true, len(genomes): false} {
			if got := c.align(with(func(o *align.Options) { o.MaxHits = limit }), read)[0]; got.TooManyHits != tooMany {
				t.Errorf("%d bases: -m %d gives %+v", length, limit, got)
			}
		}
	}
}

func TestTheHitLimitCountsAPairInEveryGenome(t *testing.T) {
	genome := testgenome.Random(rand.New(rand.NewPCG(4, 110)), 2000)
	c, options := newCollection(t, [][]string{{genome}, {genome}, {genome}}), usualLibrary()
	for limit, tooMany := range map[int]bool{2: true, 3: false} {
		options.MaxHits = limit
		for _, got := range c.align(options, pairs(matesOf(genome[500:900], 100)...)) {
			if got.TooManyHits != tooMany {
				t.Errorf("-m %d gives %+v", limit, got)
			}
		}
	}
}

func TestALongReadTakesTheGenomeOnWhichItScoresBest(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 110))
	read := testgenome.Random(rng, 3000)
	// An insertion of 300 bases breaks one seed at most, and two mismatches break two.
	c := newCollection(t, [][]string{{read[:1600] + testgenome.Random(rng, 300) + read[1600:]}, {transvertedAt(read, 1000, 2000)}})
	got := c.align(align.DefaultOptions(), singles(read))[0]
	if summary(got) != "c1:0:3000M" || !slices.Equal(slices.Collect(got.Genomes.All()), []int{1}) {
		t.Errorf("got %s, in %v", summary(got), got.Genomes)
	}
}

func TestMatesOfAnyLengthAreJudgedTogether(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 110))
	fragment := testgenome.Random(rng, 4000)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, fragment[3000:], fragment)...)
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 4000, SD: 200, Min: 3200, Max: 4800} })
	for _, length := range []int{100, align.LongRead} {
		for _, got := range f.align(options, pairs(fragment[:1500], reverse(fragment[4000-length:]))) {
			if a := mappedPrimary(t, got); a.Contig != 1 || a.MapQ != 60 || a.Flags&hts.ProperPair == 0 {
				t.Errorf("beside a mate of %d bases: got %+v", length, a)
			}
		}
	}
}

func TestAReadPastTheLimitIsRefusedAndItsNeighboursAreNot(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(7, 110)), align.LongestConverted+1)
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, contig)
	for i, got := range f.align(align.DefaultOptions(), singles(contig[1:], contig, contig[:100])) {
		if refused := i == 1; (got.Err != nil) != refused || (len(got.Alignments) == 0) != refused {
			t.Errorf("read %d: got %s and %v", i, summary(got), got.Err)
		}
	}
}

func TestARareMateKeepsItsHitBesideACrowdedOneElsewhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 110))
	repeat, rare := testgenome.Random(rng, 40), testgenome.Random(rng, 40)
	f := newFixture(t, index.BuildOptions{}, strings.Join(flankedCopies(rng, slices.Repeat([]string{repeat}, 3000)...), ""), rare)
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		if got := f.align(withinErrors(mode, 1), pairs(repeat, rare))[1]; summary(got) != "c1:0:40M" {
			t.Errorf("mode %d: got %s", mode, summary(got))
		}
	}
}

func TestCrowdedMatesThatAreApartHaveTheHitsOfSingleReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 110))
	repeat, rare := testgenome.Random(rng, 40), testgenome.Random(rng, 40)
	crowd := strings.Join(flankedCopies(rng, slices.Repeat([]string{repeat}, 600)...), "")
	f := newFixture(t, index.BuildOptions{}, crowd, rare)
	mates := []string{repeat, rare, rare, repeat}
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		options := everyHit(mode, 1)
		alone := f.align(options, singles(mates...))
		for i, got := range f.align(options, pairs(mates...)) {
			if !slices.Equal(contigsOf(got), contigsOf(alone[i])) {
				t.Errorf("mode %d: read %d has %d hits as a mate, and %d alone", mode, i, len(got.Alignments), len(alone[i].Alignments))
			}
		}
	}
}

func TestWithoutPairingAProperPairDoesNotDecideTheGenome(t *testing.T) {
	a := testgenome.Random(rand.New(rand.NewPCG(10, 110)), 2000)
	// The first genome has both mates exactly, but on two contigs.
	c := newCollection(t, [][]string{{a[:1200], a[1200:]}, {withBasesChanged(a, 1050)}})
	reads := pairs(matesOf(a[1000:1400], 100)...)
	options := usualLibrary()
	checkPlaceAndHolders(t, "paired", c.align(options, reads)[0], "c2:1000:100M", 1)
	options.NoPairing = true
	results := c.align(options, reads)
	checkPlaceAndHolders(t, "first mate", results[0], "c0:1000:100M", 0)
	checkPlaceAndHolders(t, "second mate", results[1], "-c1:100:100M", 0, 1)
}

func TestTheHitLimitCountsPairsInGenomesThatAreBestForNeitherMate(t *testing.T) {
	genome := testgenome.Random(rand.New(rand.NewPCG(9, 110)), 2000)
	genomes := [][]string{{genome}}
	for i := range 6 { // in turn, one mate or the other has a mismatch
		genomes = append(genomes, []string{transvertedAt(genome, 520+i/2+300*(i%2))})
	}
	c, options := newCollection(t, append(genomes, []string{genome})), usualLibrary()
	for limit := 1; limit <= len(genomes)+1; limit++ {
		options.MaxHits = limit
		if got := c.align(options, pairs(matesOf(genome[500:900], 100)...))[0]; got.TooManyHits != (limit <= len(genomes)) {
			t.Errorf("-m %d gives %+v", limit, got)
		}
	}
}
