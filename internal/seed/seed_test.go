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

// newSeeder returns a Seeder of noisy reads from some contigs, and each read strand's letters.
func newSeeder(t *testing.T, rng *rand.Rand, contigs []string) (s *seed.Seeder, readStrands []dna.ReadStrand, letters []string) {
	t.Helper()
	x, err := index.Build(t.Context(), index.BuildOptions{},
		seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))})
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
		readStrands = append(readStrands, dna.StrandOf(i, dna.Forward), dna.StrandOf(i, dna.Reverse))
		letters = append(letters, read, testgenome.ReverseComplement(read))
	}
	s = seed.New((*genome.Handle)(x).Genome())
	s.Reset(&queries)
	for _, readStrand := range readStrands {
		s.States[readStrand].Partition = seed.Partition{Next: int32(len(letters[readStrand])),
			Left: math.MaxInt32, Length: 12, Few: 1 + rng.Int32N(8)}
	}
	return s, readStrands, letters
}

func TestEveryOccurrenceOfAResolvedSeedIsOnAKnownDiagonal(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	contigs := testgenome.Awkward(rng, 15_000)
	for name, cut := range map[string]func(*seed.Seeder, []dna.ReadStrand){"Cut": (*seed.Seeder).Cut, "CutOverlapping": (*seed.Seeder).CutOverlapping} {
		s, readStrands, letters := newSeeder(t, rng, contigs)
		cut(s, readStrands)
		s.Resolve(readStrands, seed.Allowance{SeedRows: 10, ShortRows: 2, StrandRows: 30})
		occurrences := 0
		for _, readStrand := range readStrands {
			for _, span := range s.States[readStrand].Resolved {
				for place := range testgenome.Ungapped(contigs, letters[readStrand][span.Start:span.End], 0, testgenome.ReadMatches) {
					known := slices.ContainsFunc(s.States[readStrand].Diagonals, func(d seed.Diagonal) bool {
						segment := &s.Text.Segments[d.Segment]
						return int(segment.Contig) == place.Contig && segment.InContig(d.Start)+int(span.End) == place.End
					})
					occurrences++
					if !known && !place.Reverse {
						t.Fatalf("%s: seed %v of %s is resolved, but %v is unknown", name, span, letters[readStrand], place)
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
	s, readStrands, letters := newSeeder(t, rng, testgenome.Awkward(rng, 15_000))
	s.Cut(readStrands)
	for _, readStrand := range readStrands {
		covered, l := make([]int, len(letters[readStrand])), &s.States[readStrand]
		spans := slices.Clone(l.Resolved)
		for _, seed := range l.Open {
			spans = append(spans, seed.Span)
		}
		for _, span := range spans {
			for i := span.Start; i < span.End; i++ {
				covered[i]++
			}
		}
		if slices.Min(covered) != 1 || slices.Max(covered) != 1 {
			t.Fatalf("%s is cut into %v", letters[readStrand], spans)
		}
	}
}

func TestADiagonalIsListedOnceWithItsMismatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	contigs := testgenome.Awkward(rng, 15_000)
	s, readStrands, letters := newSeeder(t, rng, contigs)
	s.CutOverlapping(readStrands)
	s.Resolve(readStrands, seed.Allowance{SeedRows: 50, StrandRows: 500})
	for _, readStrand := range readStrands {
		l, seen := &s.States[readStrand], map[[2]int]bool{}
		for _, d := range l.Diagonals {
			segment, key := &s.Text.Segments[d.Segment], [2]int{d.Start, int(d.Segment)}
			for i := range len(letters[readStrand]) {
				at := d.Start + i
				matches := at >= segment.Start && at < segment.End &&
					testgenome.ReadMatches(letters[readStrand][i], contigs[segment.Contig][segment.InContig(at)])
				if seen[key] || s.Mask(l, &d).Clean(i, i+1) != matches {
					t.Fatalf("%s: diagonal %+v is listed twice, or wrong at base %d", letters[readStrand], d, i)
				}
			}
			seen[key] = true
		}
	}
}
