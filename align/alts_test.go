package align_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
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
				if a.Contig != want || a.MapQ != 60 || len(result.Alignments) != 1 {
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
			if a.Contig != 1 || a.MapQ != 60 {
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

func TestAltCopiesLeaveMapQAsItWas(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 92))
	gene := testgenome.Random(rng, 600)
	primary := testgenome.Random(rng, 3000) + gene + testgenome.Random(rng, 3000)
	var sequences []string
	for start := 0; start < 200; start += 10 {
		sequences = append(sequences, gene[start:][:100], reverse(gene[start+300:][:100]))
	}
	without := newFixture(t, index.BuildOptions{}, primary)
	for _, c := range []struct{ copies, changes int }{{1, 0}, {1, 6}, {5, 3}, {30, 3}, {100, 0}, {500, 0}, {500, 6}} {
		alt := ""
		for range c.copies {
			alt += testgenome.Random(rng, 50) + testgenome.Mutate(rng, gene, c.changes, 0)
		}
		f := newFixture(t, altContigs("c1"), primary, alt)
		for _, o := range []align.Options{usualLibrary(), withinErrors(align.Mismatches, 0),
			withinErrors(align.Mismatches, 2), withinErrors(align.Edits, 3)} {
			for _, reads := range [][]seqio.Read{singles(sequences...), pairs(sequences...)} {
				got := f.align(o, reads)
				for i, want := range without.align(o, reads) {
					a, b := mappedPrimary(t, got[i]), mappedPrimary(t, want)
					if placeOf(a) != placeOf(b) || a.MapQ != b.MapQ || a.Flags != b.Flags {
						t.Errorf("%+v, mode %d, K %d, read %d: MAPQ %d at %s, want %d at %s",
							c, o.Mode, o.MaxErrors, i, a.MapQ, summary(got[i]), b.MapQ, summary(want))
						break
					}
				}
			}
		}
	}
}

func TestARivalOnThePrimaryAssemblyCountsBesideAnAltCopy(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 92))
	read := testgenome.Random(rng, 100)
	for at := 5; at < 100; at += 10 {
		f := newFixture(t, altContigs("c2"), flankedCopies(rng, read, transvertedAt(read, at), read)...)
		for _, mode := range []align.Mode{align.Local, align.Mismatches, align.Edits} {
			a := mappedPrimary(t, f.align(withinErrors(mode, 2), singles(read))[0])
			if a.Contig != 0 || a.MapQ < 15 || a.MapQ > 25 {
				t.Errorf("mode %d, mismatch at %d: got %+v", mode, at, a)
			}
		}
	}
}

func TestAnAltContigLeavesAWeakMateInItsPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 92))
	fragment := testgenome.Random(rng, 400)
	// The primary assembly has only the start of the second mate's stretch. With mismatches in that, no seed finds it.
	for _, shared := range []string{fragment[300:325], transvertedAt(fragment[300:353], 8, 17, 26, 35, 44)} {
		primary := flankedCopies(rng, fragment[:300]+shared+transvertedAt(fragment[300+len(shared):][:4], 0, 1, 2, 3))[0]
		f := newFixture(t, altContigs("c1"), primary, fragment)
		reads := pairs(fragment[:100], reverse(fragment[300:]), reverse(fragment[300:]), fragment[:100])
		got := f.align(usualLibrary(), reads)
		for i, want := range newFixture(t, index.BuildOptions{}, primary).align(usualLibrary(), reads) {
			a, b := mappedPrimary(t, got[i]), mappedPrimary(t, want)
			if placeOf(a) != placeOf(b) || a.Flags&hts.ProperPair == 0 {
				t.Errorf("%d bases, read %d: got %s, want %s", len(shared), i, summary(got[i]), summary(want))
			}
		}
	}
}

// A tie with an ALT copy must not end the search before the rivals on the primary assembly are known.
func TestMapQBesideAnAltCopyDoesNotDependOnHowManyHitsAreWanted(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 92))
	primary := testgenome.Random(rng, 3000)
	f := newFixture(t, altContigs("c2"), primary, testgenome.Mutate(rng, primary, 150, 0), primary)
	reads := singles(noisyReads(rng, []string{primary}, 500, 22, 36, 3, false)...)
	o := withinErrors(align.Edits, 4)
	got := f.align(o, reads)
	o.Report = align.All
	for i, want := range f.align(o, reads) {
		if len(want.Alignments) > 0 && got[i].Alignments[0].MapQ != want.Alignments[0].MapQ {
			t.Fatalf("read %d: MAPQ %d, but %d with all hits", i, got[i].Alignments[0].MapQ, want.Alignments[0].MapQ)
		}
	}
}
