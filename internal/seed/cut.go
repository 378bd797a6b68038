package seed

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/proof"
)

// A Cutting is a division of a query into pieces from its right end. A piece
// ends where it no longer occurs, or where it is long and rare enough.
type Cutting struct {
	// Next is where the next piece ends; First once the query is used up.
	Next int32
	// First is where the part of the query that is to be cut starts.
	First int32
	// Left is how many more pieces to cut.
	Left int32
	// A piece of at least Length bases with at most Few rows is complete.
	Length, Few int32
}

type owner struct {
	track dna.Track
	end   int32
}

// Cut cuts pieces from the given tracks until each has no more Left, or is used up.
func (s *Seeder) Cut(tracks []dna.Track) {
	for _, track := range tracks {
		s.queueNextPiece(track)
	}
	for started := 0; len(s.searches) > 0; {
		s.cursor.Start(s.codes, s.searches[started:])
		s.cursor.Run(s.codes, s.searches, min(len(s.searches)/2, fm.MostSpare))
		s.cutting, started = s.cutting[:0], 0
		for i, o := range s.owners {
			if search := &s.searches[i]; search.Ended() {
				t := &s.Ledgers[o.track]
				t.Next, t.Left = s.takePiece(t, search, o.end), t.Left-1
				s.cutting = append(s.cutting, o.track)
			} else {
				s.searches[started], s.owners[started] = *search, o
				started++
			}
		}
		s.searches, s.owners = s.searches[:started], s.owners[:started]
		for _, track := range s.cutting {
			s.queueNextPiece(track)
		}
	}
}

func (s *Seeder) queueNextPiece(track dna.Track) {
	for t := &s.Ledgers[track]; t.Left > 0 && t.Next > t.First; t.Left, t.Next = t.Left-1, t.Next-1 {
		if t.Plain || t.Codes[t.Next-1] != dna.Other {
			s.queueSearch(track, t.First, t.Next)
			return
		}
		s.skipOther(t, t.Next)
	}
}

// skipOther accounts for a base that is not a plain one. In a read it matches
// nothing, and so is a resolved piece by itself.
func (s *Seeder) skipOther(t *Ledger, end int32) {
	if t.SetAt(int(end-1)) == 0 {
		s.markResolved(t, proof.Span{Start: end - 1, End: end})
	}
}

// Tile cuts short overlapping pieces from the given tracks, one ending every few
// bases from Next down. They find what a single division misses.
func (s *Seeder) Tile(tracks []dna.Track) {
	for _, track := range tracks {
		t := &s.Ledgers[track]
		stride := int32(max(tuning.TileStride, t.Len()/tuning.MostTiles))
		for end := t.Next - stride/2; end >= t.First+t.Length; end -= stride {
			if end-int32(t.PlainFrom(int(end))) >= t.Length {
				s.queueSearch(track, max(t.First, end-tuning.LongestTile), end)
			}
		}
	}
	s.cursor.Start(s.codes, s.searches)
	s.cursor.Run(s.codes, s.searches, 0)
	for i, o := range s.owners {
		s.takePiece(&s.Ledgers[o.track], &s.searches[i], o.end)
	}
	s.searches, s.owners = s.searches[:0], s.owners[:0]
}

func (s *Seeder) queueSearch(track dna.Track, stop, end int32) {
	t := &s.Ledgers[track]
	offset := int32(t.Offset)
	stop = max(stop, end-s.Text.LongestPiece(), int32(t.PlainFrom(int(end))))
	s.searches = append(s.searches, fm.Search{At: offset + end, Stop: offset + stop, Enough: offset + end - t.Length, Few: t.Few * int32(s.redundancy)})
	s.owners = append(s.owners, owner{track, end})
}

// takePiece files the outcome of a search, and returns where its piece starts.
func (s *Seeder) takePiece(t *Ledger, search *fm.Search, end int32) int32 {
	span := proof.Span{Start: search.At - int32(t.Offset), End: end}
	if span.Len() > int(t.Length)+tuning.UsualExcess || span.Len() >= int(t.Length) && search.Len() > int(t.Few)*s.redundancy {
		t.Repetitive = true
	}
	if search.First == search.End {
		if span.Len() > max(t.Died.Len(), int(t.Length)+tuning.UsualExcess) {
			t.Died = span
		}
		s.markResolved(t, span)
	} else {
		*s.pieces.Extend(&t.Open) = Piece{span, search.Interval}
	}
	return span.Start
}

// Find returns the rows of a span of each of some tracks. No span is empty or holds an N.
func (s *Seeder) Find(tracks []dna.Track, pieces []Piece) {
	for i, track := range tracks {
		offset := int32(s.Ledgers[track].Offset)
		s.searches = append(s.searches, fm.Search{At: offset + pieces[i].End, Stop: offset + pieces[i].Start})
	}
	s.cursor.Start(s.codes, s.searches)
	s.cursor.Run(s.codes, s.searches, 0)
	for i := range pieces {
		pieces[i].Rows = s.searches[i].Interval
	}
	s.searches = s.searches[:0]
}
