package align_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func everyHit(mode align.Mode, k int) align.Options {
	return with(func(o *align.Options) { o.Mode, o.MaxErrors, o.Report = mode, k, align.All })
}

func editsByPlace(t *testing.T, result align.Result) map[testgenome.Place]int {
	t.Helper()
	found := map[testgenome.Place]int{}
	for i, a := range result.Alignments {
		if i > 0 && a.Edits < result.Alignments[i-1].Edits || (a.Flags&hts.Secondary != 0) != (i > 0) {
			t.Fatalf("hits are not best first: %s", summary(result))
		}
		found[placeOf(a)] = a.Edits
	}
	if len(found) != len(result.Alignments) {
		t.Fatalf("a hit is reported twice: %s", summary(result))
	}
	return found
}

func TestMismatchModeEqualsBruteForce(t *testing.T) {
	for k := range 16 {
		rng := rand.New(rand.NewPCG(uint64(k), 1))
		f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 20_000)...)
		reads := noisyReads(rng, f.contigs, 60, 2, 250, k+1, false)
		for i, result := range f.align(everyHit(align.Mismatches, k), singles(reads...)) {
			got, want := editsByPlace(t, result), testgenome.Ungapped(f.contigs, reads[i], k, testgenome.ReadMatches)
			if !maps.Equal(got, want) {
				t.Fatalf("K=%d, read %s: got %d hits, want %d", k, reads[i], len(got), len(want))
			}
		}
	}
}

func TestEditModeEqualsBruteForce(t *testing.T) {
	for k := range 16 {
		rng := rand.New(rand.NewPCG(uint64(k), 2))
		f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 12_000)...)
		reads := noisyReads(rng, f.contigs, 40, 2, 250, k+1, true)
		for i, result := range f.align(everyHit(align.Edits, k), singles(reads...)) {
			got, truth := editsByPlace(t, result), testgenome.Gapped(f.contigs, reads[i], k)
			for place, edits := range got {
				if least, isHit := truth[place]; !isHit || edits < least || edits > k {
					t.Fatalf("K=%d, read %s: %v with %d edits is no hit", k, reads[i], place, edits)
				}
				if countNear(got, place, k, k) > 1 {
					t.Fatalf("K=%d, read %s: %v is reported twice", k, reads[i], place)
				}
			}
			// An alignment that ends in a gap has a twin within K bases that does not.
			for place, edits := range truth {
				if countNear(got, place, 2*k, edits) == 0 {
					t.Fatalf("K=%d, read %s: missed %v with %d edits", k, reads[i], place, edits)
				}
			}
		}
	}
}

func countNear(hits map[testgenome.Place]int, place testgenome.Place, reach, mostEdits int) (count int) {
	for near := (testgenome.Place{Contig: place.Contig, Reverse: place.Reverse, End: place.End - reach}); near.End <= place.End+reach; near.End++ {
		if edits, ok := hits[near]; ok && edits <= mostEdits {
			count++
		}
	}
	return count
}

// A search that may stop early must agree with the full list.
func TestReportingOptionsSelectFromAllHits(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 3))
	f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 200_000)...)
	reads := singles(noisyReads(rng, f.contigs, 400, 12, 80, 4, true)...)
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		all := f.align(everyHit(mode, 3), reads)
		for range 10 {
			options := everyHit(mode, 3)
			options.Report, options.MaxHits = []int{1, 1, 3, align.All}[rng.IntN(4)], []int{0, 0, 1, 5}[rng.IntN(4)]
			options.Strata, options.NoReverse = rng.IntN(2) == 0, rng.IntN(4) == 0
			for i, got := range f.align(options, reads) {
				checkSelection(t, options, got, all[i])
			}
		}
	}
}

func checkSelection(t *testing.T, options align.Options, got, all align.Result) {
	t.Helper()
	want := slices.DeleteFunc(slices.Clone(all.Alignments), func(a align.Alignment) bool { return options.NoReverse && placeOf(a).Reverse })
	tie := len(want) > 1 && want[1].Edits == want[0].Edits
	if options.Strata && len(want) > 0 {
		best := want[0].Edits
		want = slices.DeleteFunc(want, func(a align.Alignment) bool { return a.Edits > best })
	}
	tooMany := options.MaxHits > 0 && len(want) > options.MaxHits
	want = want[:min(len(want), options.Report)]
	if tooMany {
		want = nil
	}
	sameEdits := func(a, b align.Alignment) bool {
		return a.Edits == b.Edits && (!options.NoReverse || !placeOf(a).Reverse)
	}
	if len(want) > 0 && !options.NoReverse && got.Alignments[0].MapQ != want[0].MapQ {
		t.Fatalf("%+v: MAPQ %d, and %d with every hit reported", options, got.Alignments[0].MapQ, want[0].MapQ)
	}
	if got.TooManyHits != tooMany || !slices.EqualFunc(got.Alignments, want, sameEdits) ||
		len(want) > 0 && tie && got.Alignments[0].MapQ > 0 {
		t.Fatalf("%+v: got %+v from %s", options, got, summary(all))
	}
}

func TestPairedHitsEqualBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 4))
	f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 30_000)...)
	const length, k, longest = 30, 2, 250
	for _, orientation := range []align.Orientation{align.FR, align.RF, align.FF} {
		var mates []string
		for range 60 {
			fragment := testgenome.Mutate(rng, testgenome.Sample(rng, f.contigs, length+rng.IntN(300)), 4, 0)
			first, second := fragment[:length], fragment[len(fragment)-length:]
			switch orientation {
			case align.FR:
				second = testgenome.ReverseComplement(second)
			case align.RF:
				first = testgenome.ReverseComplement(first)
			}
			mates = append(mates, first, second)
		}
		options := everyHit(align.Mismatches, k)
		options.Orientation, options.MaxInsert = orientation, longest
		results := f.align(options, pairs(mates...))
		for i := 0; i < len(mates); i += 2 {
			firsts := testgenome.Ungapped(f.contigs, mates[i], k, testgenome.ReadMatches)
			seconds := testgenome.Ungapped(f.contigs, mates[i+1], k, testgenome.ReadMatches)
			want, got := map[[2]testgenome.Place]bool{}, map[[2]testgenome.Place]bool{}
			for a := range firsts {
				for b := range seconds {
					reach := b.End - a.End
					if a.Reverse != (orientation == align.RF) {
						reach = -reach
					}
					if a.Contig == b.Contig && (a.Reverse == b.Reverse) == (orientation == align.FF) &&
						reach > -length && reach+length <= longest {
						want[[2]testgenome.Place{a, b}] = true
					}
				}
			}
			for _, a := range results[i].Alignments {
				if a.Flags&hts.ProperPair != 0 {
					got[[2]testgenome.Place{placeOf(a), placeOf(results[i+1].Alignments[a.Mate])}] = true
				}
			}
			singly := maps.Equal(editsOf(results[i]), firsts) && maps.Equal(editsOf(results[i+1]), seconds)
			if !maps.Equal(got, want) || len(want) == 0 && !singly {
				t.Fatalf("orientation %d, pair %d: got %d pairs, want %d", orientation, i/2, len(got), len(want))
			}
		}
	}
}

func editsOf(result align.Result) map[testgenome.Place]int {
	found := map[testgenome.Place]int{}
	for _, a := range result.Alignments {
		found[placeOf(a)] = a.Edits
	}
	return found
}

func TestTiesAreSpreadEvenly(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 5))
	unit := testgenome.Random(rng, 60)
	for _, copies := range []int{2, 600} {
		contigs := make([]string, copies)
		for i := range contigs {
			contigs[i] = testgenome.Random(rng, 20) + unit + testgenome.Random(rng, 20)
		}
		f := newFixture(t, index.BuildOptions{}, contigs...)
		reads := singles(slices.Repeat([]string{unit}, 1000)...)
		for _, mode := range []align.Mode{align.Local, align.Mismatches, align.Edits} {
			inFirstHalf, used := 0, map[int]bool{}
			for _, result := range f.align(with(func(o *align.Options) { o.Mode, o.MaxErrors = mode, 2 }), reads) {
				a := result.Alignments[0]
				used[a.Contig] = true
				if a.MapQ > 0 {
					t.Fatalf("mode %d: a tie has MAPQ %d", mode, a.MapQ)
				}
				inFirstHalf += 1 - 2*a.Contig/copies
			}
			if inFirstHalf < 440 || inFirstHalf > 560 || len(used) < copies*7/10 {
				t.Errorf("mode %d, %d copies: %d of 1000 reads in the first half, on %d copies", mode, copies, inFirstHalf, len(used))
			}
		}
	}
}

// A mate with many hits is sought only beside its partner's, and the search stops once it has enough pairs.
func TestCrowdedPairsAreAsIfAllWereListed(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 6))
	const k, longest = 1, 120
	satellite := testgenome.Mutate(rng, strings.Repeat("ATTCC", 700), 40, 0)
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 6000)+satellite+testgenome.Random(rng, 300), strings.Repeat("A", 500))
	mates := []string{strings.Repeat("A", 20), strings.Repeat("T", 20), "ACGT", "TTGA", f.contigs[0][:30], "ATTCCATTCCATTCC"}
	for i := range 20 {
		fragment := f.contigs[0][5800+20*i*i/2:][:100]
		mates = append(mates, fragment[:30], reverse(fragment)[:[]int{4, 15, 30}[i%3]])
	}
	options := everyHit(align.Mismatches, k)
	options.MaxInsert = longest
	all := f.align(options, pairs(mates...))
	for i := 0; i < len(mates); i += 2 {
		want, seconds := 0, testgenome.Ungapped(f.contigs, mates[i+1], k, testgenome.ReadMatches)
		for a := range testgenome.Ungapped(f.contigs, mates[i], k, testgenome.ReadMatches) {
			for end := a.End - longest; end <= a.End+longest; end++ {
				starts := [2]int{a.End - len(mates[i]), end - len(mates[i+1])}
				facing := !a.Reverse && starts[0] < end || a.Reverse && starts[1] < a.End
				_, ok := seconds[testgenome.Place{Contig: a.Contig, Reverse: !a.Reverse, End: end}]
				if ok && facing && max(a.End, end)-min(starts[0], starts[1]) <= longest {
					want++
				}
			}
		}
		if got := all[i].Alignments; want > 0 && len(got) != want || (want > 0) != (len(got) > 0 && got[0].Flags&hts.ProperPair != 0) {
			t.Fatalf("pair %d: got %d hits, want %d pairs", i/2, len(got), want)
		}
	}
	for _, limits := range [][2]int{{1, 0}, {5, 0}, {1, 50}} {
		options.Report, options.MaxHits = limits[0], limits[1]
		for i, got := range f.align(options, pairs(mates...)) {
			want := all[i].Alignments
			if got.TooManyHits != (options.MaxHits > 0 && len(want) > options.MaxHits) ||
				!got.TooManyHits && (len(got.Alignments) != min(len(want), options.Report) ||
					len(want) > 0 && got.Alignments[0].MapQ != want[0].MapQ) {
				t.Fatalf("-k and -m %v, read %d: got %+v of %d hits", limits, i, got, len(want))
			}
		}
	}
}
