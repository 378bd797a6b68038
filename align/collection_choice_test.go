package align_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// withBasesChanged returns a sequence with the complement at some places.
func withBasesChanged(sequence string, places ...int) string {
	bases := []byte(sequence)
	for _, at := range places {
		bases[at] = reverse(sequence[at : at+1])[0]
	}
	return string(bases)
}

func checkPlaceAndHolders(t *testing.T, name string, result align.Result, place string, holders ...int) {
	t.Helper()
	got := slices.Collect(result.Genomes.All())
	if summary(result) != place || !slices.Equal(got, holders) {
		t.Errorf("%s: got %q in genomes %v, want %q in %v", name, summary(result), got, place, holders)
	}
}

func TestANoisyReadIsSoughtInOtherGenomes(t *testing.T) {
	const trials, length = 100, 150
	rng := rand.New(rand.NewPCG(4, 35))
	worse := testgenome.Random(rng, trials*length)
	var reads []string
	var better string
	for i := range trials {
		// Most of the read is exact in the worse genome, so its place is soon sure. The better one has
		// fewer mismatches, but they are spread so evenly that only overlapping seeds find it.
		read := withBasesChanged(worse[i*length:][:length], 10, 14, 18, 22, 26, 30, 34, 38, 42, 46)
		var spread []int
		for at := 5 + rng.IntN(15); at < length-5; at += 19 + rng.IntN(4) {
			spread = append(spread, at)
		}
		reads = append(reads, read)
		better += withBasesChanged(read, spread...)
	}
	c := newCollection(t, [][]string{{worse}, {better}})
	options, missed := with(func(o *align.Options) { o.Mode = align.EndToEnd }), 0
	for _, result := range c.align(options, singles(reads...)) {
		if !slices.Equal(slices.Collect(result.Genomes.All()), []int{1}) {
			missed++
		}
	}
	if missed > 0 {
		t.Errorf("%d reads of %d are not in the genome that holds them best", missed, trials)
	}
}

func TestAPairsHoldersCountBothMates(t *testing.T) {
	a := testgenome.Random(rand.New(rand.NewPCG(5, 36)), 6000)
	mates := pairs(matesOf(a[3000:3400], 100)...)
	const inFirst, inSecond = 3050, 3350
	for name, want := range map[string]struct {
		changes [][]int
		contig  string
		holders []int
	}{
		"each holds another mate best":   {[][]int{{inSecond}, {inFirst}, {inFirst, inSecond}}, "c0", []int{0, 1}},
		"the other way round":            {[][]int{{inFirst}, {inSecond}, {inFirst, inSecond}}, "c0", []int{0, 1}},
		"one mate's loss is made up for": {[][]int{{inSecond, inSecond + 20}, {inFirst}}, "c1", []int{1}},
		"a change between the mates":     {[][]int{{inFirst}, {3200}, {}}, "c1", []int{1, 2}},
	} {
		var genomes [][]string
		for _, places := range want.changes {
			genomes = append(genomes, []string{withBasesChanged(a, places...)})
		}
		results := newCollection(t, genomes).align(usualLibrary(), mates)
		checkPlaceAndHolders(t, name, results[0], want.contig+":3000:100M", want.holders...)
		checkPlaceAndHolders(t, name, results[1], "-"+want.contig+":3300:100M", want.holders...)
	}
}

func TestAProperPairDecidesTheGenome(t *testing.T) {
	a := testgenome.Random(rand.New(rand.NewPCG(6, 37)), 6000)
	// The first genome has both mates exactly, but on two contigs. The others differ in the insert.
	changed := withBasesChanged(a, 3050)
	c := newCollection(t, [][]string{{a[:3200], a[3200:]}, {changed[:3170] + changed[3230:]}, {changed}})
	results := c.align(usualLibrary(), pairs(matesOf(a[3000:3400], 100)...))
	checkPlaceAndHolders(t, "first mate", results[0], "c2:3000:100M", 1, 2)
	checkPlaceAndHolders(t, "second mate", results[1], "-c2:3240:100M", 1, 2)
}

