package compare_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/compare"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// eachIndex visits a plain index, a compact one and a collection of some contigs.
func eachIndex(t *testing.T, contigs []string, visit func(name string, g *genome.Genome)) {
	t.Helper()
	open := func(some []string) func() (seqio.Source, error) {
		return func() (seqio.Source, error) {
			return seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(some...))}, nil
		}
	}
	visit("plain", build(t, contigs))
	source, _ := open(contigs)()
	compact, err := index.Build(t.Context(), index.BuildOptions{Threads: 1, Compact: true}, source)
	must(t, err)
	collection, err := index.BuildCollection(t.Context(), index.BuildOptions{Threads: 1},
		index.GenomeSource{Name: "first", Open: open(contigs[:1])}, index.GenomeSource{Name: "rest", Open: open(contigs[1:])})
	must(t, err)
	visit("compact", (*genome.Handle)(compact).Genome())
	visit("collection", (*genome.Handle)(collection).Genome())
	must(t, compact.Close())
	must(t, collection.Close())
}

func array(rng *rand.Rand, unit string, bases, substitutions int) string {
	return testgenome.Mutate(rng, strings.Repeat(unit, bases/len(unit)), substitutions, 0)
}

// tandems returns arrays of several kinds, which touch each other, Ns and the ends of contigs.
func tandems(rng *rand.Rand, unit string) []string {
	size := func() int { return 200 + rng.IntN(200) }
	return []string{
		array(rng, "A", size(), 0),
		array(rng, "A", size(), 3) + "N" + array(rng, "TTAGGG", size(), 6),
		array(rng, "CCCTAA", size(), 0) + unit + array(rng, "AT", size(), 1) + array(rng, "T", size(), 2),
		array(rng, unit, size(), 15) + testgenome.ReverseComplement(array(rng, unit, size(), 2)) + array(rng, "A", 90, 0),
	}
}

func TestMatchesInRepeatsAreThoseAmongAll(t *testing.T) {
	for _, least := range []int{12, 20, 45} {
		rng := rand.New(rand.NewPCG(uint64(least), 6))
		unit := testgenome.Random(rng, 7)
		contigs := tandems(rng, unit)
		queries := slices.Concat(tandems(rng, unit), contigs, []string{testgenome.Random(rng, 30_000) + contigs[3]}, tandems(rng, unit))
		// The second wave of K-mers starts within an array.
		queries = append(queries, strings.Repeat(contigs[3]+"N", 20))
		for _, kind := range []string{"unique", "super-maximal"} {
			want := matchesOf(t, build(t, contigs), queries, least, 1, kind+" of all")
			eachIndex(t, contigs, func(name string, g *genome.Genome) {
				same(t, fmt.Sprint(name, kind, least), matchesOf(t, g, queries, least, 1+least%2, kind), want)
			})
		}
	}
}

func countedPlaces(t *testing.T, g *genome.Genome, k, mismatches int, work *compare.Work) (places []int64) {
	t.Helper()
	options := compare.MappabilityOptions{K: k, Mismatches: mismatches, Threads: 1, Work: work}
	options.Plain = func() (*genome.Genome, error) {
		x, err := index.Build(t.Context(), index.BuildOptions{Threads: 1}, seqio.Source{Name: "all", Reader: compare.NewFASTA(g)})
		t.Cleanup(func() { must(t, x.Close()) })
		return (*genome.Handle)(x).Genome(), err
	}
	must(t, compare.Mappability(t.Context(), g, options, func(s *compare.Stretch) error {
		places = append(places, s.Places...)
		return nil
	}))
	return places
}

func within(a, b string, mismatches int) bool {
	for i := 0; i < len(a) && mismatches >= 0; i++ {
		if a[i] != b[i] {
			mismatches--
		}
	}
	return mismatches >= 0
}

func TestMappabilityInRepeatsIsThatOfBruteForce(t *testing.T) {
	for k, mismatches := range map[int]int{12: 1, 24: 0, 50: 3, 300: 1} {
		rng := rand.New(rand.NewPCG(uint64(k), 7))
		contigs := append(tandems(rng, "ACGGT"), array(rng, "A", 1500, 1))
		var kmers []string
		copies, places := map[string]int64{}, map[string]int64{}
		for _, contig := range contigs {
			for start := 0; start+k <= len(contig); start++ {
				if kmer := contig[start : start+k]; known(kmer) {
					kmers = append(kmers, kmer)
					copies[kmer]++
					copies[testgenome.ReverseComplement(kmer)]++
				}
			}
		}
		var want []int64
		for _, kmer := range kmers {
			if places[kmer] == 0 {
				for other, count := range copies {
					if within(kmer, other, mismatches) {
						places[kmer] += count
					}
				}
			}
			want = append(want, places[kmer])
		}
		eachIndex(t, contigs, func(name string, g *genome.Genome) {
			same(t, fmt.Sprint(name, k), countedPlaces(t, g, k, mismatches, nil), want)
		})
	}
}

func TestWorkInRepeatsGrowsWithTheInput(t *testing.T) {
	const small, factor = 4000, 4
	monomer := testgenome.Random(rand.New(rand.NewPCG(1, 8)), 57)
	for _, c := range []struct {
		unit                 string
		perMille, mismatches int
	}{{"A", 0, 2}, {"TTAGGG", 0, 1}, {"TTAGGG", 10, 0}, {monomer[:5], 0, 2}, {monomer, 20, -1}} {
		before := map[string]int64{}
		for _, bases := range []int{small, factor * small} {
			rng := rand.New(rand.NewPCG(2, 8))
			contig := array(rng, c.unit, bases, bases*c.perMille/1000)
			query := testgenome.ReverseComplement(testgenome.Mutate(rng, contig, bases*c.perMille/10_000, 0))
			// The second genome of the collection copies from the few rows of the first.
			eachIndex(t, []string{contig[:300], contig}, func(name string, g *genome.Genome) {
				check := func(what string, do func(*compare.Work)) {
					var work compare.Work
					do(&work)
					if was, ok := before[name+what]; ok && work.Load() > 2*factor*was {
						t.Errorf("%s, %s, %+v: the work grows from %d to %d", name, what, c, was, work.Load())
					}
					before[name+what] = work.Load()
				}
				for _, kind := range []string{"unique", "super-maximal"} {
					check(kind, func(w *compare.Work) { countedMatchesOf(t, g, []string{query, contig + contig}, 20, 1, kind, w) })
				}
				check("short unique", func(w *compare.Work) {
					countedMatchesOf(t, g, slices.Repeat([]string{contig[:300]}, bases/60), 20, 1, "unique", w)
				})
				if c.mismatches >= 0 {
					check("mappability", func(w *compare.Work) { countedPlaces(t, g, 60, c.mismatches, w) })
				}
			})
		}
	}
}

func TestShortQueriesShareTheSortingOfALongRepeat(t *testing.T) {
	contig := strings.Repeat("A", 200_000)
	g := build(t, []string{contig})
	var few, many compare.Work
	countedMatchesOf(t, g, slices.Repeat([]string{contig[:300]}, 30), 20, 1, "unique", &few)
	countedMatchesOf(t, g, slices.Repeat([]string{contig[:300]}, 300), 20, 1, "unique", &many)
	if many.Load() > 2*few.Load() {
		t.Errorf("the work grows from %d to %d", few.Load(), many.Load())
	}
}
