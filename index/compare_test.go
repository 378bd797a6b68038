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

func sameBase(a, b byte) bool { return a == b && strings.IndexByte("ACGT", a) >= 0 }

// maximalMatches walks every diagonal of every query and contig.
func maximalMatches(contigs, queries []string, least int) (all []index.ExactMatch) {
	for number, given := range queries {
		for strand, query := range []string{given, testgenome.ReverseComplement(given)} {
			for c, contig := range contigs {
				for shift := -len(query); shift < len(contig); shift++ {
					for at, run := max(0, -shift), 0; at <= min(len(query), len(contig)-shift); at++ {
						if at < len(query) && at+shift < len(contig) && sameBase(query[at], contig[at+shift]) {
							run++
							continue
						}
						if run >= least {
							start := []int{at - run, len(query) - at}[strand]
							all = append(all, index.ExactMatch{
								Query: fmt.Sprint("c", number), QueryLength: len(query), QueryStart: start, Contig: c, Start: at + shift - run, Length: run, Reverse: strand == 1,
							})
						}
						run = 0
					}
				}
			}
		}
	}
	return all
}

func occurrences(text string, in ...string) (count int) {
	for _, sequence := range in {
		for at := range sequence {
			if strings.HasPrefix(sequence[at:], text) {
				count++
			}
		}
	}
	return count
}

func keep(matches []index.ExactMatch, wanted func(index.ExactMatch) bool) []index.ExactMatch {
	return slices.DeleteFunc(slices.Clone(matches), func(m index.ExactMatch) bool { return !wanted(m) })
}

func matchesOf(t *testing.T, x *index.Index, queries []string, options index.MatchOptions) (all []index.ExactMatch) {
	t.Helper()
	found := func(m index.ExactMatch) error {
		if queries == nil { // a collection has other names for its contigs
			m.Query = fmt.Sprint("c", slices.IndexFunc(x.Contigs(), func(c index.Contig) bool { return c.Name == m.Query }))
		}
		all = append(all, m)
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
	return all
}

func sameMatches(t *testing.T, what string, got, want []index.ExactMatch) {
	t.Helper()
	excess := map[index.ExactMatch]int{}
	for _, m := range got {
		excess[m]++
	}
	for _, m := range want {
		excess[m]--
	}
	for m, n := range excess {
		if n != 0 {
			t.Fatalf("%s: %+v comes %+d times", what, m, n)
		}
	}
	if len(want) == 0 {
		t.Fatalf("%s: there is nothing to find", what)
	}
}

func TestMatchesAreThoseOfBruteForce(t *testing.T) {
	for seed, least := range []int{9, 14, 20, 33, 70} {
		rng := rand.New(rand.NewPCG(uint64(seed), 50))
		genomes := testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 1200), ""), 4)
		queries := append(slices.Clone(genomes[3]), testgenome.Random(rng, 3))
		genomes = append(genomes[:2], []string{testgenome.Random(rng, 300)})
		queries = append(queries, testgenome.Mutate(rng, genomes[2][0], 2, 0))
		contigs, _ := testgenome.Flatten(genomes)
		all := maximalMatches(contigs, queries, least)
		collection, plain := collect(t, 1, genomes)
		for kind, want := range map[index.MatchKind][]index.ExactMatch{
			index.Maximal: all,
			index.Unique: keep(all, func(m index.ExactMatch) bool {
				var number int
				_, _ = fmt.Sscanf(m.Query, "c%d", &number)
				text, query := contigs[m.Contig][m.Start:][:m.Length], queries[number]
				if m.Reverse {
					query = testgenome.ReverseComplement(query)
				}
				return occurrences(text, query) == 1 && occurrences(text, contigs...) == 1
			}),
			index.SuperMaximal: keep(all, func(m index.ExactMatch) bool {
				return !slices.ContainsFunc(all, func(o index.ExactMatch) bool {
					return o.Length > m.Length && o.QueryStart <= m.QueryStart && o.QueryStart+o.Length >= m.QueryStart+m.Length && o.Query == m.Query
				})
			}),
		} {
			options := index.MatchOptions{MinLength: least, Kind: kind, Threads: 1}
			got := matchesOf(t, plain, queries, options)
			sameMatches(t, fmt.Sprint("kind ", kind, ", length ", least), got, want)
			sameMatches(t, "on a collection", matchesOf(t, collection, queries, options), want)
			options.Threads = 3
			if !slices.Equal(matchesOf(t, plain, queries, options), got) {
				t.Errorf("kind %d: the order depends on the threads", kind)
			}
		}
		repeats := keep(maximalMatches(contigs, contigs, least), func(m index.ExactMatch) bool {
			var number int
			_, _ = fmt.Sscanf(m.Query, "c%d", &number)
			order := slices.Compare([]int{number, m.QueryStart}, []int{m.Contig, m.Start})
			return order < 0 || order == 0 && m.Reverse
		})
		sameMatches(t, "repeats", matchesOf(t, plain, nil, index.MatchOptions{MinLength: least}), repeats)
		sameMatches(t, "a collection's repeats", matchesOf(t, collection, nil, index.MatchOptions{MinLength: least}), repeats)
	}
}

