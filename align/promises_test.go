package align_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// These tests hold the promises of docs/guarantees.md that the comparisons with brute force leave open.

// transvertedAt complements some bases. Neither bisulfite nor age makes such a change, so it is a mismatch in every mode.
func transvertedAt(sequence string, places ...int) string {
	bases := []byte(sequence)
	for _, at := range places {
		bases[at] = reverse(sequence[at : at+1])[0]
	}
	return string(bases)
}

// flankedCopies returns a contig for each sequence, with 100 random bases on either side.
func flankedCopies(rng *rand.Rand, sequences ...string) (contigs []string) {
	for _, sequence := range sequences {
		contigs = append(contigs, testgenome.Random(rng, 100)+sequence+testgenome.Random(rng, 100))
	}
	return contigs
}

// mappedPrimary returns the primary alignment of a read that must be mapped.
func mappedPrimary(t *testing.T, result align.Result) align.Alignment {
	t.Helper()
	if len(result.Alignments) == 0 {
		t.Fatalf("a read is unmapped: %+v", result)
	}
	return result.Alignments[0]
}

func withinErrors(mode align.Mode, k int) align.Options {
	return with(func(o *align.Options) { o.Mode, o.MaxErrors = mode, k })
}

func TestAReadNoLongerThanKIsUnmapped(t *testing.T) {
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rand.New(rand.NewPCG(1, 90)), 500))
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		for k := 1; k <= 5; k++ {
			got := f.align(withinErrors(mode, k), singles(f.contigs[0][:k], f.contigs[0][:k+1]))
			if len(got[0].Alignments) != 0 || len(got[1].Alignments) != 1 {
				t.Errorf("mode %d, K=%d: K bases give %q, and one more %q", mode, k, summary(got[0]), summary(got[1]))
			}
		}
	}
}

func TestAPalindromeIsOneHitOnEachStrand(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 90))
	half := testgenome.Random(rng, 20)
	read := half + reverse(half)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, read)...)
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		got := summary(f.align(everyHit(mode, 2), singles(read))[0])
		if got != "c0:100:40M -c0:100:40M" && got != "-c0:100:40M c0:100:40M" {
			t.Errorf("mode %d gives %q", mode, got)
		}
	}
}

func TestWhichOfEqualAlignmentsIsTheHit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 90))
	body := testgenome.Random(rng, 37) + "CTG"
	for _, c := range []struct{ name, contig, read, want string }{
		// One edit either way: C for T, or an inserted C, which ends a base sooner.
		{"the one without a gap", body + "TAGGGG", body + "CA", "c0:0:42M"},
		{"even where a gap ends further left", body + "AAGGGG", body + "CA", "c0:0:42M"},
		{"the leftmost", "GTGTG" + strings.Repeat("A", 32) + "GTGTG", strings.Repeat("A", 30), "c0:5:30M"},
		{"a pair of bases at the end", body + "AAAAAA", body + "C", "c0:0:41M"},
		{"an insertion over the contig's end", body, body + "CC", "c0:0:40M2I"},
		{"and over its start", body, "NN" + body, "c0:0:2I40M"},
	} {
		f := newFixture(t, index.BuildOptions{}, c.contig)
		got := f.align(withinErrors(align.Edits, 3), singles(c.read, reverse(c.read)))
		if summary(got[0]) != c.want || summary(got[1]) != "-"+c.want {
			t.Errorf("%s: got %q and %q, want %q", c.name, summary(got[0]), summary(got[1]), c.want)
		}
	}
}

func TestXSCountsARivalsEditsAsMismatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 90))
	read := testgenome.Random(rng, 60)
	gapped, worse := read[:30]+"AC"+read[30:], transvertedAt(read, 10, 25, 40)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, worse, gapped, read)...)
	for mode, want := range map[align.Mode]int{align.Edits: 60 - 2*5, align.Mismatches: 60 - 3*5} {
		a := mappedPrimary(t, f.align(everyHit(mode, 3), singles(read))[0])
		if !a.HasRival || a.RivalScore != want {
			t.Errorf("mode %d: got %+v, want a rival with %d", mode, a, want)
		}
	}
}

func TestKHoldsForEachMate(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 90))
	contig := testgenome.Random(rng, 3000)
	f := newFixture(t, index.BuildOptions{}, contig)
	first, second := contig[1000:1050], reverse(contig[1250:1300])
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		for _, c := range []struct {
			name, first, second string
			longest             int
			want                string
			flag                hts.Flags
		}{
			{"K in both", transvertedAt(first, 9, 30), transvertedAt(second, 9, 30), 300, "c0:1000:50M -c0:1250:50M", hts.ProperPair},
			{"one more in one", first, transvertedAt(second, 9, 20, 30), 300, "c0:1000:50M ", 0},
			{"a base past -X", first, second, 299, "c0:1000:50M -c0:1250:50M", 0},
		} {
			options := withinErrors(mode, 2)
			options.MaxInsert = c.longest
			results := f.align(options, pairs(c.first, c.second))
			got := summary(results[0]) + " " + summary(results[1])
			if got != c.want || results[0].Alignments[0].Flags != c.flag {
				t.Errorf("mode %d, %s: got %q: %+v", mode, c.name, got, results)
			}
		}
	}
}

