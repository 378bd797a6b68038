package index_test

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func trueMatches(contigs []string, pattern string, options index.SearchOptions) (matches []index.Match) {
	for place, mismatches := range testgenome.Ungapped(contigs, pattern, options.Mismatches, testgenome.PatternMatches) {
		m := index.Match{Contig: place.Contig, Start: place.End - len(pattern), End: place.End, Reverse: place.Reverse, Mismatches: mismatches}
		read := func(start, end int) string {
			if start < 0 || end > len(contigs[m.Contig]) {
				return strings.Repeat("N", end-start)
			}
			if m.Reverse {
				return testgenome.ReverseComplement(contigs[m.Contig][start:end])
			}
			return contigs[m.Contig][start:end]
		}
		pam := read(m.End, m.End+len(options.PAM))
		if options.PAMBefore != m.Reverse {
			pam = read(m.Start-len(options.PAM), m.Start)
		}
		if !slices.EqualFunc([]byte(options.PAM), []byte(pam), testgenome.PatternMatches) {
			continue
		}
		m.Matched = []byte(read(m.Start, m.End))
		for i, base := range m.Matched {
			if !testgenome.PatternMatches(pattern[i], base) {
				m.Matched[i] = base - 'A' + 'a'
			}
		}
		matches = append(matches, m)
	}
	return matches
}

func sorted(matches []index.Match) []index.Match {
	side := map[bool]int{true: 1}
	slices.SortFunc(matches, func(a, b index.Match) int {
		return cmp.Or(a.Contig-b.Contig, a.Start-b.Start, side[a.Reverse]-side[b.Reverse])
	})
	return matches
}

func TestLocateAndCountEqualBruteForce(t *testing.T) {
	for seed := range 18 {
		rng := rand.New(rand.NewPCG(uint64(seed), 4))
		// A long plain contig makes counting rows cheaper than locating them.
		contigs := append(testgenome.Awkward(rng, 4000), testgenome.Random(rng, 30_000))
		x := build(t, index.BuildOptions{Compact: seed%4 == 3}, testgenome.FASTA(contigs...))
		options := index.SearchOptions{Mismatches: seed % 6, PAM: []string{"", "NGG", "TTV"}[seed/6], PAMBefore: seed%2 == 1}
		patterns := make([][]byte, 12)
		for i := range patterns {
			patterns[i] = []byte(testgenome.Sample(rng, contigs[:len(contigs)-1], options.Mismatches+1+rng.IntN(1+rng.IntN(30))))
			for range rng.IntN(4) {
				patterns[i][rng.IntN(len(patterns[i]))] = "RYKMSWBDHVN"[rng.IntN(11)]
			}
		}
		counts, err := x.Count(patterns, options)
		if err != nil {
			t.Fatal(err)
		}
		next := 0
		err = x.Locate(patterns, options, func(i int, got []index.Match) error {
			want, wantCounts := sorted(trueMatches(contigs, string(patterns[i]), options)), make([]int64, options.Mismatches+1)
			for _, m := range want {
				wantCounts[m.Mismatches]++
			}
			if i != next || len(got)+len(want) > 0 && !reflect.DeepEqual(sorted(got), want) || !slices.Equal(counts[i], wantCounts) {
				t.Fatalf("%s with %+v: %d matches counted as %v, want %v", patterns[i], options, len(got), counts[i], wantCounts)
			}
			next++
			return nil
		})
		if err != nil || next != len(patterns) {
			t.Fatalf("%d patterns were reported (%v)", next, err)
		}
	}
}

func TestBadPatternsAreNamed(t *testing.T) {
	x := build(t, index.BuildOptions{}, ">a\nACGTACGGT\n")
	for _, pattern := range []string{"", "ACXT", "AC-T", "AC", strings.Repeat("A", 10_001)} {
		_, err := x.Count([][]byte{[]byte("acgu"), []byte(pattern)}, index.SearchOptions{Mismatches: 2})
		if bad, ok := errors.AsType[*index.PatternError](err); !ok || bad.Pattern != 1 {
			t.Errorf("%.10q gives %v", pattern, err)
		}
	}
}

func TestExplainCountsEachSuffix(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(5, 5)), 50_000)
	steps, err := build(t, index.BuildOptions{}, testgenome.FASTA(contig)).Explain([]byte(contig[100:120]))
	if err != nil || len(steps) != 20 {
		t.Fatalf("got %v, %v", steps, err)
	}
	for i, step := range steps[11:] { // long enough not to be in the padding
		if suffix := contig[108-i : 120]; step.Suffix != suffix || int(step.End-step.First) != strings.Count(contig, suffix) {
			t.Errorf("got %+v for %s", step, suffix)
		}
	}
}