func TestACapLeavesOutOnlyFrequentMatchesAndSaysSo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 51))
	family, flank, reference := testgenome.Random(rng, 100), testgenome.Random(rng, 200), ""
	for range 20 {
		reference += family + "N"
	}
	x, warned := build(t, index.BuildOptions{}, testgenome.FASTA(reference+family+flank)), ""
	got := matchesOf(t, x, []string{family + flank}, index.MatchOptions{MaxOccurrences: 10, Warn: func(message string) { warned = message }})
	sameMatches(t, "capped", got, []index.ExactMatch{{Query: "c0", QueryLength: 300, Start: len(reference), Length: 300}})
	if !strings.Contains(warned, "more than 10 times") {
		t.Errorf("the warning is %q", warned)
	}
}

func TestMappabilityIsThatOfBruteForce(t *testing.T) {
	for seed, o := range []index.MappabilityOptions{{K: 1}, {K: 9, Mismatches: 1}, {K: 12, Mismatches: 4}, {K: 24}, {K: 36, Mismatches: 2}, {K: 100, Mismatches: 3}, {K: 150, Mismatches: 4}} {
		rng := rand.New(rand.NewPCG(uint64(seed), 52))
		genomes := testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 700), ""), 2)
		contigs, _ := testgenome.Flatten(genomes)
		known := func(kmer string) bool { return strings.Trim(kmer, "ACGT") == "" }
		var want []string
		for c, contig := range contigs {
			for at := 0; at+o.K <= len(contig); at++ {
				if kmer, places := contig[at:at+o.K], 0; known(kmer) {
					for place := range testgenome.Ungapped(contigs, kmer, o.Mismatches, testgenome.ReadMatches) {
						if known(contigs[place.Contig][place.End-o.K : place.End]) {
							places++
						}
					}
					want = append(want, fmt.Sprint(c, at, places))
				}
			}
		}
		collection, plain := collect(t, 1, genomes)
		for _, x := range []*index.Index{plain, collection} {
			var got []string
			var last [3]int64
			o.Threads++
			err := x.Mappability(t.Context(), o, func(contig, start, end int, places int64) error {
				if last == [3]int64{int64(contig), int64(start), places} {
					t.Errorf("equal neighbours at %d are not merged", start)
				}
				for last = [3]int64{int64(contig), int64(end), places}; start < end; start++ {
					got = append(got, fmt.Sprint(contig, start, places))
				}
				return nil
			})
			if err != nil || !slices.Equal(got, want) || len(want) == 0 {
				t.Errorf("%+v: %d values differ from the %d of brute force (%v)", o, len(got), len(want), err)
			}
		}
	}
}
