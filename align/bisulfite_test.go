package align_test

import (
	"math/rand/v2"
	"strings"
	"testing"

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
			if net := netOf(result.Alignments[0], options.Scoring); best > max(net, result.Bound) || result.Proved != (net >= result.Bound) {
				t.Fatalf("%s scores %d at best, and has %d with the bound %d", read, best, net, result.Bound)
			} else if result.Proved {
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
				if found := len(result.Alignments) == 1 && result.Alignments[0].Score == 100 && result.Alignments[0].Conversion == want && result.Alignments[0].MapQ == 60; found != (either || kind < 2) {
					t.Errorf("kind %d, non-directional %v: %+v", kind, either, result)
				}
			}
		}
	}
}
