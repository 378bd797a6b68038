package align

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A sower decides which pieces of its reads each stage looks up.
type sower struct {
	*seed.Seeder
	scoring hit.Scoring
	// alts says that a read is not settled by a hit on an ALT contig.
	alts   bool
	tracks []dna.Track
	pieces []seed.Piece
}

// sowQuickly cuts pieces until they are unique. It cuts the few that settle a
// perfect read, and then as many more as the read turns out to have mismatches.
func (s *sower) sowQuickly(reads []judge.Read, listed []int32) {
	allowance := seed.Allowance{PieceRows: schedule.Quick.pieceRows, ShortRows: int(schedule.Quick.few), TrackRows: math.MaxInt}
	s.listTracks(reads, listed)
	for _, track := range s.tracks {
		t := &s.Ledgers[track]
		t.Cutting = seed.Cutting{Next: int32(t.Len()), Left: schedule.SettlingPieces, Length: s.pieceLength(t), Few: schedule.Quick.few}
		if s.Text.Phrases != nil { // there a shorter piece also has a row for each variant beside it
			t.Length = max(t.Length, min(s.Text.LongestSeed, t.Next/schedule.CollectionPieces))
		}
	}
	s.Cut(s.tracks)
	s.Resolve(s.tracks, allowance)
	more := s.tracks[:0]
	for _, track := range s.tracks {
		mismatches := int32(math.MaxInt32)
		for _, strand := range [2]dna.Track{track, track.Opposite()} {
			for i := range s.Ledgers[strand].Diagonals {
				if d := &s.Ledgers[strand].Diagonals[i]; !s.alts || !s.Text.OnAlt(d.Segment) {
					mismatches = min(mismatches, d.Mismatches)
				}
			}
		}
		t := &s.Ledgers[track]
		if t.Left = min(mismatches, int32(t.Len())); t.Repetitive {
			t.Left++
		}
		if t.Left > 0 && t.Next > 0 {
			more = append(more, track)
		}
	}
	s.Cut(more)
	s.Resolve(more, allowance)
}

// pieceLength returns the length below which a piece is not worth locating. A
// very short read needs two pieces to survive a mismatch.
func (s *sower) pieceLength(t *seed.Ledger) int32 {
	return int32(min(s.Specific, max(t.Len()/2, s.Specific-schedule.ShortPiece), t.Len()))
}

// listTracks lists the strands that are searched of some reads.
func (s *sower) listTracks(reads []judge.Read, listed []int32) {
	s.tracks = s.tracks[:0]
	for _, read := range listed {
		for _, track := range dna.TracksOf(int(read)) {
			if reads[read].Accounts[track.Strand()] != nil {
				s.tracks = append(s.tracks, track)
			}
		}
	}
}

// suits says whether a later stage can help a read.
func (s *sower) suits(st *stage, r *judge.Read) bool { return s.suitsWhole(st, r) || suitsPart(st, r) }

// suitsWhole says whether a stage can help the primary. Tiling helps a read with many errors, the other stages one in a repeat.
func (s *sower) suitsWhole(st *stage, r *judge.Read) bool {
	if st.tiled && s.Text.Phrases != nil && r.Noisy(&s.scoring) { // its place may be sure, but not its genome
		return true
	}
	if r.OnlyAlts {
		return st.tiled || r.Repetitive() && !st.sampled
	}
	if !r.Wanting || r.Unseen >= st.below || r.PairUnseen >= st.pairBelow && !r.Contested {
		return false
	}
	if st.tiled {
		return r.Noisy(&s.scoring) && (!r.Repetitive() || r.Loss()/s.scoring.Swing() > schedule.NoisyMismatches)
	}
	return r.Repetitive()
}

// suitsPart says whether a stage can help to find, or to settle, another part of a split read.
func suitsPart(st *stage, r *judge.Read) bool {
	return r.PartUnseen < st.below && (st.tiled && r.Blank || !st.tiled && r.Repetitive())
}

// focusOf returns the stretch of a track that a stage should search. It may be empty.
func (s *sower) focusOf(st *stage, r *judge.Read, track dna.Track) proof.Span {
	whole, part := s.suitsWhole(st, r), suitsPart(st, r)
	switch {
	case !st.tiled && !st.sampled && !s.Ledgers[track].Repetitive:
		return proof.Span{}
	case whole && (part || st.tiled || st.sampled || r.OnlyAlts || !r.SettledOn(track.Strand())):
		return proof.Span{End: r.Length}
	case !part:
		return proof.Span{}
	}
	start, end := max(r.Part.Start-schedule.PartOverlap, 0), min(r.Part.End+schedule.PartOverlap, r.Length)
	if track.Strand() == dna.Reverse {
		start, end = r.Length-end, r.Length-start
	}
	return proof.Span{Start: start, End: end}
}

// sow runs a later stage on some reads, of which the user wants so many hits.
func (s *sower) sow(st *stage, reads []judge.Read, listed []int32, wanted int) {
	s.listTracks(reads, listed)
	if st.sampled {
		s.sample(st, reads, min(max(st.rows, wanted), schedule.MostSampled))
		return
	}
	tracks := s.tracks[:0]
	for _, track := range s.tracks {
		t, focus := &s.Ledgers[track], s.focusOf(st, &reads[track.Read()], track)
		if focus.Len() == 0 {
			continue
		}
		t.Open, t.Cutting = t.Open[:0], seed.Cutting{First: focus.Start, Next: focus.End, Left: math.MaxInt32, Length: s.pieceLength(t), Few: st.few}
		if tracks = append(tracks, track); !st.tiled {
			t.Died = proof.Span{}
		}
	}
	allowance := seed.Allowance{PieceRows: st.pieceRows, TrackRows: st.rows}
	if st.tiled {
		s.Tile(tracks)
	} else {
		s.Cut(tracks)
		allowance.ShortRows = int(st.few)
	}
	s.Resolve(tracks, allowance)
}

// sample locates some rows of the longest frequent piece of each track.
func (s *sower) sample(st *stage, reads []judge.Read, rows int) {
	tracks, pieces := s.tracks[:0], s.pieces[:0]
	for _, track := range s.tracks {
		t := &s.Ledgers[track]
		if span := longestFrequent(t, s.focusOf(st, &reads[track.Read()], track)); span.Len() >= max(int(s.pieceLength(t)), 1) {
			tracks, pieces = append(tracks, track), append(pieces, seed.Piece{Span: span})
		}
	}
	s.Find(tracks, pieces)
	for i, track := range tracks {
		s.Sample(track, pieces[i], rows, judge.Hash(reads[track.Read()].Source))
	}
	s.Flush()
	s.pieces = pieces
}

// longestFrequent returns the longest stretch of a part of a track that lies in one of its pieces and
// may be frequent. A piece that occurs nowhere may have been so until its last step, at an error or a junction.
func longestFrequent(t *seed.Ledger, part proof.Span) (longest proof.Span) {
	try := func(start, end int32) {
		if span := (proof.Span{Start: max(start, part.Start), End: min(end, part.End)}); span.Len() > longest.Len() {
			longest = span
		}
	}
	for _, piece := range t.Open {
		try(piece.Start, piece.End)
	}
	if t.Died.Len() > 0 {
		try(t.Died.Start+1, t.Died.End)
	}
	return longest
}
