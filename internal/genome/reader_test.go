package genome_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// eachReader gives a reader of the stored text, one that decodes it, and one whose cache is too small for a batch.
func eachReader(t *testing.T, test func(t *testing.T, r *genome.Reader, contigs []string)) {
	rng := rand.New(rand.NewPCG(4, 4))
	contigs := append(testgenome.Awkward(rng, 20_000), "ACGT"+strings.Repeat("N", 2000)+"RTTGA")
	for name, c := range map[string]struct {
		compact     bool
		cachedBases int
	}{"full": {}, "compact": {true, 1 << 20}, "compact with a tiny cache": {true, 1}} {
		t.Run(name, func(t *testing.T) {
			source := seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}
			x, err := index.Build(t.Context(), index.BuildOptions{Compact: c.compact}, source)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = x.Close() }()
			test(t, genome.NewReader((*genome.Handle)(x).Genome(), c.cachedBases), contigs)
		})
	}
}

func lettersOf(s *genome.Segment, contigs []string) string {
	return contigs[s.Contig][s.Offset:][:s.End-s.Start]
}

func TestWindowsHoldTheReferenceAndAreVoidElsewhere(t *testing.T) {
	eachReader(t, func(t *testing.T, r *genome.Reader, contigs []string) {
		type window struct {
			segment       *genome.Segment
			start, length int
		}
		rng, windows := rand.New(rand.NewPCG(5, 5)), make([]window, 1000)
		for i := range windows {
			s := &r.Segments[i%len(r.Segments)]
			windows[i] = window{s, s.Start - 150 + rng.IntN(s.End-s.Start+200), 1 + rng.IntN(400)}
		}
		var words []dna.Word
		read := 0
		r.Each(len(windows), func(i int) {
			if w := windows[i]; i%3 != 0 { // announcing a window is optional
				r.Want(w.start, w.start+w.length)
			}
		}, func(i int) {
			w := windows[i]
			words, read = r.Window(words, w.segment, w.start, w.length), read+1
			for at := range w.length {
				position, letter := w.start+at, byte('N')
				inside := position >= w.segment.Start && position < w.segment.End
				if inside {
					letter = lettersOf(w.segment, contigs)[position-w.segment.Start]
				}
				code := strings.IndexByte("ACGT", letter)
				if code < 0 {
					code = dna.Other
				}
				if got := dna.CodeAt(words, at); int(got) != code || inside && r.Letter(words, w.segment, w.start, at) != letter {
					t.Fatalf("base %d from %d has code %d and letter %c, want %c", at, w.start, got, r.Letter(words, w.segment, w.start, at), letter)
				}
			}
		})
		if read != len(windows) {
			t.Errorf("%d of %d windows were read", read, len(windows))
		}
	})
}

func TestCompareMarksWhereTheLettersDiffer(t *testing.T) {
	eachReader(t, func(t *testing.T, r *genome.Reader, contigs []string) {
		rng := rand.New(rand.NewPCG(6, 6))
		for trial := range 2000 {
			s, read := &r.Segments[trial%len(r.Segments)], testgenome.Random(rng, 1+rng.IntN(200))
			start, mask, want := s.Start-50+rng.IntN(s.End-s.Start+60), make(dna.Mask, dna.WordsFor(len(read))), make(dna.Mask, dna.WordsFor(len(read)))
			var queries dna.Queries
			queries.Reset(1, len(read))
			queries.AddRead([]byte(read))
			left := r.Compare(queries.Forward(0), s, start, mask)
			for i := range len(read) {
				if at := start + i; at < s.Start || at >= s.End || lettersOf(s, contigs)[at-s.Start] != read[i] {
					want.Mark(i, i+1)
					left--
				}
			}
			if left != 0 || !slices.Equal(mask, want) {
				t.Fatalf("%d bases from %d give %x, want %x; the count is off by %d", len(read), start, mask, want, left)
			}
		}
	})
}

func TestAppendLettersSpellsTheReference(t *testing.T) {
	eachReader(t, func(t *testing.T, r *genome.Reader, contigs []string) {
		for _, s := range r.Segments {
			letters := lettersOf(&s, contigs)
			for _, trim := range []int{0, len(letters) / 3} {
				if got, want := r.AppendLetters([]byte("x"), s.Start+trim, s.End-trim), "x"+letters[trim:len(letters)-trim]; string(got) != want {
					t.Fatalf("segment %+v reads\n%s, want\n%s", s, got, want)
				}
			}
		}
	})
}

func TestRawWindowsGoRoundTheCircle(t *testing.T) {
	eachReader(t, func(t *testing.T, r *genome.Reader, _ []string) {
		rows := r.FM.Rows
		// One plain walk back from a sampled row spells the circle.
		circle, row, position := make([]byte, rows), r.FM.SampledRow(0), r.FM.Samples.At(0)
		for range rows {
			position = (position + rows - 1) % rows
			circle[position] = r.FM.At(row)
			row = r.FM.LF(circle[position], row)
		}
		for _, start := range []int{-200, -64, -1, 0, 77, rows - 200, rows - 64, rows - 1} {
			for _, length := range []int{1, 64, 65, 300, rows} {
				words := r.Raw(nil, start, length)
				for at := range length {
					if got, want := dna.CodeAt(words, at), circle[(start+at+rows)%rows]; got != want {
						t.Fatalf("base %d of %d from %d is %d, want %d", at, length, start, got, want)
					}
				}
			}
		}
	})
}
