package align_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// converted turns nine in ten of C into T.
func converted(rng *rand.Rand, read string) string {
	return strings.Map(func(letter rune) rune {
		if letter == 'C' && rng.IntN(10) > 0 {
			return 'T'
		}
		return letter
	}, read)
}

func TestNothingBeatsTheBoundOfAConvertedRead(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(1, 80)), 0
	for trial := range 30 {
		unit := testgenome.Random(rng, 130)
		f := newFixture(t, index.BuildOptions{Bisulfite: true}, rivalsOfEveryKind(rng, unit, trial%2 == 0), converted(rng, unit))
		options := with(func(o *align.Options) { o.NonDirectional = trial%3 == 0 })
		for _, read := range noisyReads(rng, []string{unit}, 5, 60, 120, 3, true) {
			read = converted(rng, read)
			best := bestConvertedNet(f.contigs, read, options, [2]align.Conversion{align.CToT, align.GToA})
			if options.NonDirectional {
				best = max(best, bestConvertedNet(f.contigs, read, options, [2]align.Conversion{align.GToA, align.CToT}))
			}
			result := f.align(options, singles(read))[0]
			net := netOf(result.Alignments[0], options.Scoring)
			if best > max(net, result.Bound) || result.Proved != (net >= result.Bound) {
				t.Fatalf("%s scores %d at best, and has %d with the bound %d", read, best, net, result.Bound)
			}
			if result.Proved {
				proved++
			}
		}
	}
	if proved < 50 {
		t.Errorf("only %d reads are proved", proved)
	}
}

func TestConvertedPairsOfEveryStrand(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 81))
	contig := testgenome.Random(rng, 20_000)
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, contig)
	for kind := range 4 {
		fragment, want := converted(rng, contig[5000:5300]), align.CToT
		if kind%2 == 1 {
			fragment, want = converted(rng, reverse(contig[5000:5300])), align.GToA
		}
		if kind >= 2 { // the strand that was copied from the converted one comes first
			fragment = reverse(fragment)
		}
		for _, either := range []bool{false, true} {
			got := f.align(with(func(o *align.Options) { o.NonDirectional = either }), pairs(fragment[:100], reverse(fragment[200:])))
			for _, result := range got {
				hits := result.Alignments
				found := len(hits) == 1 && hits[0].Score == 100 && hits[0].Conversion == want && hits[0].MapQ == 60
				if found != (either || kind < 2) {
					t.Errorf("kind %d, non-directional %v: %+v", kind, either, result)
				}
			}
		}
	}
}

func nonDirectionalOptions() align.Options {
	return with(func(o *align.Options) { o.NonDirectional = true })
}

// originUnder returns a reference from which only the given conversion makes the read.
func originUnder(conversion align.Conversion, read string) string {
	if conversion == align.CToT {
		return strings.ReplaceAll(read, "T", "C")
	}
	return strings.ReplaceAll(read, "A", "G")
}

func TestAConversionMatchesOneWayOnly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 81))
	left, right := testgenome.Random(rng, 50), testgenome.Random(rng, 49)
	for _, c := range []struct {
		reference, read string
		score           int
	}{{"C", "T", 100}, {"C", "C", 100}, {"T", "C", 95}, {"G", "A", 95}, {"A", "G", 95}} {
		origin := left + c.reference + right
		for conversion, strand := range map[align.Conversion]string{align.CToT: origin, align.GToA: reverse(origin)} {
			f := newFixture(t, index.BuildOptions{Bisulfite: true}, flankedCopies(rng, strand)...)
			a := mappedPrimary(t, f.align(align.DefaultOptions(), singles(left+c.read+right))[0])
			if a.Score != c.score || a.Conversion != conversion {
				t.Errorf("%+v: got %+v", c, a)
			}
		}
	}
}

func TestAPlaceUnderTheOtherConversionIsARival(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 81))
	read := testgenome.Random(rng, 50) + "C" + testgenome.Random(rng, 49)
	for own, other := range map[align.Conversion]align.Conversion{align.CToT: align.GToA, align.GToA: align.CToT} {
		origin, rival := originUnder(own, read), originUnder(other, read)
		for name, c := range map[string]struct {
			contigs []string
			tie     bool
		}{
			"a tie on another contig":   {flankedCopies(rng, origin, rival), true},
			"a tie on the same contig":  {flankedCopies(rng, origin+testgenome.Random(rng, 200)+rival), true},
			"a tie on the other strand": {flankedCopies(rng, origin, reverse(rival)), true},
			"a mismatch behind":         {flankedCopies(rng, origin, transvertedAt(rival, 50)), false},
		} {
			f := newFixture(t, index.BuildOptions{Bisulfite: true}, c.contigs...)
			a := mappedPrimary(t, f.align(nonDirectionalOptions(), singles(read))[0])
			if c.tie && (a.MapQ != 0 || a.RivalScore != 100) {
				t.Errorf("conversion %d, %s: got %+v", own, name, a)
			}
			if !c.tie && (a.Contig != 0 || a.Conversion != own || a.MapQ == 0 || a.MapQ > 40 || a.RivalScore != 95) {
				t.Errorf("conversion %d, %s: got %+v", own, name, a)
			}
			if !a.HasRival {
				t.Errorf("conversion %d, %s: no rival", own, name)
			}
		}
	}
}

