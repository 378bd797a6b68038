package align_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestLongReadsLieWhereTheyCameFrom(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 60))
	contig := strings.Join(testgenome.Awkward(rng, 60_000), "")
	contig = strings.ReplaceAll(contig, strings.Repeat("N", 40), "")
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 5000), contig)
	for trial := range 60 {
		length := align.LongRead + 50 + rng.IntN(9000)
		start := rng.IntN(len(contig) - length)
		read := testgenome.Mutate(rng, testgenome.Sample(rng, []string{contig[start : start+length]}, length),
			rng.IntN(length/100), rng.IntN(length/200))
		options := with(func(o *align.Options) { o.Mode = []align.Mode{align.Local, align.EndToEnd}[trial%2] })
		result := f.align(options, singles(read))[0]
		if len(result.Alignments) != 1 {
			t.Fatalf("trial %d: %s", trial, summary(result))
		}
		a := result.Alignments[0]
		if a.Contig != 1 || max(a.Start-start, start-a.Start, a.End-start-length, start+length-a.End) > 50 || a.MapQ < 20 {
			t.Errorf("trial %d: a read from %d to %d has MAPQ %d at %s", trial, start, start+length, a.MapQ, summary(result))
		}
		if options.Mode == align.EndToEnd && strings.Contains(a.Cigar.String(), "S") {
			t.Errorf("trial %d: %v is clipped", trial, a.Cigar)
		}
		// Nothing is proved of a long read, unless it is perfect.
		known := len(read) - strings.Count(read, "N")
		if result.Bound < known || result.Proved != (netOf(a, options.Scoring) == known) {
			t.Errorf("trial %d: proved %v with a bound of %d, at a score of %d of %d", trial, result.Proved, result.Bound, a.Score, known)
		}
	}
}

func TestLongReadsAcrossStructuralVariants(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 61))
	// The ends of each part differ from what lies beside them, so that every break has one place.
	part := func(length int) string { return "AC" + testgenome.Random(rng, length-4) + "CA" }
	filler := func(length int) string { return "GG" + testgenome.Random(rng, length-4) + "GG" }
	a, b, c, twice := part(3000), part(2500), part(2000), part(4000)
	f := newFixture(t, index.BuildOptions{}, a+filler(9000)+b+filler(30_000)+c, twice, twice)
	for want, read := range map[string]string{
		"c0:0:3000M9000D2500M":                    a + b,
		"c0:0:1500M700I1500M":                     a[:1500] + strings.Repeat("N", 700) + a[1500:],
		"c0:12000:2500M2000S c0:44500:2500S2000M": b + c,
		"c0:0:3000M2500S -c0:12000:2500M3000S":    a + testgenome.ReverseComplement(b),
		"":                                        testgenome.Random(rng, 5000),
	} {
		if got := summary(f.align(align.DefaultOptions(), singles(read))[0]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	tie := f.align(with(func(o *align.Options) { o.Report = align.All }), singles(twice))[0].Alignments
	if len(tie) != 2 || tie[0].MapQ != 0 || tie[1].Flags&hts.Secondary == 0 {
		t.Errorf("a read with two places gives %+v", tie)
	}
}

func TestALongReadOnACollectionTakesItsOwnGenome(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 62))
	ancestor := testgenome.Random(rng, 20_000)
	own := testgenome.Mutate(rng, ancestor, 100, 0)
	c := newCollection(t, [][]string{{ancestor}, {own}, {testgenome.Mutate(rng, ancestor, 100, 5)}, {own}})
	result := c.align(align.DefaultOptions(), singles(testgenome.Mutate(rng, own[2000:14_000], 10, 5)))[0]
	if a := result.Alignments[0]; a.Contig != 1 || a.MapQ != 60 || !slices.Equal(slices.Collect(result.Genomes.All()), []int{1, 3}) {
		t.Errorf("MAPQ %d at %s, in %v", a.MapQ, summary(result), result.Genomes)
	}
}

