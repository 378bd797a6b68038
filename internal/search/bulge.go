package search

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// A bulge is one gap between paired bases of the part of a query that allows mismatches. In the staircase it counts
// as one more error, whatever its size. A hit is a diagonal of the query's fixed end: the one with the exact bases, or else
// the end of the sequence as it was given. Each such diagonal is one hit, with its best alignment.

// MaxBulge is the largest Spec.Bulge.
const MaxBulge = 4

// A Bulged is the best alignment through a diagonal of the fixed end.
type Bulged struct {
	Mismatches int
	// Size is how many more bases the text has than the query: positive for a DNA bulge, negative for an RNA bulge.
	Size int
	// At is how many bases of the query lie to the left of the bulge.
	At int
}

// Rank orders alignments, best first: by mismatches plus size, then the smaller bulge, then DNA before RNA.
func (b Bulged) Rank() int {
	size := max(b.Size, -b.Size)
	return ((b.Mismatches+size)*(MaxBulge+1)+size)*2 + min(max(-b.Size, 0), 1)
}

type bulger struct {
	// fixed and shifted count the mismatches before each position, on the fixed end's diagonal and on another.
	fixed, shifted []int
}

// startInBulge adds starts for the newest one's search that lie within an RNA bulge, which began in the seed before.
func (s *Searcher) startInBulge(t *task) {
	start := s.short[len(s.short)-1]
	for skipped := 1; skipped < s.spec.Bulge && start.left > 1; skipped++ {
		t.advance(&start)
		start.after = bulged
		s.short = append(s.short, start)
	}
}

// branchBulged is branch for a search with a bulge.
func (s *Searcher) branchBulged(to *[]node, n *node, firsts, ends *[4]int, occurring dna.Set) {
	t := &s.tasks[n.task]
	matching, mayErr := t.query.SetAt(int(n.left-1)), t.mayErr(n)
	opens := mayErr && n.after&bulged == 0 && n.length > 0 && n.left < t.exactFrom
	skip := *n
	for size := 0; opens && size < s.spec.Bulge && skip.left-1 > t.exactBefore; size++ {
		t.advance(&skip)
		skip.errors, skip.after = n.errors+1, bulged
		*to = append(*to, skip)
	}
	mayMismatch := mayErr && (n.after&bulged != 0 || int(n.errors) < s.spec.Errors)
	for ; occurring != 0; occurring &= occurring - 1 {
		code := bits.TrailingZeros8(uint8(occurring)) & 3
		rows, wrong := fm.Interval{First: firsts[code], End: ends[code]}, uint8(^matching>>code&1)
		if wrong == 0 || mayMismatch {
			pair := sprout(to, n)
			pair.rows, pair.length, pair.errors, pair.after = rows, n.length+1, n.errors+wrong, n.after&bulged
			t.advance(pair)
		}
		// Without an RNA bulge, the string's length less the query's bases is the size of its DNA bulge.
		if size := int(n.length - (t.ends[n.search] - n.left)); opens || n.after&deleted != 0 && size < s.spec.Bulge {
			extra := sprout(to, n)
			extra.rows, extra.length, extra.after = rows, n.length+1, bulged|deleted
			if opens {
				extra.errors++
			}
		}
	}
}

// verifyBulged adds the hits of so many diagonals of the fixed end, from start on.
func (s *Searcher) verifyBulged(readStrand dna.ReadStrand, segment, start, count int) {
	s.loadBulged(readStrand, segment, start, count)
	for i := range count {
		if b, ok := s.bestBulged(readStrand, segment, start+i, i); ok {
			s.addHit(readStrand, Hit{End: start + i + s.queries.Strands[readStrand].Len(), Segment: int32(segment), Errors: uint8(b.Mismatches)})
		}
	}
}

func (s *Searcher) loadBulged(readStrand dna.ReadStrand, segment, start, count int) {
	text, bulge := s.seeder.Text, s.spec.Bulge
	s.window = text.Window(s.window, &text.Segments[segment], start-bulge, s.queries.Strands[readStrand].Len()+count+2*bulge)
}

// Bulged returns the alignment of a hit of the last batch.
func (s *Searcher) Bulged(read int, h Hit) Bulged {
	readStrand := dna.StrandOf(read, h.Strand)
	start := h.End - s.queries.Strands[readStrand].Len()
	s.loadBulged(readStrand, int(h.Segment), start, 1)
	b, _ := s.bestBulged(readStrand, int(h.Segment), start, 0)
	return b
}

// FixedLeft says whether the fixed end of a strand is its left end.
func (s *Spec) FixedLeft(strand dna.Strand) bool {
	return s.ExactHead > 0 == (strand == dna.Forward)
}

// bestBulged aligns a query with its fixed end on the diagonal start, which has some number among those loaded.
func (s *Searcher) bestBulged(readStrand dna.ReadStrand, segment, start, number int) (best Bulged, found bool) {
	query, within, left := &s.queries.Strands[readStrand], &s.seeder.Text.Segments[segment], s.spec.FixedLeft(readStrand.Strand())
	from, to := s.errorBounds(readStrand)
	first, end, length, offset := int(from), int(to), query.Len(), number+s.spec.Bulge
	for i := range length - (end - first) {
		if at := []int{i, end + i}[min(length-end, 1)]; query.SetAt(at)>>dna.CodeAt(s.window, offset+at)&1 == 0 {
			return best, false
		}
	}
	s.fixed = s.countMismatches(s.fixed, query, offset)
	for size := -s.spec.Bulge; size <= s.spec.Bulge; size++ {
		shift, before, after := size, s.fixed, s.fixed
		if !left {
			shift = -size
		}
		if size != 0 {
			s.shifted = s.countMismatches(s.shifted, query, offset+shift)
			if left {
				after = s.shifted
			} else {
				before = s.shifted
			}
		}
		if textStart := start + (shift-size)/2; textStart < within.Start || textStart+length+size > within.End {
			continue
		}
		try := func(b Bulged) {
			if b.Mismatches <= s.spec.Errors && (!found || b.Rank() < best.Rank()) {
				best, found = b, true
			}
		}
		if size == 0 {
			try(Bulged{Mismatches: before[length]})
			continue
		}
		for at, unpaired := first+1, max(-size, 0); at+unpaired < end; at++ {
			try(Bulged{before[at] + after[length] - after[at+unpaired], size, at})
		}
	}
	return best, found
}

// countMismatches returns those before each position of a query, laid on the window from an offset on.
func (s *Searcher) countMismatches(counts []int, query *dna.Query, offset int) []int {
	counts = mem.Resize(counts, query.Len()+1)
	counts[0] = 0
	var mismatches uint64
	for i := range query.Len() {
		mismatches >>= 1
		if i&63 == 0 {
			mismatches = query.Accepts[i>>6].Mismatches(dna.WordAt(s.window, offset+i))
		}
		counts[i+1] = counts[i] + int(mismatches&1)
	}
	return counts
}
