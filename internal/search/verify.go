package search

import (
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/radix"
)

type verifier struct {
	window []dna.Word
	mask   dna.Mask
	finder dna.Finder
	copied []Hit
	taken  []bool
	// nearness is the K of the hits that are being merged.
	nearness  int
	hitSorter radix.KeyedSorter[Hit]
}

// verify adds the hits that have a base pair on a diagonal. Several searches may
// lead to one diagonal, but only counting edits costs more than remembering it.
// It returns false only if the diagonal has none.
func (s *Searcher) verify(readStrand dna.ReadStrand, segment, start int, mayRepeat bool) bool {
	hits := &s.outcomes[readStrand.Read()].Hits
	before := len(*hits)
	if k := s.limitOf(readStrand); s.spec.Bulge > 0 {
		s.verifyBulged(readStrand, segment, start-s.spec.Bulge, 2*s.spec.Bulge+1)
	} else if !s.spec.Gapped {
		if errors, ok := s.mismatchesAt(readStrand, segment, start); ok {
			s.addHit(readStrand, Hit{End: start + s.queries.Strands[readStrand].Len(), Segment: int32(segment), Errors: uint8(errors), Ungapped: true})
		}
	} else if s.loadBand(readStrand, segment, start-k, 2*k+1) {
		if mayRepeat && !s.seeder.Novel(readStrand, segment, start) {
			return true
		}
		s.verifyEdits(readStrand, segment, start-k, 2*k+1)
	}
	return len(*hits) > before
}

func (s *Searcher) addHit(readStrand dna.ReadStrand, hit Hit) {
	hit.Strand = readStrand.Strand()
	*s.hits.Extend(&s.outcomes[readStrand.Read()].Hits) = hit
}

// mismatchesAt compares a query with a diagonal, and says whether that is an ungapped hit.
func (s *Searcher) mismatchesAt(readStrand dna.ReadStrand, segment, start int) (errors int, ok bool) {
	text, query := s.seeder.Text, &s.queries.Strands[readStrand]
	within, length := &text.Segments[segment], query.Len()
	if start < within.Start || start+length > within.End || s.spec.NoN && len(text.RunsIn(start, start+length)) > 0 {
		return 0, false
	}
	s.mask = mem.Resize(s.mask, len(query.Accepts))
	errors = text.Compare(query, within, start, s.mask)
	return errors, errors <= s.limitOf(readStrand) && s.keepsExactEnds(readStrand)
}

// keepsExactEnds says that the last comparison marked no base at which errors are forbidden.
func (s *Searcher) keepsExactEnds(readStrand dna.ReadStrand) bool {
	start, end := s.errorBounds(readStrand)
	return s.mask.Clean(0, int(start)) && s.mask.Clean(int(end), s.queries.Strands[readStrand].Len())
}

// loadBand gives the finder width diagonals from start on, and says whether they may
// hold a hit: each block of the query that matches on none of them needs an edit.
func (s *Searcher) loadBand(readStrand dna.ReadStrand, segment, start, width int) bool {
	text, codes := s.seeder.Text, s.queries.Strands[readStrand].Codes
	s.window = text.Window(s.window, &text.Segments[segment], start, len(codes)+width-1)
	s.finder.Load(s.window)
	band, spare := dna.Span(0, width), s.limitOf(readStrand)
	for blocks := len(codes) / dna.BlockBases; blocks > spare; blocks-- {
		at := (blocks - 1) * dna.BlockBases
		if s.finder.Block(codes[at:], at)&band == 0 {
			spare--
		}
		if spare < 0 {
			return false
		}
	}
	return true
}

// verifyEdits adds a hit for each diagonal of the loaded band on which an
// alignment ends with a pair of bases. It runs Myers' bit-parallel edit distance
// (1999) in a band that slides along the text (Hyyrö, 2003).
//
// Bases beyond the segment match nothing, which costs what inserting them would.
func (s *Searcher) verifyEdits(readStrand dna.ReadStrand, segment, start, width int) {
	codes := s.queries.Strands[readStrand].Codes
	band, last, limit := dna.Span(0, width), len(codes)-1, s.limitOf(readStrand)
	// up and down mark the diagonals whose right neighbour has one edit more, or one fewer.
	var up, down uint64
	edits := 0 // on the first diagonal
	for i, code := range codes[:last] {
		equal := s.finder.Base(code, i) & band
		same := (equal&up + up) ^ up | equal | down
		more, fewer := down|^(same|up), up&same
		edits += int(^same & 1)
		up, down = fewer|^(same>>1|more), same>>1&more
		if i&7 == 7 && edits-bits.OnesCount64(down&band) > limit {
			return
		}
	}
	unequal := ^s.finder.Base(codes[last], last)
	for diagonal := range width {
		if total := edits + int(unequal>>diagonal&1); total <= limit {
			mismatches, ungapped := s.mismatchesAt(readStrand, segment, start+diagonal)
			s.addHit(readStrand, Hit{
				End: start + diagonal + len(codes), Segment: int32(segment), Errors: uint8(total), Ungapped: ungapped && mismatches == total,
			})
		}
		edits += int(up>>diagonal&1) - int(down>>diagonal&1)
	}
}

// distinct sorts hits into text order and keeps one of each.
func (s *Searcher) distinct(hits []Hit, limit int) []Hit {
	if len(hits) > 1 {
		// A hit that hangs over its segment still comes before those of the next.
		s.hitSorter.Sort(hits, func(h *Hit) uint64 { return uint64(h.End + (MaxErrors+1)*int(h.Segment)) }, func(a, b Hit) int {
			if a.Segment != b.Segment {
				return int(a.Segment - b.Segment)
			}
			return (a.End-b.End)<<8 + a.precedence() - b.precedence()
		})
		hits = slices.CompactFunc(hits, func(a, b Hit) bool { return a.End == b.End && a.Strand == b.Strand && a.Segment == b.Segment })
	}
	if s.spec.Gapped && len(hits) > 1 {
		return s.mergeNeighbours(hits, limit)
	}
	return hits
}

// precedence orders the hits that end at one position. Of two on one strand, the first is kept.
func (h *Hit) precedence() int {
	order := int(h.Strand)<<6 + int(h.Errors)<<1
	if !h.Early {
		order++
	}
	return order
}
