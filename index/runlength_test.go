package index_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func buildRunLength(t testing.TB, options index.BuildOptions, genomes [][]string) *index.Index {
	t.Helper()
	x, err := index.BuildRunLength(t.Context(), options, sourcesOf(genomes)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func smallRunLength(t testing.TB) *index.Index {
	t.Helper()
	return buildRunLength(t, index.BuildOptions{}, [][]string{{"ACGTNNACGGT"}, {"TTGACA"}})
}

// runLengthAndPlain returns both kinds of index of some awkward strains, the first as it is read from a file.
func runLengthAndPlain(t *testing.T, rng *rand.Rand) (x, plain *index.Index, contigs []string) {
	t.Helper()
	genomes := testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 4000), ""), 1+rng.IntN(15))
	genomes = append(genomes, testgenome.Awkward(rng, 1500))
	built := buildRunLength(t, index.BuildOptions{SARate: 1 << rng.IntN(8)}, genomes)
	x, err := index.Open(write(t, filepath.Join(t.TempDir(), "r.fmi"), fileOf(t, built)), index.OpenOptions{Mmap: rng.IntN(2) == 0})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	contigs, _ = testgenome.Flatten(genomes)
	return x, build(t, index.BuildOptions{}, testgenome.FASTA(contigs...)), contigs
}

func TestARunLengthIndexSearchesAsAPlainOne(t *testing.T) {
	found := 0
	for seed := range 28 {
		rng := rand.New(rand.NewPCG(uint64(seed), 70))
		x, plain, contigs := runLengthAndPlain(t, rng)
		options := index.SearchOptions{Mismatches: []int{0, 1, 2, 3, 4, 6, 11}[seed%7], PAM: []string{"", "", "NG", "TN,NR"}[seed%4], PAMBefore: seed%8 > 3}
		var patterns [][]byte
		for range 20 {
			pattern := []byte(testgenome.Mutate(rng, testgenome.Sample(rng, contigs, 3+4*options.Mismatches+rng.IntN(60)), rng.IntN(options.Mismatches+1), 0))
			if rng.IntN(4) == 0 {
				pattern[rng.IntN(len(pattern))] = "NRYK"[rng.IntN(4)]
			}
			patterns = append(patterns, pattern)
		}
		got, want := answersOf(t, x, patterns, options), answersOf(t, plain, patterns, options)
		for i := range want {
			found += strings.Count(want[i], "{")
			if got[i] != want[i] {
				t.Fatalf("seed %d, %s, %+v:\ngot  %.400s\nwant %.400s", seed, patterns[i], options, got[i], want[i])
			}
		}
	}
	if found < 1000 {
		t.Errorf("only %d matches were compared", found)
	}
}

// Patterns about as long as a chance match get plans with empty seeds, and only then do two searches find one string.
func TestARunLengthIndexSearchesFindEachStringOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 77))
	genome := testgenome.Random(rng, 200_000)
	x, plain := buildRunLength(t, index.BuildOptions{}, [][]string{{genome}}), build(t, index.BuildOptions{}, testgenome.FASTA(genome))
	for mismatches := 2; mismatches <= 3; mismatches++ {
		var patterns [][]byte
		for length := 10; length <= 14; length++ {
			patterns = append(patterns, []byte(testgenome.Random(rng, length)), []byte(testgenome.Random(rng, length)))
		}
		options := index.SearchOptions{Mismatches: mismatches}
		if !slices.Equal(answersOf(t, x, patterns, options), answersOf(t, plain, patterns, options)) {
			t.Errorf("the answers with %d mismatches differ", mismatches)
		}
	}
}

func TestAQueryMayBeEmptyButNotForeign(t *testing.T) {
	for _, x := range []*index.Index{smallRunLength(t), build(t, index.BuildOptions{}, testgenome.FASTA("ACGT"))} {
		if lines := countLines(t, x, seqio.Source{Name: "none.fq", Reader: strings.NewReader("")}, index.MatchOptions{}); lines != nil {
			t.Errorf("an empty query gives %v", lines)
		}
		foreign := seqio.Source{Name: "bare.txt", Reader: strings.NewReader("ACGT\n")}
		err := x.CountMatches(t.Context(), foreign, index.MatchOptions{}, func(index.MatchCount) error { return nil })
		if err == nil || !strings.Contains(err.Error(), "FASTQ") || strings.Contains(err.Error(), "reference") {
			t.Errorf("a query in no known format gives %v", err)
		}
	}
}

