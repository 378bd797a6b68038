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

// withErrors gives a read errors at some rate, of which most are gaps.
func withErrors(rng *rand.Rand, read string, rate float64) string {
	errors := int(rate * float64(len(read)))
	return testgenome.Mutate(rng, read, errors*4/10, errors*6/10)
}

// holds says whether one alignment on a strand has a stretch of the first contig, but for some bases at its ends.
func holds(result align.Result, start, end int, reversed bool, slack int) bool {
	return slices.ContainsFunc(result.Alignments, func(a align.Alignment) bool {
		return a.Contig == 0 && a.Flags&hts.Reverse != 0 == reversed && a.Start <= start+slack && a.End >= end-slack
	})
}

func longGaps(a align.Alignment) (gaps hts.Cigar) {
	return slices.DeleteFunc(slices.Clone(a.Cigar), func(op hts.CigarOp) bool {
		return op.Len() < 25 || op.Type() != hts.CigarInsertion && op.Type() != hts.CigarDeletion
	})
}

// alignedBases counts the read's bases in all its parts.
func alignedBases(result align.Result) (bases int) {
	for _, a := range result.Alignments {
		for _, op := range a.Cigar {
			if op.Type() == hts.CigarMatch || op.Type() == hts.CigarInsertion {
				bases += op.Len()
			}
		}
	}
	return bases
}

func TestNoisyReadsStayWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 70))
	contig := testgenome.Random(rng, 100_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for trial := range 60 {
		length, start := []int{500, 2000, 8000}[trial%3], rng.IntN(90_000)
		read := []byte(withErrors(rng, contig[start:start+length], []float64{0.06, 0.17}[trial%2]))
		for lost := 0; trial%10 == 2 && lost < length/9; lost++ { // old nanopore reads lose many more bases than they gain
			at := rng.IntN(len(read))
			read = slices.Delete(read, at, at+1)
		}
		result := f.align(align.DefaultOptions(), singles(string(read)))[0]
		if len(result.Alignments) != 1 || !holds(result, start, start+length, false, 60) || result.Alignments[0].MapQ < 30 {
			t.Errorf("trial %d: a read from %d gives %.200s", trial, start, summary(result))
		}
	}
}

func TestAnInversionGetsAPartOfItsOwn(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 71))
	contig := testgenome.Random(rng, 40_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for _, length := range []int{80, 250, 1000, 3000, 20_000} {
		for _, rate := range []float64{0, 0.05} {
			read := withErrors(rng, contig[1000:5000]+reverse(contig[5000:5000+length])+contig[5000+length:9000+length], rate)
			result := f.align(align.DefaultOptions(), singles(read))[0]
			if len(result.Alignments) != 3 || !holds(result, 1000, 5000, false, 20) || !holds(result, 5000, 5000+length, true, 20) ||
				!holds(result, 5000+length, 9000+length, false, 20) ||
				slices.ContainsFunc(result.Alignments, func(a align.Alignment) bool { return a.MapQ < 40 }) {
				t.Errorf("%d bases at the rate %v: got %.300s", length, rate, summary(result))
			}
		}
	}
}

func TestAnInversionBetweenInvertedRepeatsKeepsItsFlanks(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 72))
	left, arm := testgenome.Random(rng, 3000), testgenome.Random(rng, 5000)
	core, right := testgenome.Random(rng, 2000), testgenome.Random(rng, 3000)
	other := reverse(testgenome.Mutate(rng, arm, 10, 0))
	f, sample := newFixture(t, index.BuildOptions{}, left+arm+core+other+right), left+arm+reverse(core)+other+right
	for _, length := range []int{len(sample), 12_000} {
		result := f.align(align.DefaultOptions(), singles(sample[:length]))[0]
		if !holds(result, 0, 3000, false, 0) || !holds(result, 8000, 10_000, true, 10) || alignedBases(result) > length ||
			length == len(sample) && !holds(result, 15_000, 18_000, false, 0) {
			t.Errorf("%d bases: got %s", length, summary(result))
		}
	}
}

