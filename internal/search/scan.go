package search

import (
	"iter"
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
)

// scan verifies every diagonal of the text.
func (s *Searcher) scan(readStrand dna.ReadStrand) {
	for segment, within := range s.seeder.Text.Segments {
		s.scanRange(readStrand, segment, within.Start, within.End)
	}
}

// A Range is a stretch of a segment in which hits of one strand are sought.
type Range struct {
	Strand     dna.Strand
	Segment    int32
	Start, End int
}

// FindWithin replaces the hits that Find gave one of its sequences by all that lie within some ranges, and perhaps some beside them.
func (s *Searcher) FindWithin(read int, ranges []Range) []Hit {
	o := &s.outcomes[read]
	o.Hits = o.Hits[:0]
	for _, r := range ranges {
		within := &s.seeder.Text.Segments[r.Segment]
		s.scanRange(dna.StrandOf(read, r.Strand), int(r.Segment), max(r.Start, within.Start), min(r.End, within.End))
	}
	o.Hits = s.distinct(o.Hits, o.Limit)
	return o.Hits
}

// scanRange verifies the diagonals on which a query lies in the text from first up to end.
func (s *Searcher) scanRange(readStrand dna.ReadStrand, segment, first, end int) {
	length, k := s.queries.Strands[readStrand].Len(), s.limitOf(readStrand)
	if bulge := s.spec.Bulge; bulge > 0 {
		for start := first - bulge; start <= end-length+bulge; start += scanStretch {
			s.verifyBulged(readStrand, segment, start, min(scanStretch, end-length+bulge+1-start))
		}
		return
	}
	if !s.spec.Gapped {
		for start := range s.matchingStarts(readStrand, first, end-length+1) {
			s.verify(readStrand, segment, start, false)
		}
		return
	}
	// An alignment keeps within k diagonals of its end, so the bands overlap by twice that.
	for start, wanted := first-2*k, first-2*k; start <= end-length; start += dna.Diagonals - 2*k {
		if start >= wanted {
			wanted = min(start+scanStretch, end)
			s.seeder.Text.Want(start, wanted+length+dna.Diagonals)
		}
		if s.loadBand(readStrand, segment, start, dna.Diagonals) {
			s.verifyEdits(readStrand, segment, start, dna.Diagonals)
		}
	}
}

// scanStretch is how much of the text a scan loads at once.
const scanStretch = 1 << 14

// matchingStarts yields the starts, from first up to end, at which the circular
// text has at most K mismatches with a read strand's query. Every ungapped hit is among them.
func (s *Searcher) matchingStarts(readStrand dna.ReadStrand, first, end int) iter.Seq[int] {
	return func(yield func(int) bool) {
		text, query := s.seeder.Text, &s.queries.Strands[readStrand]
		for ; first < end; first += scanStretch {
			count := min(scanStretch, end-first)
			text.Want(first, first+count+query.Len()-1)
			s.window = text.Raw(s.window, first, count+query.Len()-1)
			s.finder.Load(s.window)
			for offset := 0; offset < count; offset += dna.Diagonals {
				for alive := s.survivors(query, s.limitOf(readStrand), offset, min(dna.Diagonals, count-offset)); alive != 0; alive &= alive - 1 {
					if !yield(first + offset + bits.TrailingZeros64(alive)) {
						return
					}
				}
			}
		}
	}
}

// survivors marks which of count diagonals of the finder's text have at most K mismatches.
func (s *Searcher) survivors(query *dna.Query, limit, offset, count int) uint64 {
	// within[e] marks the diagonals with at most e mismatches so far.
	var levels [MaxErrors + 1]uint64
	within := levels[:limit+1]
	for errors := range within {
		within[errors] = dna.Span(0, count)
	}
	for i := 0; i < query.Len() && within[len(within)-1] != 0; i++ {
		equal := s.finder.Base(query.Codes[i], offset+i)
		if query.Codes[i] == dna.Other {
			for set := query.SetAt(i); set != 0; set &= set - 1 {
				equal |= s.finder.Base(byte(bits.TrailingZeros8(uint8(set))), offset+i)
			}
		}
		for errors := len(within) - 1; errors > 0; errors-- {
			within[errors] = within[errors]&equal | within[errors-1]
		}
		within[0] &= equal
	}
	return within[len(within)-1]
}