func TestOnlyAPerfectLongReadIsProved(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(4, 63)), 5000)
	f := newFixture(t, index.BuildOptions{}, contig)
	perfect := contig[1000:][:align.LongRead]
	for name, read := range map[string]string{
		"perfect":    perfect,
		"a mismatch": withBasesChanged(perfect, 500),
		"a deletion": contig[1000:1500] + contig[1501:2001],
		"a clip":     withBasesChanged(perfect, 0, 1, 2),
	} {
		result := f.align(align.DefaultOptions(), singles(read))[0]
		if result.Proved != (read == perfect) || result.Bound != len(read) || result.Radius != -1 {
			t.Errorf("%s: proved %v, with a bound of %d and a radius of %d", name, result.Proved, result.Bound, result.Radius)
		}
	}
	if short := f.align(align.DefaultOptions(), singles(perfect[1:]))[0]; short.Radius < 0 {
		t.Errorf("a read of %d bases is taken for a long one", len(perfect)-1)
	}
}

func TestALongReadsGapsAreLeftAligned(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 64))
	// The flanks cannot go on with any of the repeats, so the leftmost place of a gap is where they start.
	left, right := testgenome.Random(rng, 1499)+"T", "T"+testgenome.Random(rng, 1499)
	for _, unit := range []string{"A", "CA", "GACCG"} {
		f := newFixture(t, index.BuildOptions{}, left+strings.Repeat(unit, 10)+right)
		n := len(unit)
		for want, read := range map[string]string{
			fmt.Sprintf("c0:0:1500M%dD%dM", n, 1500+9*n):  left + strings.Repeat(unit, 9) + right,
			fmt.Sprintf("c0:0:1500M%dI%dM", n, 1500+10*n): left + strings.Repeat(unit, 11) + right,
		} {
			results := f.align(align.DefaultOptions(), singles(read, reverse(read)))
			if summary(results[0]) != want || summary(results[1]) != "-"+want {
				t.Errorf("got %s and %s, want %s", summary(results[0]), summary(results[1]), want)
			}
		}
	}
}

func TestAShortPartOfALongReadIsFound(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 65))
	body, other := testgenome.Random(rng, 1200), testgenome.Random(rng, 60)
	f := newFixture(t, index.BuildOptions{}, body, other)
	// Wherever sparse seeds fall, most of these parts lie between two.
	for length := 1100; length < 1200; length += 10 {
		want := fmt.Sprintf("c0:%d:%dM60S c1:0:%dS60M", len(body)-length, length, length)
		if got := summary(f.align(align.DefaultOptions(), singles(body[len(body)-length:]+other))[0]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestALongReadInAFrequentRepeatIsPlaced(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 66))
	repeat := testgenome.Random(rng, 1200)
	f := newFixture(t, index.BuildOptions{}, slices.Repeat([]string{repeat}, 40)...)
	result := f.align(align.DefaultOptions(), singles(repeat))[0]
	if len(result.Alignments) != 1 || result.Alignments[0].Score != len(repeat) || result.Alignments[0].MapQ != 0 {
		t.Errorf("got %+v", result.Alignments)
	}
}

func TestALongReadKeepsToTheStrandsThatAreSearched(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 67))
	read := testgenome.Random(rng, 1500)
	f := newFixture(t, index.BuildOptions{}, read, reverse(withBasesChanged(read, 700)))
	const forward, backward = "c0:0:1500M", "-c1:0:1500M"
	for name, c := range map[string]struct {
		options       align.Options
		first, second string
	}{
		"both strands": {align.DefaultOptions(), forward, forward},
		"no forward":   {with(func(o *align.Options) { o.NoForward = true }), backward, forward},
		"no reverse":   {with(func(o *align.Options) { o.NoReverse = true }), forward, backward},
	} {
		// The strand that is left out is the first mate's, and the second faces it.
		results := f.align(c.options, append(singles(read), pairs(read, read)...))
		got := []string{summary(results[0]), summary(results[1]), summary(results[2])}
		if want := []string{c.first, c.first, c.second}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestALongReadIsSplitAtUnrelatedSequence(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 68))
	left, right := testgenome.Random(rng, 2000), testgenome.Random(rng, 1500)
	// No base of the one filler is in the other, so the parts end exactly.
	f := newFixture(t, index.BuildOptions{}, left+strings.Repeat("A", 600)+right)
	read := left + strings.Repeat("G", 600) + right
	if got := summary(f.align(align.DefaultOptions(), singles(read))[0]); got != "c0:0:2000M2100S c0:2600:2600S1500M" {
		t.Errorf("got %q", got)
	}
	whole := f.align(with(func(o *align.Options) { o.Mode = align.EndToEnd }), singles(read))[0]
	if len(whole.Alignments) != 1 || whole.Alignments[0].Start != 0 || whole.Alignments[0].End != len(read) {
		t.Errorf("end to end: got %q", summary(whole))
	}
}

