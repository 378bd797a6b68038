package build

import (
	"bytes"
	"fmt"
	"index/suffixarray"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func defaults() Options {
	return Options{Threads: 2, SampleShift: 5, Limits: DefaultLimits(), Warn: func(string) {}, Progress: func(string, int64, int64) {}}
}

func tryBuild(t *testing.T, options Options, fasta string) (*genome.Genome, error) {
	t.Helper()
	g, err := Build(t.Context(), options, []seqio.Source{{Name: "ref.fa", Reader: strings.NewReader(fasta)}})
	if err == nil {
		t.Cleanup(g.Memory.Free)
	}
	return g, err
}

func mustBuild(t *testing.T, options Options, fasta string) *genome.Genome {
	t.Helper()
	g, err := tryBuild(t, options, fasta)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func hardReferences() map[string]string {
	rng := rand.New(rand.NewPCG(1, 2))
	unit := testgenome.Random(rng, 3000)
	var strains []string
	for range 30 {
		strains = append(strains, testgenome.Mutate(rng, unit, 2, 0))
	}
	return map[string]string{
		"one base":   testgenome.FASTA("C"),
		"only N":     testgenome.FASTA(strings.Repeat("N", 5000)),
		"random":     testgenome.FASTA(testgenome.Random(rng, 700_000)),
		"one letter": testgenome.FASTA(strings.Repeat("A", 30_000), strings.Repeat("T", 9000)+"C"+strings.Repeat("T", 5000)),
		"satellite":  testgenome.FASTA(testgenome.Mutate(rng, strings.Repeat(unit[:171], 300), 25, 5)),
		"period":     testgenome.FASTA(strings.Repeat(unit[:period], 20)),
		"copies":     testgenome.FASTA(slices.Repeat([]string{unit}, 50)...),
		"strains":    testgenome.FASTA(strains...),
		"awkward":    testgenome.FASTA(testgenome.Awkward(rng, 40_000)...),
	}
}

// rotationOrder sorts a circular text's rotations with the standard library:
// they are in the order of the suffixes that start in the first of two copies.
func rotationOrder(text []byte) (order []int) {
	sorted := suffixarray.New(slices.Concat(text, text))
	for code := range byte(4) {
		for _, position := range sorted.Lookup([]byte{code}, -1) {
			if position < len(text) {
				order = append(order, position)
			}
		}
	}
	return order
}

func TestRowsAreTheSortedRotations(t *testing.T) {
	for name, fasta := range hardReferences() {
		t.Run(name, func(t *testing.T) {
			g := mustBuild(t, defaults(), fasta)
			words, text := genome.NewReader(g, 0).Raw(nil, 0, g.FM.Rows), make([]byte, g.FM.Rows)
			located := make([]int, len(text))
			for i := range text {
				text[i], located[i] = dna.CodeAt(words, i), i
			}
			(&fm.Cursor{Index: &g.FM}).Locate(located)
			wrapped := slices.Concat(text, text[:16])
			for row, position := range rotationOrder(text) {
				if located[row] != position || g.FM.At(row) != text[(position+len(text)-1)%len(text)] {
					t.Fatalf("row %d is at %d, want %d", row, located[row], position)
				}
				kmer := 0
				for _, code := range wrapped[position : position+g.FM.KmerLength] {
					kmer = 4*kmer + int(code)
				}
				if rows := g.FM.Kmer(kmer); row < rows.First || row >= rows.End {
					t.Fatalf("row %d is outside %v, the rows of its k-mer", row, rows)
				}
			}
		})
	}
}

func fileOf(t *testing.T, g *genome.Genome) []byte {
	t.Helper()
	var file bytes.Buffer
	if _, err := store.Write(&file, g); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestBytesDoNotDependOnResources(t *testing.T) {
	variants := map[string]func(*Options){
		"five threads":    func(o *Options) { o.Threads = 5 },
		"small passes":    func(o *Options) { o.Limits.PassEntries = 6000 },
		"small scratch":   func(o *Options) { o.Limits.ScratchEntries = 50 },
		"terabase widths": func(o *Options) { o.Limits.NarrowRankBits, o.Limits.PositionBits = 8, 41 },
	}
	for name, fasta := range hardReferences() {
		options := defaults()
		options.Threads, options.Compact = 1, len(name)%2 == 0
		want := fileOf(t, mustBuild(t, options, fasta))
		for variant, change := range variants {
			changed := options
			change(&changed)
			if !bytes.Equal(fileOf(t, mustBuild(t, changed, fasta)), want) {
				t.Errorf("%s with %s: the index differs", name, variant)
			}
		}
	}
}

func TestCoverReachesEveryDifference(t *testing.T) {
	for difference := range period {
		i, j := 77, 77+difference
		step := stepToSamples(i, j)
		if !slices.Contains(cover.remainders[:], (i+step)%period) || !slices.Contains(cover.remainders[:], (j+step)%period) {
			t.Fatalf("a step of %d does not take %d and %d into the cover", step, i, j)
		}
	}
}

func TestLimitsAreAllowedInFullAndThenRefused(t *testing.T) {
	options := defaults()
	options.Limits.ContigBases, options.Limits.ReferenceBases = 100, 250
	contig := strings.Repeat("ACGTN", 20)
	mustBuild(t, options, testgenome.FASTA(contig, contig, contig[:50]))
	for fasta, want := range map[string]string{
		testgenome.FASTA("A", contig+"A"):             "ref.fa: record 2 (c1): the contig is longer than the limit of 100 bases",
		testgenome.FASTA(contig, contig, contig[:51]): "ref.fa: record 3 (c2): the reference is longer than the limit of 250 bases",
		">x\nAC\n>y\nAC\n>x again\nGT\n":              "ref.fa: record 3 (x): duplicate name",
		">x\n>y\n":                                    "ref.fa: ",
	} {
		if _, err := tryBuild(t, options, fasta); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOddContigsAreWarnedOfOnce(t *testing.T) {
	var warnings []string
	options := defaults()
	options.Warn = func(message string) { warnings = append(warnings, message) }
	g := mustBuild(t, options, ">e1\n>a(1)\nACGT\n>e2\n>chr1_x_alt\nACGT\n>HLA-A*01:01\nAC\n")
	want := []string{`"e1" and 1 more: empty`, `"a(1)": SAM forbids`}
	if len(g.Contigs) != 3 || !slices.EqualFunc(warnings, want, strings.Contains) {
		t.Errorf("kept %v with warnings %q", g.Contigs, warnings)
	}
}

func TestRefusalNamesTheLeastMemoryThatWorks(t *testing.T) {
	fasta := testgenome.FASTA(testgenome.Random(rand.New(rand.NewPCG(3, 4)), 3_000_000))
	options := defaults()
	options.Memory = 1 << 20
	_, err := tryBuild(t, options, fasta)
	found := regexp.MustCompile(`the least that works is (\d+)M`).FindStringSubmatch(fmt.Sprint(err))
	if found == nil {
		t.Fatalf("got %v", err)
	}
	least, _ := strconv.ParseInt(found[1], 10, 64)
	options.Memory = least << 20
	mustBuild(t, options, fasta)
	options.Memory -= 1 << 20
	if _, err := tryBuild(t, options, fasta); err == nil {
		t.Errorf("%dM works too", least-1)
	}
}

// A fixed sampled row in each group would make these walks thousands of steps long.
func TestWalksStayShortAmongIdenticalGenomes(t *testing.T) {
	unit := testgenome.Random(rand.New(rand.NewPCG(5, 6)), 8192)
	for _, copies := range []int{1, 32} {
		index := &mustBuild(t, defaults(), testgenome.FASTA(slices.Repeat([]string{unit}, copies)...)).FM
		steps := 0
		for start := range index.Rows {
			for row := start; !index.IsSampled(row); row = index.LF(index.At(row), row) {
				steps++
			}
		}
		if mean := steps / index.Rows; mean > 36 {
			t.Errorf("%d copies: a walk takes %d steps on average", copies, mean)
		}
	}
}

func TestMarkEqualsItsPortableTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 500 {
		words := make([]uint64, 1+rng.IntN(20))
		for i := range words {
			words[i] = rng.Uint64()
		}
		a, b := byte(rng.IntN(256)), byte(rng.IntN(256))
		prefixes, got, want := prefixRange{min(a, b), max(a, b)}, make([]uint64, len(words)-1), make([]uint64, len(words)-1)
		prefixes.mark(got, words)
		prefixes.markPortable(want, words)
		if !slices.Equal(got, want) {
			t.Fatalf("%v: got %x, want %x", prefixes, got, want)
		}
	}
}
