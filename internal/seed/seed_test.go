package seed_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/seed"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// newSeeder returns a Seeder of noisy reads from some contigs, and each track's letters.
func newSeeder(t *testing.T, rng *rand.Rand, contigs []string) (s *seed.Seeder, tracks []dna.Track, letters []string) {
	t.Helper()
	x, err := index.Build(t.Context(), index.BuildOptions{}, seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	const reads, longest = 150, 160
	var queries dna.Queries
	queries.Reset(reads, reads*(longest+2))
	for i := range reads {
		read := testgenome.Mutate(rng, testgenome.Sample(rng, contigs, 20+rng.IntN(longest-20)), rng.IntN(5), rng.IntN(2))
		queries.AddRead([]byte(read))
		tracks, letters = append(tracks, dna.TrackOf(i, dna.Forward), dna.TrackOf(i, dna.Reverse)), append(letters, read, testgenome.ReverseComplement(read))
	}
	s = seed.New((*genome.Handle)(x).Genome())
	s.Reset(&queries)
	for _, track := range tracks {
		s.Ledgers[track].Cutting = seed.Cutting{Next: int32(len(letters[track])), Left: math.MaxInt32, Length: 12, Few: 1 + rng.Int32N(8)}
	}
	return s, tracks, letters
}

func TestEveryOccurrenceOfAResolvedPieceIsOnAKnownDiagonal(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	contigs := testgenome.Awkward(rng, 15_000)
	for name, cut := range map[string]func(*seed.Seeder, []dna.Track){"Cut": (*seed.Seeder).Cut, "Tile": (*seed.Seeder).Tile} {
		s, tracks, letters := newSeeder(t, rng, contigs)
		cut(s, tracks)
		s.Resolve(tracks, seed.Allowance{PieceRows: 10, ShortRows: 2, TrackRows: 30})
		occurrences := 0
		for _, track := range tracks {
			for _, span := range s.Ledgers[track].Resolved {
				for place := range testgenome.Ungapped(contigs, letters[track][span.Start:span.End], 0, testgenome.ReadMatches) {
					known := slices.ContainsFunc(s.Ledgers[track].Diagonals, func(d seed.Diagonal) bool {
						segment := &s.Text.Segments[d.Segment]
						return int(segment.Contig) == place.Contig && segment.InContig(d.Start)+int(span.End) == place.End
					})
					if occurrences++; !known && !place.Reverse {
						t.Fatalf("%s: piece %v of %s is resolved, but %v is unknown", name, span, letters[track], place)
					}
				}
			}
		}
		if occurrences < 500 {
			t.Errorf("%s: only %d occurrences were resolved", name, occurrences)
		}
	}
}

func TestCutDividesTheWholeQuery(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	s, tracks, letters := newSeeder(t, rng, testgenome.Awkward(rng, 15_000))
	s.Cut(tracks)
	for _, track := range tracks {
		covered, l := make([]int, len(letters[track])), &s.Ledgers[track]
		spans := slices.Clone(l.Resolved)
		for _, piece := range l.Open {
			spans = append(spans, piece.Span)
		}
		for _, span := range spans {
			for i := span.Start; i < span.End; i++ {
				covered[i]++
			}
		}
		if slices.Min(covered) != 1 || slices.Max(covered) != 1 {
			t.Fatalf("%s is cut into %v", letters[track], spans)
		}
	}
}

func TestADiagonalIsListedOnceWithItsMismatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	contigs := testgenome.Awkward(rng, 15_000)
	s, tracks, letters := newSeeder(t, rng, contigs)
	s.Tile(tracks)
	s.Resolve(tracks, seed.Allowance{PieceRows: 50, TrackRows: 500})
	for _, track := range tracks {
		l, seen := &s.Ledgers[track], map[[2]int]bool{}
		for _, d := range l.Diagonals {
			segment, key := &s.Text.Segments[d.Segment], [2]int{d.Start, int(d.Segment)}
			for i := range len(letters[track]) {
				at := d.Start + i
				matches := at >= segment.Start && at < segment.End && testgenome.ReadMatches(letters[track][i], contigs[segment.Contig][segment.InContig(at)])
				if seen[key] || s.Mask(l, &d).Clean(i, i+1) != matches {
					t.Fatalf("%s: diagonal %+v is listed twice, or wrong at base %d", letters[track], d, i)
				}
			}
			seen[key] = true
		}
	}
}
