package index_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func fastaOf(contigs []string) seqio.Source {
	return seqio.Source{Name: "genome.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}
}

func sourcesOf(genomes [][]string) (sources []index.GenomeSource) {
	for i, contigs := range genomes {
		sources = append(sources, index.GenomeSource{Name: fmt.Sprint("g", i), Open: func() (seqio.Source, error) { return fastaOf(contigs), nil }})
	}
	return sources
}

// collect returns the collection of some genomes, and a plain index of all their contigs.
func collect(t *testing.T, threads int, genomes [][]string) (collection, plain *index.Index) {
	t.Helper()
	collection, err := index.BuildCollection(t.Context(), index.BuildOptions{Threads: threads}, sourcesOf(genomes)...)
	if err != nil {
		t.Fatal(err)
	}
	contigs, _ := testgenome.Flatten(genomes)
	plain, err = index.Build(t.Context(), index.BuildOptions{}, fastaOf(contigs))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = collection.Close(), plain.Close() })
	return collection, plain
}

func TestACollectionAnswersAsAPlainIndex(t *testing.T) {
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 40))
		genomes := testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 6000), ""), 25)
		built, plain := collect(t, 1, genomes)
		path := filepath.Join(t.TempDir(), "c.fmi")
		if err := os.WriteFile(path, fileOf(t, built), 0o600); err != nil {
			t.Fatal(err)
		}
		x, err := index.Open(path, index.OpenOptions{Mmap: seed%2 == 0})
		if err != nil {
			t.Fatal(err)
		}
		contigs, _ := testgenome.Flatten(genomes)
		for i, want := range contigs {
			if got, err := x.Extract(nil, i, 0, len(want)); string(got) != want || err != nil || x.Contigs()[i].MD5 != plain.Contigs()[i].MD5 {
				t.Fatalf("contig %d does not come back (%v)", i, err)
			}
		}
		var patterns [][]byte
		for range 40 {
			patterns = append(patterns, []byte(testgenome.Sample(rng, contigs, 6+rng.IntN(70))))
		}
		options := index.SearchOptions{Mismatches: int(seed), PAM: []string{"", "NG"}[seed/2]}
		if !reflect.DeepEqual(answersOf(t, x, patterns, options), answersOf(t, plain, patterns, options)) {
			t.Errorf("seed %d: the matches or their counts differ", seed)
		}
		_ = x.Close()
	}
}

func answersOf(t *testing.T, x *index.Index, patterns [][]byte, options index.SearchOptions) (answers []string) {
	t.Helper()
	counts, err := x.Count(patterns, options)
	if err == nil {
		err = x.Locate(patterns, options, func(i int, matches []index.Match) error {
			answers = append(answers, fmt.Sprint(counts[i], matches))
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func TestACollectionIsTheSameOnAnyThreadsAndAfterPacking(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 41))
	genomes := testgenome.Strains(rng, testgenome.Random(rng, 20_000), 30)
	one, _ := collect(t, 1, genomes)
	many, _ := collect(t, 5, genomes)
	var archive bytes.Buffer
	if err := one.Pack(t.Context(), &archive, 2); err != nil {
		t.Fatal(err)
	}
	unpacked, err := index.Unpack(t.Context(), seqio.Source{Name: "c.fmz", Reader: &archive}, 2)
	if err != nil {
		t.Fatal(err)
	}
	if want := fileOf(t, one); !bytes.Equal(fileOf(t, many), want) || !bytes.Equal(fileOf(t, unpacked), want) || unpacked.Verify(t.Context(), 2) != nil {
		t.Error("the files differ, or do not verify")
	}
}

func TestACollectionsSizeFollowsWhatIsNew(t *testing.T) {
	const bases, count = 100_000, 40
	rng := rand.New(rand.NewPCG(2, 42))
	a := testgenome.Random(rng, bases)
	lineages := []string{a, testgenome.Mutate(rng, a, bases/100, 50), testgenome.Mutate(rng, a, bases/50, 100)}
	for name, c := range map[string]struct {
		genome      func(i int) string
		mostPercent int
	}{
		"identical":      {func(int) string { return a }, 6},
		"close":          {func(int) string { return testgenome.Mutate(rng, a, 50, 2) }, 15},
		"three lineages": {func(i int) string { return testgenome.Mutate(rng, lineages[i%3], 20, 2) }, 25},
		"unrelated":      {func(int) string { return testgenome.Random(rng, bases) }, 110},
	} {
		var genomes [][]string
		for i := range count {
			genomes = append(genomes, []string{c.genome(i)})
		}
		collection, plain := collect(t, 2, genomes)
		if percent := 100 * len(fileOf(t, collection)) / len(fileOf(t, plain)); percent > c.mostPercent {
			t.Errorf("%s genomes take %d%% of the plain index", name, percent)
		}
	}
}
