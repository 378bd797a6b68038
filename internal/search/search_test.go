package search_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// places maps where a read aligns to its errors there.
type places = map[testgenome.Place]int

type fixture struct {
	*testing.T
	rng     *rand.Rand
	contigs []string
	genome  *genome.Genome
}

// newFixture indexes awkward contigs, and a plain one whose length makes backtracking cheaper than a scan.
func newFixture(t *testing.T, seed, plainBases int) fixture {
	t.Helper()
	rng := rand.New(rand.NewPCG(uint64(seed), 1))
	contigs := append(testgenome.Awkward(rng, 6000), testgenome.Random(rng, plainBases))
	source := seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}
	x, err := index.Build(t.Context(), index.BuildOptions{Compact: seed%3 == 2}, source)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return fixture{t, rng, contigs, (*genome.Handle)(x).Genome()}
}

// reads draws from the awkward contigs, with up to one error too many.
func (f fixture) reads(count, longest int, spec search.Spec) (reads []string, queries *dna.Queries) {
	queries = new(dna.Queries)
	queries.Reset(count, count*(longest+spec.Errors+1))
	for range count {
		errors, indels := f.rng.IntN(spec.Errors+2), 0
		if spec.Gapped {
			indels = f.rng.IntN(errors + 1)
		}
		read := testgenome.Sample(f.rng, f.contigs[:len(f.contigs)-1], longest/4+f.rng.IntN(longest*3/4))
		read = testgenome.Mutate(f.rng, read, errors-indels, indels)
		reads = append(reads, read)
		queries.AddRead([]byte(read))
	}
	return reads, queries
}

func (f fixture) placesOf(hits []search.Hit) places {
	f.Helper()
	found := places{}
	for _, hit := range hits {
		segment := &f.genome.Segments[hit.Segment]
		found[testgenome.Place{Contig: int(segment.Contig), Reverse: hit.Strand == 1, End: segment.InContig(min(hit.End, segment.End))}] = int(hit.Errors)
	}
	inOrder := slices.IsSortedFunc(hits, func(a, b search.Hit) int { return int(a.Segment-b.Segment)<<32 + a.End - b.End })
	if len(found) != len(hits) || !inOrder {
		f.Fatalf("hits are repeated or out of order: %v", hits)
	}
	return found
}

func (f fixture) ungapped(read string, k int) places {
	return testgenome.Ungapped(f.contigs, read, k, testgenome.ReadMatches)
}

func TestUngappedHitsEqualBruteForce(t *testing.T) {
	for k := range 6 {
		f, spec := newFixture(t, k, 20_000), search.Spec{Errors: k}
		s := search.New(f.genome, spec)
		for _, longest := range []int{24, 100} { // the second batch meets the first one's scratch space
			reads, queries := f.reads(15, longest, spec)
			for i, outcome := range s.Find(queries, nil) {
				if got, want := f.placesOf(outcome.Hits), f.ungapped(reads[i], k); !maps.Equal(got, want) || outcome.Proved != k+1 {
					t.Fatalf("%s within %d: %d hits proved to %d, want %d", reads[i], k, len(got), outcome.Proved, len(want))
				}
			}
		}
	}
}

func TestSkippedStrandsAndExactEndsRuleHitsOut(t *testing.T) {
	f, spec := newFixture(t, 6, 20_000), search.Spec{Errors: 3, ExactHead: 2, ExactTail: 5}
	reads, queries := f.reads(60, 40, spec)
	requests := make([]search.Request, len(reads))
	for i := range requests {
		requests[i].Skip = [2]bool{i%4 == 1, i%4 == 2}
	}
	for i, outcome := range search.New(f.genome, spec).Find(queries, requests) {
		read, want := reads[i], f.ungapped(reads[i], spec.Errors)
		maps.DeleteFunc(want, func(p testgenome.Place, _ int) bool {
			text, skipped := f.contigs[p.Contig][p.End-len(read):p.End], requests[i].Skip[0]
			if p.Reverse {
				text, skipped = testgenome.ReverseComplement(text), requests[i].Skip[1]
			}
			ends := func(s string) []byte { return []byte(s[:spec.ExactHead] + s[len(s)-spec.ExactTail:]) }
			return skipped || !slices.EqualFunc(ends(read), ends(text), testgenome.ReadMatches)
		})
		if got := f.placesOf(outcome.Hits); !maps.Equal(got, want) {
			t.Fatalf("%s with %+v: %d hits, want %d", read, requests[i], len(got), len(want))
		}
	}
}

