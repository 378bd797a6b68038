package align

import (
	"github.com/fmalign/fmalign/align/internal/dp"
	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// A speller works out the alignments of an exhaustive search's hits, which say only where they end.
type speller struct {
	scoring hit.Scoring
	writer  *resultWriter
	gapped  *extend.Gapped
	queries *dna.Queries
	// waiting holds the hits that are not spelled out yet; the gapped ones wait in solving.
	waiting, solving []waitingHit
	mask             dna.Mask
}

// A waitingHit is to complete either an alignment or a place.
type waitingHit struct {
	alignment *Alignment
	place     *judge.Placement
	track     dna.Track
	hit       search.Hit
}

// editScoring ranks alignments by their edits, and then by how few gaps they open.
var editScoring = dp.Scoring{Mismatch: 32, Unknown: 32, GapOpen: 1, GapExtend: 32}

func newSpeller(writer *resultWriter, scoring hit.Scoring) speller {
	s := speller{scoring: scoring, writer: writer, gapped: extend.NewGapped(writer.text, scoring, true)}
	s.gapped.Seek(editScoring)
	return s
}

// spellOut completes the waiting alignments.
func (s *speller) spellOut() {
	s.writer.text.Each(len(s.waiting), func(i int) {
		w := &s.waiting[i]
		s.writer.text.Want(w.hit.End-s.queries.Strands[w.track].Len(), w.hit.End)
	}, func(i int) {
		if w := &s.waiting[i]; w.hit.Ungapped {
			s.spellUngapped(w)
		} else {
			s.queueGapped(*w)
		}
	})
	s.solveGapped()
	s.waiting = s.waiting[:0]
}

func (s *speller) spellUngapped(w *waitingHit) {
	query, text := &s.queries.Strands[w.track], s.writer.text
	h := hit.Hit{Start: w.hit.End - query.Len(), End: w.hit.End, To: int32(query.Len()), Segment: w.hit.Segment, Strand: w.hit.Strand}
	s.mask = mem.Resize(s.mask, len(query.Accepts))
	h.Flaws, h.Score = s.mask, int32(s.scoring.Match*query.Len()-s.scoring.Swing()*text.Compare(query, &text.Segments[h.Segment], h.Start, s.mask))
	s.writer.describe(w.alignment, query, &h)
}

func (s *speller) queueGapped(w waitingHit) {
	query := &s.queries.Strands[w.track]
	center, reach := w.hit.End-query.Len(), int(w.hit.Errors)
	job := s.gapped.Add(query, extend.Band{Track: w.track, Segment: w.hit.Segment, First: center - reach, Center: center, Last: center + reach})
	job.EndAtCenter, job.Bonus = true, 2*(search.MaxErrors+1)*editScoring.Mismatch
	if s.solving = append(s.solving, w); len(s.solving) == 256 {
		s.solveGapped()
	}
}

func (s *speller) solveGapped() {
	s.gapped.Solve(func(job int, b *extend.Band, h *hit.Hit) {
		if w, segment := &s.solving[job], &s.writer.text.Segments[h.Segment]; w.place != nil {
			w.place.Start, w.place.End = segment.InContig(h.Start), segment.InContig(h.End)
		} else {
			s.writer.describe(w.alignment, &s.queries.Strands[b.Track], h)
		}
	})
	s.gapped.Reset()
	s.solving = s.solving[:0]
}