func TestMatesThatAreApartShareAGenomeWhereTheyCan(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 38))
	a, b, d := testgenome.Random(rng, 2000), testgenome.Random(rng, 2000), testgenome.Random(rng, 2000)
	c := newCollection(t, [][]string{{a}, {b}, {a, b}, {a, b}, {d}})
	for _, options := range []align.Options{usualLibrary(), withinErrors(align.Mismatches, 2), withinErrors(align.Edits, 2)} {
		results := c.align(options, pairs(a[500:600], b[700:800], a[500:600], d[700:800]))
		checkPlaceAndHolders(t, "shared, first mate", results[0], "c2:500:100M", 0, 2, 3)
		checkPlaceAndHolders(t, "shared, second mate", results[1], "c3:700:100M", 1, 2, 3)
		checkPlaceAndHolders(t, "not shared, first mate", results[2], "c0:500:100M", 0, 2, 3)
		checkPlaceAndHolders(t, "not shared, second mate", results[3], "c6:700:100M", 4)
	}
}

func TestMapQOnACollectionIsThatWithinTheGenome(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 39))
	a := testgenome.Random(rng, 6000)
	for _, length := range []int{100, 1500} {
		read := a[1000:][:length]
		once := newCollection(t, [][]string{{a}, {a}, {a, read}}).align(align.DefaultOptions(), singles(read))[0]
		if len(once.Alignments) != 1 || once.Alignments[0].Contig != 0 || once.Alignments[0].MapQ != 60 {
			t.Errorf("%d bases, repeated in another genome: got %+v", length, once.Alignments)
		}
		twice := newCollection(t, [][]string{{a, read}, {a}}).align(align.DefaultOptions(), singles(read))[0]
		if len(twice.Alignments) != 1 || twice.Alignments[0].Contig > 1 || twice.Alignments[0].MapQ != 0 {
			t.Errorf("%d bases, repeated in its own genome: got %+v", length, twice.Alignments)
		}
	}
}

func TestAWorseCopyInTheChosenGenomeIsARival(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 40))
	a, island := testgenome.Random(rng, 6000), testgenome.Random(rng, 3000)
	// The second genome has the read exactly on one contig, and with a mismatch on another. The first lacks its mate.
	fragment := a[3000:3100] + island[:300]
	c := newCollection(t, [][]string{{a}, {withBasesChanged(a, 3050), a[2900:3100] + island}})
	first := c.align(usualLibrary(), pairs(matesOf(fragment, 100)...))[0]
	checkPlaceAndHolders(t, "first mate", first, "c2:100:100M", 1)
	if got := first.Alignments[0]; !got.HasRival || got.RivalScore != 95 {
		t.Errorf("got %+v, want a rival of score 95", got)
	}
}

func TestHitsAreReportedAndCountedInAllGenomes(t *testing.T) {
	a := testgenome.Random(rand.New(rand.NewPCG(10, 41)), 6000)
	c := newCollection(t, [][]string{{a}, {withBasesChanged(a, 3030, 3060)}, {withBasesChanged(a, 3050)}, {a}})
	hits := []string{"c0:3000:100M", "c3:3000:100M", "c2:3000:100M", "c1:3000:100M"}
	for _, mode := range []align.Mode{align.Local, align.EndToEnd, align.Mismatches, align.Edits} {
		search := func(report, limit int) align.Result {
			options := with(func(o *align.Options) { o.Mode, o.MaxErrors, o.Report, o.MaxHits = mode, 2, report, limit })
			return c.align(options, singles(a[3000:3100]))[0]
		}
		for _, report := range []int{1, 2, 3, align.All} {
			result := search(report, 0)
			checkPlaceAndHolders(t, "-k", result, strings.Join(hits[:min(report, len(hits))], " "), 0, 3)
			for i, got := range result.Alignments {
				if (got.Flags&hts.Secondary != 0) != (i > 0) || i == 0 && got.MapQ < 30 {
					t.Errorf("mode %d, -k %d: hit %d is %+v", mode, report, i, got)
				}
			}
		}
		checkPlaceAndHolders(t, "-m 4", search(1, 4), hits[0], 0, 3)
		over := search(1, 3)
		checkPlaceAndHolders(t, "-m 3", over, "")
		if !over.TooManyHits {
			t.Errorf("mode %d: 4 hits pass -m 3", mode)
		}
	}
}

func TestAnUnmappedReadHasNoGenomes(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 42))
	a := testgenome.Random(rng, 6000)
	c := newCollection(t, [][]string{{a}, {a}})
	// Each foreign read shares enough with the genomes to be seeded, and too little to be reported.
	short, long := a[100:125]+strings.Repeat("N", 75), a[100:125]+strings.Repeat("N", 1500)
	for i, result := range c.align(align.DefaultOptions(), singles(short, long)) {
		if len(result.Alignments) > 0 || result.Genomes != nil {
			t.Errorf("read %d: got %q in %b", i, summary(result), result.Genomes)
		}
	}
}