func TestAStrandIsLeftOutByTheFirstMate(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 90))
	fragment := testgenome.Random(rng, 300)
	// The better copy is on the strand that is left out, so it must neither win nor be a rival.
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, transvertedAt(fragment, 50, 250), reverse(fragment))...)
	for _, mode := range []align.Mode{align.Local, align.EndToEnd, align.Mismatches, align.Edits} {
		for orientation, second := range map[align.Orientation]string{align.FR: reverse(fragment[200:]), align.FF: fragment[200:]} {
			options := withinErrors(mode, 3)
			options.NoReverse, options.Orientation = true, orientation
			for _, result := range f.align(options, pairs(fragment[:100], second)) {
				a := mappedPrimary(t, result)
				if a.Contig != 0 || a.Flags&hts.ProperPair == 0 || a.HasRival || !result.Proved {
					t.Errorf("mode %d, orientation %d: %+v", mode, orientation, result)
				}
			}
		}
	}
}

func TestZRAndZBKeepWithinTheirLimits(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 90))
	contig := testgenome.Random(rng, 5000)
	f := newFixture(t, index.BuildOptions{}, contig)
	// These have far more than 29 seeds, and the search has cause to examine them all.
	const length, gapOf29 = 900, 6 + 29
	reads := singles(testgenome.Random(rng, length), testgenome.Mutate(rng, contig[:length], 40, 0))
	for _, result := range f.align(everyHit(align.Local, 0), reads) {
		if result.Radius > 28 || result.Bound < length-gapOf29 || result.Proved {
			t.Errorf("ZR %d, ZB %d, proved %v", result.Radius, result.Bound, result.Proved)
		}
	}
}

func TestTheOrderOfTheReadsChangesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 90))
	contigs := testgenome.Awkward(rng, 20_000)
	reads := singles(noisyReads(rng, contigs, 100, 30, 100, 3, true)...)
	for i := range reads {
		reads[i].Qual = bytes.Repeat([]byte{'#' + byte(i%38)}, len(reads[i].Seq))
	}
	backwards := slices.Clone(reads)
	slices.Reverse(backwards)
	for name, c := range map[string]struct {
		build   index.BuildOptions
		options align.Options
	}{
		"the default mode": {index.BuildOptions{}, align.DefaultOptions()},
		"ALT contigs":      {index.BuildOptions{Alts: []string{"c0"}}, align.DefaultOptions()},
		"ancient":          {index.BuildOptions{}, ancientOptions(align.Auto)},
		"non-directional":  {index.BuildOptions{Bisulfite: true}, nonDirectionalOptions()},
	} {
		f := newFixture(t, c.build, contigs...)
		got := f.align(c.options, backwards)
		slices.Reverse(got)
		sameResults(t, name, got, f.align(c.options, reads))
	}
}

func TestOptionsThatAnIndexOrModeCannotServeAreRefused(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(9, 90)), 500)
	plain := newFixture(t, index.BuildOptions{}, contig).index
	bisulfite := newFixture(t, index.BuildOptions{Bisulfite: true}, contig).index
	for name, c := range map[string]struct {
		index  *index.Index
		change func(*align.Options)
	}{
		"-v on a bisulfite index":        {bisulfite, func(o *align.Options) { o.Mode = align.Mismatches }},
		"-e on a bisulfite index":        {bisulfite, func(o *align.Options) { o.Mode = align.Edits }},
		"non-directional on a plain one": {plain, func(o *align.Options) { o.NonDirectional = true }},
		"ancient in the default mode":    {plain, func(o *align.Options) { o.Ancient = true }},
		"ancient with -v":                {plain, func(o *align.Options) { o.Mode, o.Ancient = align.Mismatches, true }},
		"-e without rescue":              {plain, func(o *align.Options) { o.Mode, o.NoRescue = align.Edits, true }},
		"-e without pairing":             {plain, func(o *align.Options) { o.Mode, o.NoPairing = align.Edits, true }},
		"-e with the first part first":   {plain, func(o *align.Options) { o.Mode, o.FivePrimeFirst = align.Edits, true }},
		"-e with XA":                     {plain, func(o *align.Options) { o.Mode, o.Alternatives.Most = align.Edits, 5 }},
	} {
		_, err := align.New(c.index, with(c.change))
		if err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
