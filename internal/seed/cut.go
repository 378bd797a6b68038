package seed

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
)

// A Partition is a division of a query into seeds from its right end. A seed
// ends where it no longer occurs, or where it is long and rare enough.
type Partition struct {
	// Next is where the next seed ends; First once the query is used up.
	Next int32
	// First is where the part of the query that is to be cut starts.
	First int32
	// Left is how many more seeds to cut.
	Left int32
	// A seed of at least Length bases with at most Few rows is complete.
	Length, Few int32
	// Stride is the distance between the ends of overlapping seeds, if that is to be more than usual.
	Stride int32
}

// An owner is the state that a search is for, and where in the seeder's codes its query starts.
type owner struct {
	readStrand dna.ReadStrand
	offset     int32
}

// Cut cuts seeds from the given read strands until each has no more Left, or is used up.
func (s *Seeder) Cut(readStrands []dna.ReadStrand) {
	s.searches, s.owners = mem.Resize(s.searches, len(readStrands)), mem.Resize(s.owners, len(readStrands))
	searches, owners, fresh := s.searches, s.owners, 0
	for _, readStrand := range readStrands {
		if t := &s.States[readStrand]; s.findNextSeed(t) {
			owners[fresh] = owner{readStrand, int32(t.Offset)}
			s.aim(&searches[fresh], t, int32(t.Offset), t.First, t.Next)
			fresh++
		}
	}
	var unended [fm.MostSpare]fm.Search
	var unendedOwners [fm.MostSpare]owner
	for count := fresh; count > 0; {
		s.cursor.Start(s.codes, searches[:fresh])
		s.cursor.Run(s.codes, searches[:count], min(count/2, fm.MostSpare))
		waiting := 0
		fresh = 0
		for i, o := range owners[:count] {
			search := &searches[i]
			if !search.Ended() {
				unended[waiting], unendedOwners[waiting] = *search, o
				waiting++
				continue
			}
			t := &s.States[o.readStrand]
			span := proof.Span{Start: search.At - o.offset, End: t.Next}
			s.takeSeed(t, span, search.Interval)
			t.Next, t.Left = span.Start, t.Left-1
			if s.findNextSeed(t) {
				owners[fresh] = o
				s.aim(&searches[fresh], t, o.offset, t.First, t.Next)
				fresh++
			}
		}
		copy(owners[fresh:], unendedOwners[:waiting])
		count = fresh + copy(searches[fresh:], unended[:waiting])
	}
}

// findNextSeed says whether there is another seed to search for, which then ends at Next.
func (s *Seeder) findNextSeed(t *State) bool {
	return t.Left > 0 && t.Next > t.First && (t.Plain || s.skipOthers(t))
}

// skipOthers is findNextSeed where some bases are not plain ones. In a read such
// a base matches nothing, and so is a resolved seed by itself.
func (s *Seeder) skipOthers(t *State) bool {
	for ; t.Left > 0 && t.Next > t.First; t.Left, t.Next = t.Left-1, t.Next-1 {
		if t.Codes[t.Next-1] != dna.Other {
			return true
		}
		if t.SetAt(int(t.Next-1)) == 0 {
			s.markResolved(t, proof.Span{Start: t.Next - 1, End: t.Next})
		}
	}
	return false
}

// CutOverlapping cuts short overlapping seeds from the given read strands, one ending every few
// bases from Next down. They find what a single division misses.
func (s *Seeder) CutOverlapping(readStrands []dna.ReadStrand) {
	s.searches, s.owners = s.searches[:0], s.owners[:0]
	for _, readStrand := range readStrands {
		t := &s.States[readStrand]
		stride, o := max(t.Stride, overlapStride, int32(t.Len()/mostOverlapping)), owner{readStrand, int32(t.Offset)}
		for end := t.Next - stride/2; end >= t.First+t.Length; end -= stride {
			if end-int32(t.PlainFrom(int(end))) >= t.Length {
				s.searches, s.owners = append(s.searches, fm.Search{}), append(s.owners, o)
				s.aim(&s.searches[len(s.searches)-1], t, o.offset, max(t.First, end-longestOverlapping), end)
			}
		}
	}
	s.cursor.Start(s.codes, s.searches)
	s.cursor.Run(s.codes, s.searches, 0)
	for i, o := range s.owners {
		t, search := &s.States[o.readStrand], &s.searches[i]
		end := search.Enough + t.Length // where aim started it
		s.takeSeed(t, proof.Span{Start: search.At - o.offset, End: end - o.offset}, search.Interval)
	}
}

// aim sets up the search for a seed from end down to at most stop, in a query at some offset.
func (s *Seeder) aim(search *fm.Search, t *State, offset, stop, end int32) {
	search.At, search.Stop = offset+end, offset+max(stop, end-s.longestSeed, int32(t.PlainFrom(int(end))))
	search.Enough, search.Few = offset+end-t.Length, t.Few*int32(s.redundancy)
}

// takeSeed files the outcome of a search.
func (s *Seeder) takeSeed(t *State, span proof.Span, rows fm.Interval) {
	excess := span.Len() - int(t.Length)
	if excess > usualExcess || rows.Len() > int(t.Few)*s.redundancy && excess >= 0 {
		t.Repetitive, t.Frequent = true, max(t.Frequent, int32(span.Len()))
	}
	if rows.Len() > 0 {
		*s.seeds.Extend(&t.Open) = Seed{span, rows}
		return
	}
	if excess > usualExcess && span.Len() > t.Died.Len() {
		t.Died = span
	}
	s.markResolved(t, span)
}

// File adds a seed that Find has looked up to those of a read strand.
func (s *Seeder) File(readStrand dna.ReadStrand, p Seed) {
	s.takeSeed(&s.States[readStrand], p.Span, p.Rows)
}

// Find returns the rows of a span of each of some read strands. No span is empty or holds an N.
func (s *Seeder) Find(readStrands []dna.ReadStrand, seeds []Seed) {
	s.searches = s.searches[:0]
	for i, readStrand := range readStrands {
		offset := int32(s.States[readStrand].Offset)
		s.searches = append(s.searches, fm.Search{At: offset + seeds[i].End, Stop: offset + seeds[i].Start})
	}
	s.cursor.Start(s.codes, s.searches)
	s.cursor.Run(s.codes, s.searches, 0)
	for i := range seeds {
		seeds[i].Rows = s.searches[i].Interval
	}
}