func TestAReadFindsItsOwnPlasmidAmongThoseThatShareItsModules(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 73))
	plasmids := []string{testgenome.Random(rng, 1500)}
	for _, slot := range [][2]int{{120, 4}, {900, 5}, {900, 5}, {1500, 1}} {
		var longer []string
		for range slot[1] {
			module := testgenome.Random(rng, slot[0])
			for _, plasmid := range plasmids {
				longer = append(longer, plasmid+module)
			}
		}
		plasmids = longer
	}
	f := newFixture(t, index.BuildOptions{}, plasmids...)
	for i := 0; i < len(plasmids); i += 7 {
		got := f.align(align.DefaultOptions(), singles(withErrors(rng, plasmids[i], float64(i%2)*0.04)))[0]
		if len(got.Alignments) != 1 || got.Alignments[0].Contig != i {
			t.Errorf("plasmid %d: got %.200s", i, summary(got))
		}
	}
}

func TestADeletionStaysInItsRecordAtAnyLengthOfRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 74))
	contig := testgenome.Random(rng, 60_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for _, c := range []struct{ before, deleted, after int }{{150, 100, 1050}, {350, 200, 350}, {200, 150, 200}, {3000, 20_000, 3000}} {
		for start := 100; start < 10_000; start += 1000 {
			read := testgenome.Mutate(rng, contig[start:][:c.before]+contig[start+c.before+c.deleted:][:c.after], (c.before+c.after)/100, 0)
			got := f.align(align.DefaultOptions(), singles(read))[0]
			if len(got.Alignments) != 1 ||
				!slices.Equal(longGaps(got.Alignments[0]), hts.Cigar{hts.NewCigarOp(hts.CigarDeletion, c.deleted)}) {
				t.Errorf("%+v from %d: got %s", c, start, summary(got))
			}
		}
	}
	if got := f.align(align.DefaultOptions(), singles(contig[:3000]+contig[23_000:23_200]))[0]; len(got.Alignments) != 2 {
		t.Errorf("a flank that cannot pay for its gap: got %s", summary(got))
	}
}

func TestGapsThatCancelOutAreFoundBetweenTwoAnchors(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 75))
	left, repeat, right := testgenome.Random(rng, 2000), testgenome.Random(rng, 180), testgenome.Random(rng, 2000)
	// The stretch between the gaps is too frequent to give an anchor.
	f := newFixture(t, index.BuildOptions{}, left+testgenome.Random(rng, 40)+repeat+right, strings.Repeat(repeat, 300))
	got := f.align(align.DefaultOptions(), singles(left+repeat+testgenome.Random(rng, 40)+right))[0]
	if len(got.Alignments) != 1 || got.Alignments[0].Edits > 85 {
		t.Errorf("got %s", summary(got))
	}
}

func TestNoPartEndsInARunOfN(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(7, 76)), 12_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for _, run := range []int{600, 1000, 3000} {
		got := f.align(align.DefaultOptions(), singles(contig[:4000]+strings.Repeat("N", run)+contig[4000+run:]))[0]
		if len(got.Alignments) != 2 || alignedBases(got) != len(contig)-run {
			t.Errorf("%d Ns: got %s", run, summary(got))
		}
	}
}

func TestAShortPartIsKeptUnlessItIsAScrapOfARepeat(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 77))
	contig, frequent, rare := testgenome.Random(rng, 20_000), testgenome.Random(rng, 300), testgenome.Random(rng, 400)
	f := newFixture(t, index.BuildOptions{}, contig, strings.Repeat(frequent, 200), rare)
	for name, c := range map[string]struct {
		rest  string
		parts int
	}{
		"a unique part": {reverse(contig[15_000:15_200]), 2}, "a frequent one": {frequent, 1},
		"a diverged one": {testgenome.Mutate(rng, rare, 32, 0), 1},
	} {
		got := f.align(align.DefaultOptions(), singles(contig[:3000]+c.rest))[0]
		if len(got.Alignments) != c.parts || got.Alignments[c.parts-1].MapQ < 40 {
			t.Errorf("%s: got %+v", name, got.Alignments)
		}
	}
}

func TestAContigInManyPartsHasThemAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 78))
	contigs := make([]string, 500)
	for i := range contigs {
		contigs[i] = testgenome.Random(rng, 400)
	}
	// One part has a rival.
	got := newFixture(t, index.BuildOptions{}, append(contigs, contigs[77])...).align(align.DefaultOptions(), singles(strings.Join(contigs, "")))[0].Alignments
	unsure := slices.DeleteFunc(slices.Clone(got), func(a align.Alignment) bool { return a.MapQ == 60 })
	if len(got) != len(contigs) || len(unsure) != 1 || unsure[0].MapQ != 0 {
		t.Errorf("got %d parts, of which these are unsure: %+v", len(got), unsure)
	}
}

func TestALongReadEndToEnd(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 79))
	contig := testgenome.Random(rng, 60_000)
	f := newFixture(t, index.BuildOptions{}, contig[:59_999]+"A")
	for read, want := range map[string]string{
		contig[:3000] + contig[50_000:53_000]: "",
		contig[58_500:59_999] + "ACCCCA":      "c0:58500:1500M5I",
	} {
		if got := summary(f.align(with(func(o *align.Options) { o.Mode = align.EndToEnd }), singles(read))[0]); got != want {
			t.Errorf("got %.100q, want %q", got, want)
		}
	}
}

func TestMinimap2PricesGapsInTwoPiecesAndBoundsSecondaries(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 80))
	contig := testgenome.Random(rng, 5000)
	read, o := contig[:1500]+contig[2000:3500], align.DefaultOptions()
	o.Scoring, o.Report = align.Scoring{Match: 2, Mismatch: 4, GapOpen: 4, GapExtend: 2}, 6
	x := newFixture(t, index.BuildOptions{}, contig, testgenome.Mutate(rng, contig, 100, 0)).index
	for share, want := range map[float64]int{0.8: 2, 0.99: 1} {
		o.Minimap2 = &align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: share, LongestGap: 20_000, Drop: 400}
		aligner, err := align.New(x, o)
		if err != nil {
			t.Fatal(err)
		}
		if got := aligner.Align(singles(read))[0].Alignments; len(got) != want || got[0].Score != 6000-524 {
			t.Errorf("share %v: got %+v", share, got)
		}
	}
}

func TestAnExpandedRepeatIsOneLongInsertion(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 81))
	for unit, copies := range map[string]int{"CAG": 20, "GGGGCC": 3} {
		left, right := testgenome.Random(rng, 3000), testgenome.Random(rng, 3000)
		f := newFixture(t, index.BuildOptions{}, left+strings.Repeat(unit, copies)+right)
		for _, rate := range []float64{0, 0.04} {
			got := f.align(align.DefaultOptions(), singles(withErrors(rng, left+strings.Repeat(unit, 6000/len(unit))+right, rate)))[0]
			if len(got.Alignments) != 1 || !holds(got, 0, 6000, false, 20) || got.Alignments[0].MapQ < 60 {
				t.Errorf("%s at the rate %v: got %.200s", unit, rate, summary(got))
			}
		}
	}
}

func TestALongConcatemerHasAPartForEachPass(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 82))
	for _, length := range []int{700, 1300, 5000} {
		plasmid := testgenome.Random(rng, length)
		f := newFixture(t, index.BuildOptions{}, plasmid)
		for _, rate := range []float64{0, 0.02, 0.05} {
			got := f.align(align.DefaultOptions(), singles(withErrors(rng, strings.Repeat(plasmid, 12), rate)))[0]
			if len(got.Alignments) != 12 ||
				slices.ContainsFunc(got.Alignments, func(a align.Alignment) bool { return len(longGaps(a)) > 0 }) {
				t.Errorf("%d bases at the rate %v: got %d parts", length, rate, len(got.Alignments))
			}
		}
	}
}

func TestALongOverlapGoesToTheStrongerPartUnlessTheOtherFitsFarBetter(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 83))
	flank, repeat, beyond := testgenome.Random(rng, 8000), testgenome.Random(rng, 1500), testgenome.Random(rng, 1200)
	for mismatches, end := range map[int]int{3: 9500, 40: 8000} {
		// A mismatch at the very end would rightly move the junction before it.
		allele := testgenome.Mutate(rng, repeat[:1450], mismatches, 0) + repeat[1450:]
		f := newFixture(t, index.BuildOptions{}, flank+allele, repeat+beyond)
		for _, read := range []string{flank + repeat + beyond, reverse(flank + repeat + beyond)} {
			if got := f.align(align.DefaultOptions(), singles(read))[0]; len(got.Alignments) != 2 || got.Alignments[0].End != end {
				t.Errorf("%d mismatches: got %s", mismatches, summary(got))
			}
		}
	}
}