func countLines(t *testing.T, x *index.Index, query seqio.Source, options index.MatchOptions) (lines []string) {
	t.Helper()
	err := x.CountMatches(t.Context(), query, options, func(m index.MatchCount) error {
		lines = append(lines, fmt.Sprint(m))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

// countsByBruteForce returns the lines of the matches that cannot be lengthened to either side anywhere.
func countsByBruteForce(contigs, queries []string, least int) (lines []string) {
	both := slices.Clone(contigs)
	for _, contig := range contigs {
		both = append(both, testgenome.ReverseComplement(contig))
	}
	text := strings.Join(both, " ")
	for number, query := range queries {
		for start, end := 0, 0; start < len(query); start++ {
			before := end
			end = max(end, start)
			for end < len(query) && strings.ContainsAny(query[end:end+1], "ACGT") && strings.Contains(text, query[start:end+1]) {
				end++
			}
			if end > before && end-start >= least {
				lines = append(lines, fmt.Sprintf("{c%d %d %d %d}", number, start, end-start, occurrences(query[start:end], both...)))
			}
		}
	}
	return lines
}

func TestARunLengthIndexMatchesAsAPlainOneAndAsBruteForce(t *testing.T) {
	for seed := range 12 {
		rng := rand.New(rand.NewPCG(uint64(seed), 71))
		x, plain, contigs := runLengthAndPlain(t, rng)
		queries := []string{"N", "ACGTACGT", contigs[0][:min(len(contigs[0]), 500)]}
		for range 6 {
			queries = append(queries, testgenome.Mutate(rng, testgenome.Sample(rng, contigs, 200)+testgenome.Sample(rng, contigs, 100), rng.IntN(9), rng.IntN(3)))
		}
		options := index.MatchOptions{Kind: index.SuperMaximal, MinLength: []int{5, 8, 12, 20, 31, 70}[seed%6], Threads: 1 + seed%3}
		if got, want := matchLines(t, x, queries, options), matchLines(t, plain, queries, options); !slices.Equal(got, want) || len(want) == 0 {
			t.Fatalf("seed %d: got %d matches, want %d", seed, len(got), len(want))
		}
		want := countsByBruteForce(contigs, queries, options.MinLength)
		for _, either := range []*index.Index{x, plain} {
			if got := countLines(t, either, fastaOf(queries), options); !slices.Equal(got, want) {
				t.Fatalf("seed %d:\ngot  %v\nwant %v", seed, got, want)
			}
		}
	}
}

func TestManyReadsAreCountedInTheirOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 72))
	genome := testgenome.Random(rng, 5000)
	x := buildRunLength(t, index.BuildOptions{}, [][]string{{genome}, {genome}})
	var fastq strings.Builder
	var want []string
	for i := range 5000 {
		read := genome[rng.IntN(4000):][:100+rng.IntN(200)]
		fmt.Fprintf(&fastq, "@r%d/1 comment\n%s\n+\n%s\n", i, read, strings.Repeat("I", len(read)))
		want = append(want, fmt.Sprintf("{r%d/1 0 %d 2}", i, len(read)))
	}
	for threads := range 4 {
		source := seqio.Source{Name: "r.fq", Reader: strings.NewReader(fastq.String())}
		if got := countLines(t, x, source, index.MatchOptions{Threads: threads}); !slices.Equal(got, want) {
			t.Errorf("%d threads: got %d lines", threads, len(got))
		}
	}
	cut := seqio.Source{Name: "cut.fq", Reader: strings.NewReader(fastq.String()[:fastq.Len()-50])}
	err := x.CountMatches(t.Context(), cut, index.MatchOptions{}, func(index.MatchCount) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "cut.fq") {
		t.Errorf("a file that is cut short gives %v", err)
	}
}