func TestAPairTiesAcrossConversionsOnlyIfNonDirectional(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 81))
	fragment := testgenome.Random(rng, 300)
	copies := flankedCopies(rng, originUnder(align.CToT, fragment), originUnder(align.GToA, fragment))
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, copies...)
	for either, want := range map[bool]int{false: 60, true: 0} {
		got := f.align(with(func(o *align.Options) { o.NonDirectional = either }), pairs(fragment[:100], reverse(fragment[200:])))
		first, second := mappedPrimary(t, got[0]), mappedPrimary(t, got[1])
		if first.MapQ != want || second.MapQ != want || first.Contig != second.Contig || first.Flags&hts.ProperPair == 0 {
			t.Errorf("non-directional %v: got %+v and %+v", either, first, second)
		}
	}
}

// A read with little or no conversion aligns at its place both ways round.
func TestAPlaceIsNotItsOwnRivalUnderTheOtherConversion(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 81))
	contig := testgenome.Random(rng, 1050) + "C" + testgenome.Random(rng, 1000)
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, contig)
	plain, once := contig[1000:1100], contig[1000:1050]+"T"+contig[1051:1100]
	reads := append(singles(plain, reverse(plain), once, reverse(once)), pairs(plain, reverse(contig[1200:1300]))...)
	for i, result := range f.align(nonDirectionalOptions(), reads) {
		a := mappedPrimary(t, result)
		if a.Score != 100 || a.MapQ != 60 || a.HasRival || len(result.Alignments) != 1 {
			t.Errorf("read %d: got %+v", i, result)
		}
	}
}

func TestMatesShareOneConversionUnlessUnpaired(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 81))
	fragment := testgenome.Random(rng, 300)
	for own, other := range map[align.Conversion]align.Conversion{align.CToT: align.GToA, align.GToA: align.CToT} {
		// One mate needs its conversion throughout. Alone, the other would take the opposite one, for a base or two.
		weak := fragment[200:245] + originUnder(other, fragment[245:253]) + fragment[253:]
		if weak == fragment[200:] {
			t.Fatal("the second mate shows no conversion")
		}
		f := newFixture(t, index.BuildOptions{Bisulfite: true}, flankedCopies(rng, originUnder(own, fragment[:200])+weak)...)
		for noPairing, want := range map[bool]align.Conversion{false: own, true: other} {
			options := nonDirectionalOptions()
			options.NoPairing = noPairing
			got := f.align(options, pairs(fragment[:100], reverse(fragment[200:]), reverse(fragment[200:]), fragment[:100]))
			for i, want := range []align.Conversion{own, want, want, own} {
				a := mappedPrimary(t, got[i])
				if a.Conversion != want {
					t.Errorf("NoPairing %v, read %d: got %+v, want conversion %d", noPairing, i, a, want)
				}
			}
		}
	}
}

func TestConvertedPairsAreAlignedAndMeasuredInEveryOrientation(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 81))
	contig := testgenome.Random(rng, 20_000)
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, contig)
	for _, orientation := range []align.Orientation{align.FR, align.RF, align.FF} {
		// Only a non-directional run can place the copies of the converted strands, as PBAT makes them.
		for _, copied := range []bool{false, true} {
			var mates []string
			for range 150 {
				fragment := converted(rng, contig[rng.IntN(len(contig)-300):][:300])
				if copied != (orientation == align.RF) { // an RF first mate is reversed below
					fragment = reverse(fragment)
				}
				first, second := fragment[:80], fragment[220:]
				switch orientation {
				case align.FR:
					second = reverse(second)
				case align.RF:
					first = reverse(first)
				}
				mates = append(mates, first, second)
			}
			options := with(func(o *align.Options) { o.Orientation, o.NonDirectional = orientation, copied })
			for _, result := range f.align(options, pairs(mates[:10]...)) {
				a := mappedPrimary(t, result)
				if a.Score != 80 || a.Flags&hts.ProperPair == 0 {
					t.Errorf("orientation %d, copied %v: got %+v", orientation, copied, a)
				}
			}
			model, warning, err := align.LearnInsertModel(f.index, options, pairs(mates...))
			if err != nil || model.Mean != 300 {
				t.Errorf("orientation %d, copied %v: the model is %v (%q, %v)", orientation, copied, model, warning, err)
			}
		}
	}
}
