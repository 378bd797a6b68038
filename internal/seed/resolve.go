package seed

import (
	"math"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
)

// An Allowance bounds what resolving may locate for one track.
type Allowance struct {
	// PieceRows and TrackRows are the most rows of one piece and of all.
	PieceRows, TrackRows int
	// ShortRows replaces PieceRows for a piece that is shorter than its Cutting asked for.
	ShortRows int
}

// Resolve resolves the open pieces of the given tracks that the allowance
// covers. Both strands of a read, if present, are adjacent in tracks.
//
// It locates the rarest piece of each read first, because the diagonals of that
// one usually account for every row of the others.
func (s *Seeder) Resolve(tracks []dna.Track, allowance Allowance) {
	allowance = Allowance{allowance.PieceRows * s.redundancy, min(allowance.TrackRows, math.MaxInt32) * s.redundancy, allowance.ShortRows * s.redundancy}
	for i := 0; i < len(tracks); {
		read, bestTrack, best, bestCost := tracks[i].Read(), dna.Track(-1), 0, 0
		for ; i < len(tracks) && tracks[i].Read() == read; i++ {
			t := &s.Ledgers[tracks[i]]
			s.dropExplained(t, &allowance)
			for j := range t.Open {
				p := &t.Open[j]
				if cost := p.Rows.Len()<<16 - p.Len(); allowance.covers(t, p) && (bestTrack < 0 || cost < bestCost) {
					bestTrack, best, bestCost = tracks[i], j, cost
				}
			}
		}
		if bestTrack >= 0 {
			s.locatePiece(bestTrack, best)
		}
	}
	s.locator.Flush()
	for _, track := range tracks {
		if t := &s.Ledgers[track]; len(t.Open) > 0 {
			s.dropExplained(t, &allowance)
			s.locateWithin(track, &allowance)
		}
	}
	s.locator.Flush()
}

func (a *Allowance) covers(t *Ledger, p *Piece) bool {
	if p.Len() < int(t.Length) {
		return p.Rows.Len() <= a.ShortRows
	}
	return p.Rows.Len() <= a.PieceRows
}

// locateWithin locates a track's open pieces, rarest first, while the allowance lasts.
func (s *Seeder) locateWithin(track dna.Track, allowance *Allowance) {
	t := &s.Ledgers[track]
	for left := allowance.TrackRows; ; {
		best := -1
		for j := range t.Open {
			if p := &t.Open[j]; allowance.covers(t, p) && (best < 0 || p.Rows.Len() < t.Open[best].Rows.Len()) {
				if best = j; p.Rows.Len() == 1 {
					break
				}
			}
		}
		if best < 0 {
			return
		}
		if left -= t.Open[best].Rows.Len(); left < 0 {
			return
		}
		s.locatePiece(track, best)
	}
}

func (s *Seeder) locatePiece(track dna.Track, i int) {
	t := &s.Ledgers[track]
	p := t.Open[i]
	s.locator.Add(Match{Rows: p.Rows, Track: track, Length: p.End - p.Start, End: p.End})
	s.markResolved(t, p.Span)
	t.Open[i] = t.Open[len(t.Open)-1]
	t.Open = t.Open[:len(t.Open)-1]
}

// dropExplained resolves the open pieces that match on as many known diagonals as they have rows.
func (s *Seeder) dropExplained(t *Ledger, allowance *Allowance) {
	if len(t.Diagonals) == 0 || s.Text.Phrases != nil { // a collection's diagonals are not its rows
		return
	}
	open := t.Open[:0]
	for _, p := range t.Open {
		if p.Rows.Len() <= allowance.PieceRows && s.explained(t, &p) {
			s.markResolved(t, p.Span)
		} else {
			open = append(open, p)
		}
	}
	t.Open = open
}

func (s *Seeder) explained(t *Ledger, p *Piece) bool {
	missing := p.Rows.Len()
	for i := 0; missing > 0 && missing <= len(t.Diagonals)-i; i++ {
		if s.Mask(t, &t.Diagonals[i]).Clean(int(p.Start), int(p.End)) {
			missing--
		}
	}
	return missing == 0
}

// Sample locates count rows of a piece, evenly spread from a start that hash
// picks. The piece stays open. Call Flush before using the diagonals.
func (s *Seeder) Sample(track dna.Track, p Piece, count int, hash uint64) {
	rows := p.Rows.Len()
	count = min(count, rows)
	for i := range count {
		row := p.Rows.First + (int(hash%uint64(rows))+i*rows/count)%rows
		s.locator.Add(Match{Rows: fm.Interval{First: row, End: row + 1}, Track: track, Length: p.End - p.Start, End: p.End})
	}
}

// Flush completes the work that Sample and Lift queued.
func (s *Seeder) Flush() { s.locator.Flush() }
