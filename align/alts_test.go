package align_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func altContigs(names ...string) index.BuildOptions { return index.BuildOptions{Alts: names} }

func TestAHitOnAnAltContigCompetesWithAllHits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 92))
	read := testgenome.Random(rng, 100)
	primary := transvertedAt(read, 30, 70)
	for _, c := range []struct {
		name, otherAlt   string
		mapQ, rivalScore int
	}{
		{"the primary assembly", testgenome.Random(rng, 100), 50, 90},
		{"a worse ALT contig", transvertedAt(read, 50), 25, 95},
		{"an equal ALT contig", read, 0, 100},
	} {
		f := newFixture(t, altContigs("c1", "c2"), flankedCopies(rng, primary, read, c.otherAlt)...)
		got := f.align(align.DefaultOptions(), singles(read))[0].Alignments
		if len(got) != 2 || got[0].Contig != 0 || got[0].MapQ != 60 || got[0].HasRival {
			t.Fatalf("beside %s: got %+v", c.name, got)
		}
		if a := got[1]; a.Flags != hts.Supplementary || a.Score != 100 || a.MapQ != c.mapQ || a.RivalScore != c.rivalScore {
			t.Errorf("beside %s: got %+v, want MAPQ %d and XS %d", c.name, a, c.mapQ, c.rivalScore)
		}
	}
}

func TestAnAltContigIsReportedOnlyWhereItIsBetter(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 92))
	read := testgenome.Random(rng, 100)
	for _, c := range []struct{ name, primary, alt, want string }{
		{"better", transvertedAt(read, 50), read, "c1:100:100M c0:100:100M"},
		{"equal", read, read, "c1:100:100M"},
		{"worse", read, transvertedAt(read, 50), "c1:100:100M"},
		{"alone in reaching -T", read[:25], read, "c0:100:100M"},
	} {
		f := newFixture(t, altContigs("c0"), flankedCopies(rng, c.alt, c.primary)...)
		got := f.align(align.DefaultOptions(), singles(read))[0]
		if summary(got) != c.want || got.Alignments[0].MapQ != 60 {
			t.Errorf("%s: got %+v, want %q", c.name, got, c.want)
		}
	}
}

func TestAListWithAnAltHitHasItsOwnLimit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 92))
	read := testgenome.Random(rng, 100)
	contigs := flankedCopies(rng, read, transvertedAt(read, 20), transvertedAt(read, 50), transvertedAt(read, 80))
	for _, c := range []struct {
		alt    string
		limits align.AlternativeLimits
		want   int
	}{
		{"c2", align.AlternativeLimits{Most: 1, MostWithAlt: 2}, 2},
		{"c2", align.AlternativeLimits{Most: 1, MostWithAlt: 3, Whole: true}, 3},
		{"c2", align.AlternativeLimits{Most: 1, MostWithAlt: 2, Whole: true}, 0},
		{"c2", align.AlternativeLimits{Most: 3, MostWithAlt: 1}, 3},
		{"none", align.AlternativeLimits{Most: 1, MostWithAlt: 3}, 1},
	} {
		f := newFixture(t, altContigs(c.alt), contigs...)
		a := mappedPrimary(t, f.align(with(func(o *align.Options) { o.Alternatives = c.limits }), singles(read))[0])
		if len(a.Alternatives) != c.want {
			t.Errorf("%+v: got %d alternatives", c, len(a.Alternatives))
		}
	}
}

func TestTheExhaustiveModesTakeTheBestHitAndThePrimaryAssemblyWinsATie(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 92))
	fragment := testgenome.Random(rng, 200)
	// Many names, so that the hash cannot be right by luck.
	lone := singles(slices.Repeat([]string{fragment[:60]}, 10)...)
	paired := pairs(slices.Repeat([]string{fragment[:60], reverse(fragment[140:])}, 10)...)
	for primary, want := range map[string]int{fragment: 1, transvertedAt(fragment, 30): 0} {
		f := newFixture(t, altContigs("c0"), flankedCopies(rng, fragment, primary)...)
		for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
			for i, result := range f.align(withinErrors(mode, 3), slices.Concat(lone, paired)) {
				a := mappedPrimary(t, result)
				if a.Contig != want || a.MapQ == 0 || len(result.Alignments) != 1 {
					t.Fatalf("mode %d, read %d: got %+v, want contig %d", mode, i, result, want)
				}
			}
		}
	}
}

func TestThePrimaryAssemblyIsFoundAmongManyAltCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 92))
	repeat := testgenome.Random(rng, 100)
	f := newFixture(t, altContigs("c0"), withCopies(rng, repeat, 100), flankedCopies(rng, repeat)[0])
	for _, mode := range []align.Mode{align.Local, align.Mismatches, align.Edits} {
		for _, result := range f.align(withinErrors(mode, 2), singles(repeat, reverse(repeat), repeat[10:70], transvertedAt(repeat, 50))) {
			a := mappedPrimary(t, result)
			if a.Contig != 1 || a.MapQ == 0 {
				t.Errorf("mode %d: got %+v", mode, a)
			}
		}
	}
}

// A mate keeps hits below -T, in case its partner vouches for one.
func TestAWeakHitOnThePrimaryAssemblyDoesNotHideAPairOnAnAltContig(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 92))
	fragment := testgenome.Random(rng, 400)
	f := newFixture(t, altContigs("c0"), flankedCopies(rng, fragment, fragment[:26], fragment[74:100])...)
	for mate, result := range f.align(usualLibrary(), pairs(fragment[:100], reverse(fragment[300:]))) {
		a := mappedPrimary(t, result)
		if a.Contig != 0 || a.Flags&hts.ProperPair == 0 {
			t.Errorf("mate %d: got %+v", mate+1, a)
		}
	}
}
