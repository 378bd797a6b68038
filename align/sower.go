package align

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/seed"
)

// A sower decides which pieces of its reads each stage looks up.
type sower struct {
	*seed.Seeder
	scoring hit.Scoring
	tracks  []dna.Track
}

// sowQuickly cuts pieces until they are unique. It cuts the few that settle a
// perfect read, and then as many more as the read turns out to have mismatches.
func (s *sower) sowQuickly(reads []judge.Read, listed []int32) {
	allowance := seed.Allowance{PieceRows: schedule.Quick.pieceRows, ShortRows: int(schedule.Quick.few), TrackRows: math.MaxInt}
	s.listTracks(reads, listed)
	for _, track := range s.tracks {
		t := &s.Ledgers[track]
		t.Cutting = seed.Cutting{Next: int32(t.Len()), Left: schedule.SettlingPieces, Length: s.pieceLength(t), Few: schedule.Quick.few}
	}
	s.Cut(s.tracks)
	s.Resolve(s.tracks, allowance)
	more := s.tracks[:0]
	for _, track := range s.tracks {
		mismatches := int32(math.MaxInt32)
		for _, strand := range [2]dna.Track{track, track.Opposite()} {
			for i := range s.Ledgers[strand].Diagonals {
				mismatches = min(mismatches, s.Ledgers[strand].Diagonals[i].Mismatches)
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

// suits says whether a later stage can help a read. Tiling helps one with many errors, the others one in a repeat.
func (s *sower) suits(st *stage, r *judge.Read) bool {
	if !r.Wanting || r.Unseen >= st.below {
		return false
	}
	if st.tiled {
		mismatches := r.Loss(&s.scoring) / s.scoring.Swing()
		return mismatches > r.ProvedRadius() && (!r.Repetitive() || mismatches > schedule.NoisyMismatches)
	}
	return r.Repetitive()
}

// sow runs a later stage on some reads, of which the user wants so many hits.
func (s *sower) sow(st *stage, reads []judge.Read, listed []int32, wanted int) {
	s.listTracks(reads, listed)
	if st.sampled {
		s.sample(reads, min(max(st.rows, wanted), schedule.MostSampled))
		return
	}
	tracks := s.tracks[:0]
	for _, track := range s.tracks {
		if t := &s.Ledgers[track]; st.tiled || t.Repetitive && !reads[track.Read()].SettledOn(track.Strand()) {
			t.Open, t.Cutting = t.Open[:0], seed.Cutting{Next: int32(t.Len()), Left: math.MaxInt32, Length: s.pieceLength(t), Few: st.few}
			tracks = append(tracks, track)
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

// sample locates some rows of the longest open piece of each track.
func (s *sower) sample(reads []judge.Read, rows int) {
	for _, track := range s.tracks {
		var longest seed.Piece
		for _, piece := range s.Ledgers[track].Open {
			if piece.Len() > longest.Len() {
				longest = piece
			}
		}
		if longest.Len() >= int(s.pieceLength(&s.Ledgers[track])) && longest.Len() > 0 {
			s.Sample(track, longest, rows, judge.Hash(reads[track.Read()].Source))
		}
	}
	s.Flush()
}
