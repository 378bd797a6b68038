package rindex

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/sufsort"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// A fixture is an index with the text and the suffix array that it stands for.
type fixture struct {
	*Index
	text, bwt []byte
	suffixes  []int32
}

func bothStrands(contigs []string) []byte {
	text := []byte{Separator}
	for _, contig := range contigs {
		for _, letter := range []byte(contig) {
			text = append(text, dna.Code(letter)+FirstBase)
		}
		text = append(text, Separator)
	}
	for _, symbol := range slices.Backward(text[:len(text)-1]) {
		text = append(text, Complement(symbol))
	}
	return text
}

func newFixture(t testing.TB, text []byte, gap int) fixture {
	t.Helper()
	f := fixture{text: text, suffixes: make([]int32, len(text))}
	sufsort.Sort(text, Symbols, f.suffixes)
	var transform Transform
	var runs []Run
	for row, at := range f.suffixes {
		f.bwt = append(f.bwt, Start)
		if at > 0 {
			f.bwt[row] = text[at-1]
		}
		runs = AppendRun(runs, NewRun(f.bwt[row], 1, int(at), int(at)))
		if at%97 == 0 || row == 0 {
			transform.Landmarks = append(transform.Landmarks, Landmark{int(at), row})
		}
	}
	transform.Append(runs)
	transform.ThinLandmarks()
	arena := new(mem.Arena)
	t.Cleanup(arena.Free)
	words, err := transform.Encode(t.Context(), arena, gap, 2)
	if err == nil {
		f.Index, err = Open(arena, words, len(text))
	}
	if err != nil || f.Runs != len(runs) {
		t.Fatalf("%v, or not %d runs", err, len(runs))
	}
	return f
}

func fixtures(t *testing.T, rng *rand.Rand) (all []fixture) {
	t.Helper()
	for _, gap := range []int{1, 2, 8, 32} {
		contigs, _ := testgenome.Flatten(testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 1500), ""), 10))
		all = append(all, newFixture(t, bothStrands(contigs), gap))
	}
	// These have runs of several pieces beside very short ones, and several superblocks.
	uneven := append(slices.Repeat([]string{"ACCGTTAGCATCA"}, 2*longestPiece+5), testgenome.Random(rng, 30_000))
	return append(all, newFixture(t, bothStrands(uneven), 16), newFixture(t, bothStrands([]string{"A"}), 4))
}

func TestRankCountsTheSymbolsAbove(t *testing.T) {
	for _, f := range fixtures(t, rand.New(rand.NewPCG(1, 60))) {
		var want, all [Symbols]int
		for symbol := range want {
			want[symbol] = len(slices.DeleteFunc(bytes.Clone(f.text), func(s byte) bool { return int(s) >= symbol }))
		}
		want[Separator] = 1
		for row := 0; row <= f.Rows; row++ {
			f.LFs(row, &all)
			if symbol := byte(row % Symbols); all != want || f.LF(symbol, row) != want[symbol] {
				t.Fatalf("row %d: got %v and %d, want %v", row, all, f.LF(symbol, row), want)
			}
			if row < f.Rows && f.bwt[row] != Start {
				want[f.bwt[row]]++
			}
		}
	}
}

func (f fixture) rowsOf(codes []byte) fm.Interval {
	pattern := bytes.Clone(codes)
	for i := range pattern {
		pattern[i] += FirstBase
	}
	compare := func(at int32, pattern []byte) int {
		return bytes.Compare(f.text[at:min(int(at)+len(pattern), f.Rows)], pattern)
	}
	first, _ := slices.BinarySearchFunc(f.suffixes, pattern, compare)
	end := first
	for end < f.Rows && compare(f.suffixes[end], pattern) == 0 {
		end++
	}
	return fm.Interval{First: first, End: end}
}

func TestSearchesGoAsFarAsTheirStringsOccurAndAreLocated(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 60))
	for _, f := range fixtures(t, rng) {
		var patterns [][]byte
		var searches []Search
		for range 100 {
			var codes []byte
			for _, symbol := range f.text[rng.IntN(f.Rows):] {
				if len(codes) > 0 && rng.IntN(25) == 0 || symbol == Separator {
					break
				}
				codes = append(codes, symbol-FirstBase)
			}
			codes = slices.Insert(codes, rng.IntN(len(codes)/3+1), byte(rng.IntN(4)))
			patterns, searches = append(patterns, codes), append(searches, Search{Interval: f.All(), Codes: codes})
			if !slices.Contains(codes, dna.Other) {
				searches[len(searches)-1] = f.Start(codes)
			}
		}
		cursor := Cursor{Index: f.Index}
		cursor.Extend(searches, 3)
		cursor.Extend(searches, math.MaxInt)
		for i, s := range searches {
			left := len(s.Codes)
			matched := patterns[i][left:]
			if s.Interval != f.rowsOf(matched) || s.Stuck != (left > 0) || s.Stuck && f.rowsOf(patterns[i][left-1:]).Len() > 0 {
				t.Fatalf("%v: got %+v, want %v", patterns[i], s, f.rowsOf(matched))
			}
			if len(matched) == 0 {
				continue
			}
			for k, position := range f.AppendPositions(nil, s.Interval, len(matched)) {
				if want := f.suffixes[s.End-1-k]; position != int(want) {
					t.Fatalf("%v: row %d is at %d, not at %d", matched, s.End-1-k, want, position)
				}
			}
			if got := f.AppendCodes(nil, s.First, len(matched)); !bytes.Equal(got, matched) {
				t.Fatalf("%v is spelled %v", matched, got)
			}
		}
	}
}