func TestALongReadsEndsAreClippedOnlyIfThatPays(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(10, 69)), 3000)
	f := newFixture(t, index.BuildOptions{}, contig)
	overhanging := contig[1500:] + strings.Repeat("N", 50)
	endToEnd := with(func(o *align.Options) { o.Mode = align.EndToEnd })
	for name, c := range map[string]struct {
		options    align.Options
		read, want string
	}{
		"a mismatch costs less than a clip": {align.DefaultOptions(), withBasesChanged(contig[500:2050], 1, 1548), "c0:500:1550M"},
		"over the contig's end":             {align.DefaultOptions(), overhanging, "c0:1500:1500M50S"},
		"over its end without clips":        {endToEnd, overhanging, "c0:1500:1500M50I"},
	} {
		if got := summary(f.align(c.options, singles(c.read))[0]); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestALongReadThatFitsAnAltContigIsFoundOnThePrimaryAssemblyToo(t *testing.T) {
	rng := rand.New(rand.NewPCG(20, 87))
	for trial := range 10 {
		read := testgenome.Random(rng, 3000)
		f := newFixture(t, altContigs("c1"), testgenome.Mutate(rng, read, 180, 0), read)
		got := f.align(align.DefaultOptions(), singles(read))[0]
		if len(got.Alignments) != 2 || !holds(got, 0, len(read), false, 20) ||
			got.Alignments[0].Contig != 0 || got.Alignments[0].MapQ != 60 {
			t.Errorf("trial %d: got %.200s", trial, summary(got))
		}
	}
}

func TestALongReadsDivergedCopyIsReportedOnRequest(t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 88))
	read := testgenome.Random(rng, 10_000)
	f := newFixture(t, index.BuildOptions{}, read, testgenome.Mutate(rng, read, 700, 0))
	got := f.align(with(func(o *align.Options) { o.Report = 5 }), singles(read))[0]
	if len(got.Alignments) != 2 || got.Alignments[1].Contig != 1 {
		t.Errorf("got %.200s", summary(got))
	}
}

func TestANoisyAmpliconIsNotSureOfOneAmongManyLikeAlleles(t *testing.T) {
	rng := rand.New(rand.NewPCG(22, 90))
	gene, alleles, reads := testgenome.Random(rng, 400), make([]string, 200), make([]string, 400)
	for i := range alleles {
		alleles[i] = testgenome.Mutate(rng, gene, i%2, i%3/2)
	}
	for i := range reads {
		reads[i] = withErrors(rng, alleles[i%len(alleles)], 0.05)
	}
	wrong := 0
	for i, got := range newFixture(t, index.BuildOptions{}, alleles...).align(align.DefaultOptions(), singles(reads...)) {
		if a := mappedPrimary(t, got); a.Contig != i%len(alleles) && a.MapQ >= 10 {
			wrong++
		}
	}
	if wrong > len(reads)/10 {
		t.Errorf("%d of %d reads are on a wrong allele at MAPQ 10 or more", wrong, len(reads))
	}
}

func TestEveryBaseOfAnAmpliconHasASayInItsAllele(t *testing.T) {
	gene := testgenome.Random(rand.New(rand.NewPCG(23, 91)), 3000)
	for at := 300; at < 400; at += 5 {
		// The alleles tie in their seeds if none has the base that differs.
		for _, own := range []int{0, 7} {
			alleles := slices.Repeat([]string{gene}, 8)
			alleles[own] = withBasesChanged(gene, at)
			got := newFixture(t, index.BuildOptions{}, alleles...).align(align.DefaultOptions(), singles(alleles[own]))[0]
			if mappedPrimary(t, got).Contig != own {
				t.Errorf("allele %d, which differs at %d: got %s", own, at, summary(got))
			}
		}
	}
}

func TestAnAmpliconFindsItsAlleleAmongMoreThanAreLocated(t *testing.T) {
	gene, alleles := testgenome.Random(rand.New(rand.NewPCG(24, 92)), 6000), make([]string, 300)
	for i := range alleles {
		alleles[i] = withBasesChanged(gene, 100+19*i)
	}
	for i, got := range newFixture(t, index.BuildOptions{}, alleles...).align(align.DefaultOptions(), singles(alleles[:60]...)) {
		if mappedPrimary(t, got).Contig != i {
			t.Errorf("allele %d: got %s", i, summary(got))
		}
	}
}
