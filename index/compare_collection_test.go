package index_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// matchLines returns the matches and warnings in order. With no queries, they are of the reference's own repeats.
func matchLines(t *testing.T, x *index.Index, queries []string, options index.MatchOptions) (lines []string) {
	t.Helper()
	options.Warn = func(message string) { lines = append(lines, message) }
	found := func(m index.ExactMatch) error {
		if queries == nil {
			m.Query = fmt.Sprint(slices.IndexFunc(x.Contigs(), func(c index.Contig) bool { return c.Name == m.Query }))
		}
		lines = append(lines, fmt.Sprint(m))
		return nil
	}
	var err error
	if queries == nil {
		err = x.Repeats(t.Context(), options, found)
	} else {
		err = x.Matches(t.Context(), fastaOf(queries), options, found)
	}
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func mappabilityLines(t *testing.T, x *index.Index, options index.MappabilityOptions) (lines []string) {
	t.Helper()
	err := x.Mappability(t.Context(), options, func(contig, start, end int, places int64) error {
		lines = append(lines, fmt.Sprint(contig, start, end, places))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestACollectionComparesAsAPlainIndex(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 43))
		count := 3 + rng.IntN(8)
		root := strings.Join(testgenome.Awkward(rng, 1500), "")
		genomes := testgenome.Strains(rng, root, count)
		collection, plain := collect(t, 1, genomes)
		contigs, _ := testgenome.Flatten(genomes)
		// The second query runs across the ends of contigs, as the text of a plain index does.
		queries := []string{testgenome.Mutate(rng, root, 20, 3), strings.Join(contigs[:3], ""), testgenome.Random(rng, 300)}
		check := func(options any, got, want []string) {
			if !slices.Equal(got, want) {
				t.Errorf("seed %d, %+v: %d lines differ from the %d of a plain index", seed, options, len(got), len(want))
			}
		}
		for _, options := range []index.MatchOptions{
			{}, {Kind: index.Unique}, {Kind: index.SuperMaximal},
			{MaxOccurrences: 1}, {MaxOccurrences: count - 1}, {MaxOccurrences: count}, {MaxOccurrences: 3 * count},
		} {
			options.MinLength = []int{7, 12, 20, 33, 70, 140}[rng.IntN(6)]
			threaded := options
			threaded.Threads = 3
			options.Threads = 1
			check(options, matchLines(t, collection, queries, threaded), matchLines(t, plain, queries, options))
			if options.Kind == index.Maximal && (options.MaxOccurrences > 0 || options.MinLength > 20) {
				check(options, matchLines(t, collection, nil, threaded), matchLines(t, plain, nil, options))
			}
		}
		for mismatches := range 5 {
			options := index.MappabilityOptions{K: 3 + 8*mismatches + rng.IntN(40), Mismatches: mismatches, Threads: 2}
			check(options, mappabilityLines(t, collection, options), mappabilityLines(t, plain, options))
		}
	}
}

// Many copies make the text far longer than the core, and the K-mers that are counted must be as long in both indexes.
func TestMaxOccurrencesDoesNotFollowTheSizeOfTheCore(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 44))
	const copies = 300
	root := testgenome.Random(rng, 5000)
	collection, plain := collect(t, 1, append(slices.Repeat([][]string{{root}}, copies), []string{testgenome.Mutate(rng, root, 100, 0)}))
	rare, err := plain.Extract(nil, copies, 0, len(root))
	if err != nil {
		t.Fatal(err)
	}
	options := index.MatchOptions{MaxOccurrences: copies - 1, Threads: 1}
	got, want := matchLines(t, collection, []string{string(rare)}, options), matchLines(t, plain, []string{string(rare)}, options)
	if !slices.Equal(got, want) || len(want) != 2 {
		t.Errorf("got %.5q, want %.5q: one match and a warning", got, want)
	}
}