func TestADearMismatchMakesNoScrap(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 84))
	contig, other := testgenome.Random(rng, 3000), testgenome.Random(rng, 800)
	f := newFixture(t, index.BuildOptions{}, contig, other)
	o := with(func(o *align.Options) { o.Scoring = align.Scoring{Match: 1, Mismatch: 19, GapOpen: 39, GapExtend: 3} })
	aligner, err := align.New(f.index, o)
	if err != nil {
		t.Fatal(err)
	}
	if got := aligner.Align(singles(contig + testgenome.Mutate(rng, other, 10, 0)))[0]; len(got.Alignments) != 2 {
		t.Errorf("got %s", summary(got))
	}
}

func TestAGapInATandemRepeatLiesWhereItLeavesNoMismatch(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 85))
	for trial := range 40 {
		unit, copies := testgenome.Random(rng, 60+5*trial), make([]string, 6)
		for i := range copies {
			copies[i] = testgenome.Mutate(rng, unit, 2, 0)
		}
		left, array, right := testgenome.Random(rng, 2000+trial), strings.Join(copies, ""), testgenome.Random(rng, 2000)
		at := rng.IntN(len(array) - len(unit))
		contig, read := left+array+right, left+array[:at]+array[at+len(unit):]+right
		if trial%2 == 1 {
			contig, read = read, contig
		}
		got := newFixture(t, index.BuildOptions{}, contig).align(align.DefaultOptions(), singles(read))[0]
		if len(got.Alignments) != 1 || got.Alignments[0].Edits != len(unit) {
			t.Errorf("a unit of %d bases: got %s with %d edits", len(unit), summary(got), got.Alignments[0].Edits)
		}
	}
}

func TestAShortAmpliconKeepsItsLongGapUnderMinimap2sRulesForLongReads(t *testing.T) {
	contig, o := testgenome.Random(rand.New(rand.NewPCG(17, 86)), 5000), align.DefaultOptions()
	o.Scoring = align.Scoring{Match: 2, Mismatch: 4, GapOpen: 4, GapExtend: 2}
	o.Minimap2 = &align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: 0.8, LongestGap: 20_000, Drop: 400}
	aligner, err := align.New(newFixture(t, index.BuildOptions{}, contig).index, o)
	if err != nil {
		t.Fatal(err)
	}
	for flank, deleted := range map[int]int{60: 60, 100: 80, 150: 150} {
		got := aligner.Align(singles(contig[1000:][:flank] + contig[1000+flank+deleted:][:flank]))[0]
		if len(got.Alignments) != 1 || !slices.Equal(longGaps(got.Alignments[0]), hts.Cigar{hts.NewCigarOp(hts.CigarDeletion, deleted)}) {
			t.Errorf("%d bases lost between flanks of %d: got %s", deleted, flank, summary(got))
		}
	}
}

func TestAFewMoreAlignedBasesDoNotPayForASplit(t *testing.T) {
	rng := rand.New(rand.NewPCG(18, 89))
	flank, repeat, tail := testgenome.Random(rng, 600), testgenome.Random(rng, 2400), testgenome.Random(rng, 12)
	f := newFixture(t, index.BuildOptions{}, flank+testgenome.Mutate(rng, repeat, 20, 0), repeat+tail)
	if got := f.align(align.DefaultOptions(), singles(flank+repeat+tail))[0]; len(got.Alignments) != 1 || !holds(got, 0, 3000, false, 5) {
		t.Errorf("got %s", summary(got))
	}
}

func TestANoisyInversionBetweenCleanFlanksGetsDenserSeeds(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 93))
	contig := testgenome.Random(rng, 12_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for trial := range 20 {
		got := f.align(align.DefaultOptions(), singles(contig[:4000]+withErrors(rng, reverse(contig[4000:6500]), 0.18)+contig[6500:]))[0]
		if !holds(got, 4000, 6500, true, 100) {
			t.Errorf("trial %d: got %.200s", trial, summary(got))
		}
	}
}