func TestARunLengthIndexGivesBackItsGenomes(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 73))
		x, plain, contigs := runLengthAndPlain(t, rng)
		for i, want := range contigs {
			start := rng.IntN(len(want))
			end := start + rng.IntN(len(want)-start+1)
			whole, _ := x.Extract(nil, i, 0, len(want))
			part, err := x.Extract([]byte("before"), i, start, end)
			if string(whole) != want || string(part) != "before"+want[start:end] || err != nil || x.Contigs()[i].MD5 != plain.Contigs()[i].MD5 {
				t.Fatalf("seed %d: contig %d does not come back (%v)", seed, i, err)
			}
		}
		if err := x.Verify(t.Context(), 2); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestARunLengthIndexIsTheSameOnAnyThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 74))
	root := testgenome.Random(rng, 70_000)
	// The run of N lies across the border of two stretches that are unpacked.
	genomes := testgenome.Strains(rng, root[:65_500]+strings.Repeat("N", 80)+root[65_500:], 12)
	one, many := buildRunLength(t, index.BuildOptions{Threads: 1}, genomes), buildRunLength(t, index.BuildOptions{Threads: 3}, genomes)
	var total int64
	for _, size := range one.Info().Sections {
		total += size
	}
	if file := fileOf(t, one); !bytes.Equal(file, fileOf(t, many)) || total != int64(len(file)) || total > 4*one.Runs() {
		t.Errorf("the files differ, or %d bytes for %d runs are not those of the sections, or too many", len(file), one.Runs())
	}
	if err := many.Verify(t.Context(), 3); err != nil {
		t.Error(err)
	}
}

func TestSequenceWithoutRepeatsGetsAWarning(t *testing.T) {
	genome := []string{testgenome.Random(rand.New(rand.NewPCG(1, 75)), 200_000)}
	for copies, want := range map[int]bool{1: true, 8: false} {
		warned := false
		options := index.BuildOptions{Warn: func(message string) { warned = strings.Contains(message, "a plain index would be smaller") }}
		size := len(fileOf(t, buildRunLength(t, options, slices.Repeat([][]string{genome}, copies))))
		plainSize := len(fileOf(t, build(t, index.BuildOptions{}, testgenome.FASTA(slices.Repeat(genome, copies)...))))
		if warned != want || plainSize < size != want {
			t.Errorf("%d copies take %d bytes, and %d in a plain index; warned: %t", copies, size, plainSize, warned)
		}
	}
}

func TestARunLengthBuildKeepsWithinItsMemory(t *testing.T) {
	genomes := [][]string{{"ACGT"}, {testgenome.Random(rand.New(rand.NewPCG(1, 76)), 3_000_000)}, {"ACGT"}}
	_, err := index.BuildRunLength(t.Context(), index.BuildOptions{Threads: 1, Memory: 60 << 20}, sourcesOf(genomes)...)
	if err == nil || !strings.Contains(err.Error(), `more than 60 MiB of memory by genome "g1"`) {
		t.Errorf("got %v", err)
	}
}

func TestARunLengthIndexRefusesTheRest(t *testing.T) {
	x, ctx := smallRunLength(t), t.Context()
	ignore := func(index.ExactMatch) error { return nil }
	_, explained := x.Explain([]byte("ACG"))
	_, bulged := x.Count([][]byte{[]byte("ACGTAC")}, index.SearchOptions{Bulge: 1})
	for i, err := range []error{
		explained, bulged, x.WriteBWT(io.Discard), x.Pack(ctx, io.Discard, 1), x.Repeats(ctx, index.MatchOptions{}, ignore),
		x.Matches(ctx, fastaOf([]string{"ACGT"}), index.MatchOptions{}, ignore),
		x.Matches(ctx, fastaOf([]string{"ACGT"}), index.MatchOptions{Kind: index.Unique}, ignore),
		x.Mappability(ctx, index.MappabilityOptions{K: 4}, func(int, int, int, int64) error { return nil }),
	} {
		if err == nil || !strings.Contains(err.Error(), "--collection") {
			t.Errorf("call %d gives %v", i, err)
		}
	}
}