func TestAnyStretchIsDecoded(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 60))
	for _, f := range fixtures(t, rng) {
		cursor := Cursor{Index: f.Index}
		for start, end := 0, f.Rows-1; start < end; start, end = start+rng.IntN(end-start)/2, end-1-rng.IntN(end-start)/2 {
			got := make([]byte, end-start)
			cursor.Decode(got, start)
			if !bytes.Equal(got, f.text[start:end]) {
				t.Fatalf("%d to %d of %d differ", start, end, f.Rows)
			}
		}
	}
}

func TestSamplesFollowTheRunsAndNotTheCopies(t *testing.T) {
	genome := testgenome.Random(rand.New(rand.NewPCG(4, 60)), 3000)
	few, many := newFixture(t, bothStrands([]string{genome}), 32), newFixture(t, bothStrands(slices.Repeat([]string{genome}, 100)), 32)
	if len(many.Words) > 3*len(few.Words)/2 || 8*len(many.Words) > 4*many.Runs {
		t.Errorf("one copy takes %d words, and 100 take %d for %d runs", len(few.Words), len(many.Words), many.Runs)
	}
}

func acceptAll([]byte, int) error { return nil }

func TestVerifyNoticesStrandsThatDiffer(t *testing.T) {
	text := bothStrands([]string{"ACGGTCA", "TTNAC"})
	for at, symbol := range text[1 : len(text)-1] {
		changed := bytes.Clone(text)
		changed[at+1] = symbol%4 + 1
		if err := newFixture(t, changed, 2).Verify(t.Context(), 1, acceptAll); (err == nil) != (at+1 == len(text)/2) {
			t.Errorf("another symbol at %d gives %v", at+1, err)
		}
	}
}

func sampleWords(t testing.TB) (words []uint64, rows int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(5, 60))
	root := testgenome.Random(rng, 70)
	f := newFixture(t, bothStrands([]string{root, root, root[:30] + "N" + root[31:]}), 4)
	if err := f.Verify(t.Context(), 2, acceptAll); err != nil {
		t.Fatal(err)
	}
	return f.Words, f.Rows
}

func TestNoChangedBitPassesOpenAndVerify(t *testing.T) {
	words, rows := sampleWords(t)
	for bit := range 64 * len(words) {
		changed := slices.Clone(words)
		changed[bit/64] ^= 1 << (bit % 64)
		if x, err := Open(new(mem.Arena), changed, rows); err == nil && x.Verify(t.Context(), 1, acceptAll) == nil {
			t.Errorf("bit %d of word %d may change", bit%64, bit/64)
		}
	}
}

// The checksums of a file keep a fuzzer from these words.
func FuzzOpen(f *testing.F) {
	words, rows := sampleWords(f)
	f.Add(mem.Cast[byte](words), rows)
	f.Fuzz(func(t *testing.T, data []byte, rows int) {
		var arena mem.Arena
		defer arena.Free()
		words := make([]uint64, len(data)/8)
		copy(mem.Cast[byte](words), data)
		x, err := Open(&arena, words, rows&(1<<20-1))
		if err != nil {
			return
		}
		search := []Search{x.Start([]byte{0, 1})}
		(&Cursor{Index: x}).Extend(search, 2)
		if err := x.Verify(t.Context(), 1, acceptAll); err != nil {
			if strings.Contains(err.Error(), "runtime error") {
				t.Fatal(err)
			}
			return
		}
		if s := search[0]; !s.Stuck {
			for _, position := range x.AppendPositions(nil, s.Interval, 2) {
				got := make([]byte, 2)
				(&Cursor{Index: x}).Decode(got, position)
				if !bytes.Equal(got, []byte{FirstBase, FirstBase + 1}) {
					t.Errorf("position %d has %v", position, got)
				}
			}
		}
	})
}