// Alignments that end within K bases of a better hit are that hit. Brute force also
// lists those that end in up to K gaps, each of which moves the end one base further.
func TestGappedHitsStandForEveryAlignment(t *testing.T) {
	for k := 1; k <= 4; k++ {
		f, spec := newFixture(t, k, 8000), search.Spec{Errors: k, Gapped: true}
		reads, queries := f.reads(20, 64, spec)
		for i, outcome := range search.New(f.genome, spec).Find(queries, nil) {
			got, truth := f.placesOf(outcome.Hits), testgenome.Gapped(f.contigs, reads[i], k)
			within := func(p testgenome.Place, reach int, accept func(distance, edits int) bool) bool {
				for shift := -reach; shift <= reach; shift++ {
					edits, found := got[testgenome.Place{Contig: p.Contig, Reverse: p.Reverse, End: p.End + shift}]
					if found && accept(max(shift, -shift), edits) {
						return true
					}
				}
				return false
			}
			for place, edits := range got {
				if least, found := truth[place]; !found || edits < least || within(place, k, func(distance, _ int) bool { return distance > 0 }) {
					t.Fatalf("%s within %d: the hit at %+v with %d edits is false, or another's neighbour", reads[i], k, place, edits)
				}
			}
			for place, least := range truth {
				if !within(place, 2*k, func(distance, edits int) bool { return edits+max(distance-k, 0) <= least }) {
					t.Fatalf("%s within %d: no hit stands for %+v with %d edits", reads[i], k, place, least)
				}
			}
		}
	}
}

func TestWhatIsProvedHoldsWhenASearchStopsEarly(t *testing.T) {
	const k = 3
	spec := search.Spec{Errors: k}
	for seed, early := range []search.Request{{Enough: 1}, {Enough: 3}, {Enough: search.All, BestOnly: true}} {
		f := newFixture(t, seed, 20_000)
		reads, queries := f.reads(60, 48, spec)
		requests, stopped := make([]search.Request, len(reads)), 0
		for i := range requests {
			if i%5 > 0 {
				requests[i] = early
			}
			requests[i].Hash = f.rng.Uint64()
		}
		for i, outcome := range search.New(f.genome, spec).Find(queries, requests) {
			got, truth := f.placesOf(outcome.Hits), f.ungapped(reads[i], k)
			for place, errors := range truth {
				if _, found := got[place]; !found && (errors < outcome.Proved || requests[i].Enough == 0) {
					t.Fatalf("%s with %+v: proved to %d, but %+v with %d errors is missing", reads[i], spec, outcome.Proved, place, errors)
				}
			}
			for place, errors := range got {
				if want, found := truth[place]; !found || errors != want {
					t.Fatalf("%s with %+v: the hit at %+v is false", reads[i], spec, place)
				}
			}
			best, found := slices.Sorted(maps.Values(truth)), slices.Sorted(maps.Values(got))
			best = best[:min(len(best), early.Enough)]
			if early.BestOnly && len(best) > 0 {
				ties, _ := slices.BinarySearch(best, best[0]+1)
				best = best[:ties]
			}
			if !slices.Equal(found[:min(len(found), len(best))], best) {
				t.Fatalf("%s with %+v: the hits have %v errors, and the best have %v", reads[i], spec, found, best)
			}
			if len(got) < len(truth) {
				stopped++
			}
		}
		if stopped == 0 {
			t.Errorf("%+v: no search stopped early", spec)
		}
	}
}

func TestCountsEqualBruteForce(t *testing.T) {
	for k := range 4 {
		f, spec := newFixture(t, k, 20_000), search.Spec{Errors: k}
		// Short patterns have so many hits that their rows are counted instead of located.
		patterns, queries := make([]string, 14), new(dna.Queries)
		queries.Reset(len(patterns), 40*len(patterns))
		for i := range patterns {
			pattern := []byte(testgenome.Sample(f.rng, f.contigs, k+2+i))
			pattern[f.rng.IntN(len(pattern))] = "ACGTRYN"[i%7]
			patterns[i] = string(pattern)
			queries.AddPattern(pattern)
		}
		counts := search.New(f.genome, spec).Count(queries)
		for i, pattern := range patterns {
			want := make([]int64, k+1)
			for _, mismatches := range testgenome.Ungapped(f.contigs, pattern, k, testgenome.PatternMatches) {
				want[mismatches]++
			}
			if !slices.Equal(counts[i], want) {
				t.Errorf("%s is counted as %v, want %v", pattern, counts[i], want)
			}
		}
	}
}
