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

// These tests hold kinds of reads that real libraries have, and simulators leave out.

func usualLibrary() align.Options {
	return with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 400, SD: 40, Max: 600, Min: 220} })
}

// matesOf reads a fragment from both ends, and on into adapter.
func matesOf(fragment string, length int) []string {
	tail := strings.Repeat("G", length)
	return []string{(fragment + "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + tail)[:length],
		(reverse(fragment) + "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT" + tail)[:length]}
}

func TestAMateTakesNothingFromAUniqueRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 20))
	unique, repeat := testgenome.Random(rng, 40_000), testgenome.Random(rng, 200)
	satellite := testgenome.Mutate(rng, strings.Repeat("ATTCC", 2000), 100, 0)
	f := newFixture(t, index.BuildOptions{}, unique, withCopies(rng, repeat, 300), withCopies(rng, strings.Repeat("G", 45), 200), satellite)
	for start := 1000; start < 9000; start += 1000 {
		read := testgenome.Mutate(rng, unique[start:][:120], start/1000%3, 0)
		for kind, mate := range map[string]string{
			"junk": testgenome.Random(rng, 120), "poly-G": strings.Repeat("G", 120),
			"a repeat": repeat[:120], "a satellite": satellite[start:][:120],
			"far away": reverse(unique[start+20_000:][:120]), "just too far": reverse(unique[start+490:][:120]),
		} {
			a := f.align(usualLibrary(), pairs(read, mate))[0].Alignments[0]
			if a.MapQ < 55 || a.Contig != 0 || a.Flags&hts.ProperPair != 0 {
				t.Errorf("with a mate that is %s: %+v", kind, a)
			}
		}
	}
}

func TestNsOpenNoGap(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(2, 20)), 3000)
	for n := 1; n <= 45; n += 4 {
		masked := contig[:1060] + strings.Repeat("N", n) + contig[1060+n:]
		for _, c := range [][2]string{{contig, masked}, {masked, contig}} {
			results := newFixture(t, index.BuildOptions{}, c[0]).align(align.DefaultOptions(), singles(c[1][1000:1170], reverse(c[1][1000:1170])))
			got := summary(results[0]) + " " + summary(results[1])
			if got != "c0:1000:170M -c0:1000:170M" || results[0].Alignments[0].Score != 170-2*n {
				t.Errorf("%d Ns give %s", n, got)
			}
		}
	}
}

func TestEveryPartOfASplitReadIsReported(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 20))
	for _, copies := range []int{1, 2, 12, 100, 700} {
		unique, repeat := testgenome.Random(rng, 20_000), testgenome.Random(rng, 130)
		f := newFixture(t, index.BuildOptions{}, unique, withCopies(rng, repeat, copies))
		for bases := 32; bases <= 118; bases += 7 {
			own, mate := unique[100*bases+250:][:150-bases], unique[100*bases:][:150]
			for _, read := range []string{own + repeat[:bases], repeat[:bases] + own, reverse(repeat[:bases]) + own} {
				for _, result := range []align.Result{
					f.align(usualLibrary(), singles(read))[0], f.align(usualLibrary(), singles(reverse(read)))[0],
					f.align(usualLibrary(), pairs(mate, reverse(read)))[1],
				} {
					parts := slices.SortedFunc(slices.Values(result.Alignments),
						func(a, b align.Alignment) int { return a.Contig - b.Contig })
					if len(parts) != 2 || parts[1].Contig != 1 || parts[0].MapQ < 30 || (parts[1].MapQ < 20) != (copies > 1) {
						t.Errorf("%d bases in %d copies: got %s, %+v", bases, copies, summary(result), parts)
					}
				}
			}
		}
	}
}

func TestOverlappingMates(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 20))
	unique, repeat := testgenome.Random(rng, 50_000), testgenome.Random(rng, 400)
	f := newFixture(t, index.BuildOptions{}, unique, withCopies(rng, repeat+testgenome.Random(rng, 1500), 9))
	for insert := 25; insert < 200; insert += 1 + insert/30*9 {
		for contig, text := range []string{unique[100*insert:], repeat[insert:]} {
			results := f.align(usualLibrary(), pairs(matesOf(text[:insert], 100)...))
			a, b := results[0].Alignments, results[1].Alignments
			if len(a) == 0 || len(b) == 0 || a[0].Contig != contig || b[0].Contig != contig ||
				max(a[0].End, b[0].End)-min(a[0].Start, b[0].Start) > insert+20 ||
				(a[0].MapQ == 0) != (contig == 1) {
				t.Errorf("an insert of %d on contig %d: got %s and %s", insert, contig, summary(results[0]), summary(results[1]))
			}
		}
	}
}

func TestLibrariesWithSeveralSizes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 20))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100_000))
	library := func(inserts ...int) (mates []string) {
		for _, insert := range inserts {
			mates = append(mates, matesOf(f.contigs[0][rng.IntN(70_000):][:insert], 50)...)
		}
		return mates
	}
	normal := func(mean, sd float64) int { return int(mean + sd*rng.NormFloat64()) }
	for name, c := range map[string]struct {
		insert           func(i int) int
		proper, improper []int
	}{
		"nucleosomes":        {func(i int) int { return normal(90+175*float64(i%64/40+i%64/56+i%64/63), 12) }, []int{60, 265, 440, 620}, []int{900, 2000}},
		"a decaying tail":    {func(int) int { return 50 + int(130*rng.ExpFloat64()) }, []int{55, 300, 650}, []int{2500}},
		"one other amplicon": {func(i int) int { return 250 + i%100/99*270 }, []int{250, 520}, []int{380, 700}},
		"two libraries":      {func(i int) int { return normal(250+float64(i%2*450), 25) }, []int{200, 750}, []int{480, 1000}},
		"chimeras":           {func(i int) int { return normal(300, 30) + i%10/9*rng.IntN(19_000) }, []int{250, 400}, []int{600, 9000}},
	} {
		inserts := make([]int, 2000)
		for i := range inserts {
			inserts[i] = c.insert(i)
		}
		model, _, err := align.LearnInsertModel(f.index, align.DefaultOptions(), pairs(library(inserts...)...))
		if parsed, _ := align.ParseInsertModel(model.String()); parsed != model || err != nil {
			t.Errorf("%s: %v parses as %v (%v)", name, model, parsed, err)
		}
		for _, insert := range slices.Concat(c.proper, c.improper) {
			a := f.align(with(func(o *align.Options) { o.Insert = model }), pairs(library(insert)...))[0].Alignments[0]
			if (a.Flags&hts.ProperPair != 0) != slices.Contains(c.proper, insert) {
				t.Errorf("%s: under %v an insert of %d has flags %v", name, model, insert, a.Flags)
			}
		}
	}
}

func TestAPairInASatelliteTakesBoundedWork(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 20))
	f := newFixture(t, index.BuildOptions{}, testgenome.Mutate(rng, strings.Repeat("ATTCC", 60_000), 3000, 0))
	aligner, err := align.New(f.index, usualLibrary())
	if err != nil {
		t.Fatal(err)
	}
	for start := 1000; start < 30_000; start += 1000 {
		if candidates := strings.Count(aligner.Trace(pairs(matesOf(f.contigs[0][start:][:400], 150)...)), "candidate"); candidates > 2000 {
			t.Fatalf("the pair at %d has %d candidates", start, candidates)
		}
	}
}
