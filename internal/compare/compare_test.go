package compare_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/compare"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// A match is at some place of a query as given, and at some start of a contig.
type match struct{ query, at, length, strand, contig, start int }

// A kmer is where one starts, with its number of places.
type kmer struct{ contig, start, places int }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func build(t *testing.T, contigs []string) *genome.Genome {
	t.Helper()
	source := seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}
	x, err := index.Build(t.Context(), index.BuildOptions{Threads: 1}, source)
	must(t, err)
	t.Cleanup(func() { must(t, x.Close()) })
	return (*genome.Handle)(x).Genome()
}

// matchesOf returns what passes a filter, in the order in which it does. With " of all" after its kind, the filter is given every match.
func matchesOf(t *testing.T, g *genome.Genome, queries []string, least, threads int, kind string) []match {
	t.Helper()
	return countedMatchesOf(t, g, queries, least, threads, kind, nil)
}

func countedMatchesOf(t *testing.T, g *genome.Genome, queries []string, least, threads int, kind string, work *compare.Work) (found []match) {
	t.Helper()
	var sequences []*compare.Sequence
	for _, query := range queries {
		sequence := new(compare.Sequence)
		for piece := range slices.Chunk([]byte(query), 70) {
			sequence.Append(piece)
		}
		sequences = append(sequences, sequence)
	}
	pass := func(m *compare.Match) error {
		segment, strand := &g.Segments[m.Segment], slices.Index([]dna.Strand{dna.Forward, dna.Reverse}, m.Strand)
		query := slices.Index(sequences, m.Query)
		found = append(found, match{query, m.At, m.Length, strand, int(segment.Contig), segment.InContig(m.Position)})
		return nil
	}
	filter := map[string]compare.Filter{
		"all": compare.Every(pass), "unique": &compare.Unique{Pass: pass}, "super-maximal": &compare.SuperMaximal{Pass: pass},
	}[strings.TrimSuffix(kind, " of all")]
	each := func(yield func(*compare.Sequence, error) bool) {
		for _, sequence := range sequences {
			if !yield(sequence, nil) {
				return
			}
		}
	}
	options := compare.Options{Least: least, Threads: threads, Progress: func(int) {}, Work: work}
	options.Need = map[string]compare.Need{"unique": compare.NeedUnique, "super-maximal": compare.NeedSuperMaximal}[kind]
	_, err := compare.Matches(t.Context(), g, each, options, func(matches []compare.Match) (err error) {
		for i := range matches {
			err = cmp.Or(err, filter.Take(&matches[i]))
		}
		return err
	})
	must(t, cmp.Or(err, filter.Finish()))
	return found
}

func mappabilityOf(t *testing.T, g *genome.Genome, k, mismatches int) (found []kmer) {
	t.Helper()
	must(t, compare.Mappability(t.Context(), g, compare.MappabilityOptions{K: k, Mismatches: mismatches, Threads: 2}, func(s *compare.Stretch) error {
		for i, places := range s.Places {
			found = append(found, kmer{int(s.Segment.Contig), s.Segment.InContig(s.Start + i), int(places)})
		}
		return nil
	}))
	return found
}

func same[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s: number %d is %+v, want %+v", what, i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%s: got %d, want %d and some", what, len(got), len(want))
	}
}

func known(letters string) bool { return strings.Trim(letters, "ACGT") == "" }

func onStrand(query string, strand int) string {
	if strand == 1 {
		return testgenome.ReverseComplement(query)
	}
	return query
}

// byStart orders matches by their starts in the query, the longest first.
func byStart(a, b match) int {
	return cmp.Or(a.query-b.query, a.at-b.at, b.length-a.length, a.strand-b.strand, a.contig-b.contig, a.start-b.start)
}

// maximalMatches lengthens every pair of places that cannot be lengthened backwards.
func maximalMatches(contigs, queries []string, least int) (all []match) {
	for number := range 2 * len(queries) {
		query := onStrand(queries[number/2], number%2)
		for c, contig := range contigs {
			agree := func(i, j int) bool {
				return min(i, j) >= 0 && i < len(query) && j < len(contig) && query[i] == contig[j] && known(query[i:i+1])
			}
			for i := range len(query) {
				for j := range len(contig) {
					length := 0
					for agree(i+length, j+length) && (length > 0 || !agree(i-1, j-1)) {
						length++
					}
					if length >= least {
						all = append(all, match{number / 2, []int{i, len(query) - i - length}[number%2], length, number % 2, c, j})
					}
				}
			}
		}
	}
	slices.SortFunc(all, byStart)
	return all
}

func occursOnce(text, in string) bool { return strings.Index(in, text) == strings.LastIndex(in, text) }

