package pfp

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/rindex"
	"github.com/fmalign/fmalign/internal/sufsort"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func options(trigger, phrase, threads int) Options {
	return Options{
		TriggerBases: trigger, PhraseSymbols: phrase, Threads: threads,
		Admit: func(int) error { return nil }, Progress: func(string, int64, int64) {},
	}
}

// firstStrand returns the contigs as symbols, each followed by a separator.
func firstStrand(contigs []string) (symbols []byte) {
	for _, contig := range contigs {
		for _, letter := range []byte(contig) {
			symbols = append(symbols, dna.Code(letter)+rindex.FirstBase)
		}
		symbols = append(symbols, rindex.Separator)
	}
	return symbols
}

// bySuffixArray makes the transform of both strands without a parse. It also returns the suffix array.
func bySuffixArray(symbols []byte) (*rindex.Transform, []int32) {
	text := append([]byte{rindex.Separator}, symbols...)
	for _, symbol := range slices.Backward(text[:len(text)-1]) {
		text = append(text, rindex.Complement(symbol))
	}
	suffixes := make([]int32, len(text))
	sufsort.Sort(text, rindex.Symbols, suffixes)
	var runs []rindex.Run
	for _, at := range suffixes {
		symbol := rindex.Start
		if at > 0 {
			symbol = text[at-1]
		}
		runs = rindex.AppendRun(runs, rindex.NewRun(symbol, 1, int(at), int(at)))
	}
	t := new(rindex.Transform)
	t.Append(runs)
	return t, suffixes
}

func checkTransform(t *testing.T, rng *rand.Rand, contigs []string, o Options) {
	t.Helper()
	symbols, p := firstStrand(contigs), NewParser(o)
	for some := range slices.Chunk(symbols, 1+rng.IntN(len(symbols))) {
		if err := p.Write(t.Context(), some); err != nil {
			t.Fatal(err)
		}
	}
	got, err := p.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	want, suffixes := bySuffixArray(symbols)
	for _, l := range got.Landmarks {
		if int(suffixes[l.Row]) != l.Position {
			t.Fatalf("row %d is at %d, not at %d", l.Row, suffixes[l.Row], l.Position)
		}
	}
	got.ThinLandmarks()
	atSeparators := 0
	for _, l := range got.Landmarks {
		if l.Row <= 2*len(contigs) {
			atSeparators++
		}
	}
	if atSeparators != 2*len(contigs)+1 {
		t.Fatalf("%d contigs have landmarks at %d separators", len(contigs), atSeparators)
	}
	want.Landmarks = got.Landmarks
	var arena mem.Arena
	defer arena.Free()
	// With a gap of 1, the words have every run with both its positions.
	gotWords, gotErr := got.Encode(t.Context(), &arena, 1, 1)
	wantWords, wantErr := want.Encode(t.Context(), &arena, 1, 1)
	if gotErr != nil || wantErr != nil || got.Rows != want.Rows || !slices.Equal(gotWords, wantWords) {
		t.Fatalf("got %d runs in %d rows (%v), want %d in %d (%v)", got.Runs, got.Rows, gotErr, want.Runs, want.Rows, wantErr)
	}
}

func TestTheRunsAreThoseOfTheSuffixArray(t *testing.T) {
	for seed := range 60 {
		rng := rand.New(rand.NewPCG(uint64(seed), 50))
		contigs, _ := testgenome.Flatten(testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 2000), ""), 1+rng.IntN(12)))
		checkTransform(t, rng, contigs, options(4+seed%7, 2+rng.IntN(60), 1+seed%3))
	}
}

func TestOddTexts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 51))
	half := testgenome.Random(rng, 300)
	for _, contigs := range [][]string{
		{"A"}, {"N"}, {"A", "A", "T", "N", "A"}, {strings.Repeat("A", 5000)}, {strings.Repeat("AT", 900)}, {strings.Repeat("ACGGT", 900)},
		{half + testgenome.ReverseComplement(half)}, slices.Repeat([]string{half}, 300),
	} {
		checkTransform(t, rng, contigs, options(4, 3, 2))
		checkTransform(t, rng, contigs, options(10, 80, 1))
	}
}

func TestATextOfManyBuffers(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 51))
	contigs, _ := testgenome.Flatten(testgenome.Strains(rng, testgenome.Random(rng, 60_000), 12))
	contigs = slices.Insert(contigs, 1, strings.Repeat("CA", taskSymbols))
	checkTransform(t, rng, contigs, options(5, 3, 2))
}

func TestAMicrosatelliteIsOnePhrase(t *testing.T) {
	for _, unit := range []string{"A", "AC", "AAG"} {
		p := NewParser(options(6, 1, 1))
		if err := errors.Join(p.Write(t.Context(), firstStrand([]string{strings.Repeat(unit, 500)})), p.flush(t.Context())); err != nil || len(p.parse) != 1 {
			t.Errorf("%s: %d phrases (%v)", unit, len(p.parse), err)
		}
	}
}

func TestEachStageAsksForRoom(t *testing.T) {
	refusal, symbols := errors.New("no room"), firstStrand([]string{testgenome.Random(rand.New(rand.NewPCG(3, 51)), 2*taskSymbols)})
	o := options(10, 80, 1)
	o.Admit = func(int) error { return refusal }
	if err := NewParser(o).Write(t.Context(), bytes.Clone(symbols)); !errors.Is(err, refusal) {
		t.Errorf("parsing gives %v", err)
	}
	listing := false
	o.Progress = func(stage string, _, _ int64) { listing = stage == "listing runs" }
	o.Admit = func(bytes int) error {
		if listing && bytes > 40*len(symbols) { // unrelated sequence has 1.5 runs for each base
			return refusal
		}
		return nil
	}
	p := NewParser(o)
	if err := p.Write(t.Context(), symbols); err != nil {
		t.Fatal(err)
	}
	if _, err := p.Finish(t.Context()); !errors.Is(err, refusal) {
		t.Errorf("listing gives %v", err)
	}
}
