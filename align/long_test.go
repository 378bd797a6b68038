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

func TestLongReadsLieWhereTheyCameFrom(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 60))
	contig := strings.Join(testgenome.Awkward(rng, 60_000), "")
	contig = strings.ReplaceAll(contig, strings.Repeat("N", 40), "")
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 5000), contig)
	for trial := range 60 {
		length := align.LongRead + 50 + rng.IntN(9000)
		start := rng.IntN(len(contig) - length)
		read := testgenome.Mutate(rng, testgenome.Sample(rng, []string{contig[start : start+length]}, length), rng.IntN(length/100), rng.IntN(length/200))
		options := with(func(o *align.Options) { o.Mode = []align.Mode{align.Local, align.EndToEnd}[trial%2] })
		result := f.align(options, singles(read))[0]
		if len(result.Alignments) != 1 {
			t.Fatalf("trial %d: %s", trial, summary(result))
		}
		a := result.Alignments[0]
		if a.Contig != 1 || max(a.Start-start, start-a.Start, a.End-start-length, start+length-a.End) > 50 || a.MapQ < 20 {
			t.Errorf("trial %d: a read from %d to %d has MAPQ %d at %s", trial, start, start+length, a.MapQ, summary(result))
		}
		if clipped := strings.Contains(a.Cigar.String(), "S"); clipped && options.Mode == align.EndToEnd || result.Proved && a.Edits > 0 && a.Score < result.Bound {
			t.Errorf("trial %d: proved %v, %v", trial, result.Proved, a.Cigar)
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