func TestMatchesAndFiltersAreThoseOfBruteForce(t *testing.T) {
	for _, least := range []int{10, 21, 65} {
		rng := rand.New(rand.NewPCG(uint64(least), 1))
		once, twice, plain := testgenome.Random(rng, 90), testgenome.Random(rng, 90), testgenome.Random(rng, 200)
		contigs := append(testgenome.Awkward(rng, 700), once+"N"+twice, twice, plain)
		queries := []string{
			testgenome.Mutate(rng, testgenome.Sample(rng, contigs, 700), 6, 2),
			// Repeats in the query and in the reference, whole and in part, and a match of just the least length.
			once + "N" + once + "N" + twice + "N" + plain[:100] + "N" + plain[20:100] + "N" + plain[120:120+least],
			testgenome.ReverseComplement(once) + "N" + once + "N" + plain[1:least],
			"ACG",
		}
		g, all := build(t, contigs), maximalMatches(contigs, queries, least)
		same(t, fmt.Sprint("all of ", least), matchesOf(t, g, queries, least, 1, "all"), all)
		for kind, unwanted := range map[string]func(match) bool{
			"unique": func(m match) bool {
				text := contigs[m.contig][m.start:][:m.length]
				return !occursOnce(text, strings.Join(contigs, " ")) || !occursOnce(text, onStrand(queries[m.query], m.strand))
			},
			"super-maximal": func(m match) bool {
				return slices.ContainsFunc(all, func(o match) bool {
					return o.query == m.query && o.length > m.length && o.at <= m.at && o.at+o.length >= m.at+m.length
				})
			},
		} {
			got := matchesOf(t, g, queries, least, 2, kind)
			slices.SortFunc(got, byStart)
			same(t, fmt.Sprint(kind, " of ", least), got, slices.DeleteFunc(slices.Clone(all), unwanted))
		}
	}
}

// The query has so many K-mers that they are looked up in several waves, which a match must span.
func TestLongMatchesComeOnce(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(1, 2)), 120_000)
	query := contig[:70_000] + "N" + testgenome.ReverseComplement(contig[70_000:])
	want := []match{{length: 70_000}, {at: 70_001, length: 50_000, strand: 1, start: 70_000}}
	g := build(t, []string{contig})
	for _, threads := range []int{1, 3} {
		same(t, fmt.Sprint(threads, " threads"), matchesOf(t, g, []string{query}, 24, threads, "all"), want)
	}
}

func TestUInAQueryMatchesT(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(1, 3)), 100)
	got := matchesOf(t, build(t, []string{contig}), []string{strings.ReplaceAll(contig, "T", "U")}, 20, 1, "all")
	same(t, "RNA", got, []match{{length: 100}})
}

func TestMappabilityIsThatOfBruteForce(t *testing.T) {
	for k, mismatches := range map[int]int{8: 1, 30: 0, 40: 2, 70: 4} {
		rng := rand.New(rand.NewPCG(uint64(k), 4))
		family := testgenome.Random(rng, 200)
		changed := testgenome.ReverseComplement(testgenome.Mutate(rng, family, 9, 0))
		contigs := append(testgenome.Awkward(rng, 400), family, changed, family[:90]+"N"+family[91:])
		var want []kmer
		for c, contig := range contigs {
			for start := 0; start+k <= len(contig); start++ {
				if !known(contig[start : start+k]) {
					continue
				}
				places := 0
				for place := range testgenome.Ungapped(contigs, contig[start:start+k], mismatches, testgenome.ReadMatches) {
					if known(contigs[place.Contig][place.End-k : place.End]) {
						places++
					}
				}
				want = append(want, kmer{c, start, places})
			}
		}
		same(t, fmt.Sprint("K of ", k), mappabilityOf(t, build(t, contigs), k, mismatches), want)
	}
}

// The long contig takes several stretches, and the repeat lies across the end of the first.
func TestMappabilityOfALongContig(t *testing.T) {
	const k = 32
	long := testgenome.Random(rand.New(rand.NewPCG(1, 5)), 35_000)
	contigs := []string{long, testgenome.ReverseComplement(long[16_000:17_000])}
	counts := map[string]int{}
	for _, contig := range contigs {
		for start := range len(contig) - k + 1 {
			counts[contig[start:start+k]]++
			counts[testgenome.ReverseComplement(contig[start:start+k])]++
		}
	}
	var want []kmer
	for c, contig := range contigs {
		for start := range len(contig) - k + 1 {
			want = append(want, kmer{c, start, counts[contig[start:start+k]]})
		}
	}
	same(t, "exact", mappabilityOf(t, build(t, contigs), k, 0), want)
}
