package multiseed

import (
	"bytes"
	"slices"

	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/seed"
)

// scoreDiagonals turns the new diagonals, and the bands that are queued, into hits.
func (e *Engine) scoreDiagonals() {
	for i := range e.reads {
		for _, s := range e.reads[i].Strands {
			t, own := &e.seeder.States[s.ReadStrand], &e.strands[s.ReadStrand]
			for ; own.scored < len(t.Diagonals); own.scored++ {
				e.scoreDiagonal(s.ReadStrand, &t.Diagonals[own.scored])
			}
		}
	}
	e.gapped.Solve(func(_ int, b *extend.Band, h *hit.Hit) { e.keep(b.ReadStrand, h) })
	for i := range e.reads {
		if len(e.reads[i].Hits) > 1 {
			e.reads[i].KeepDistinct()
		}
	}
}

func (e *Engine) scoreDiagonal(readStrand dna.ReadStrand, d *seed.Diagonal) {
	r, s := e.strands[readStrand].read, &e.Scoring
	least := int(r.MinScore)
	if h, ok := e.ungapped(readStrand, d); ok {
		e.keep(readStrand, &h)
		least = max(least, int(h.Score)+1)
	}
	// The longest gap that would still be a gain.
	spare := int(r.Perfect) - least
	reach := min(max((spare-s.GapOpen)/s.GapExtend, (spare-e.InsertionOpen)/e.InsertionExtend), e.Padding)
	if reach > 0 && int(r.Length) > 2*e.Barrier {
		e.queue(extend.Band{
			ReadStrand: readStrand, Segment: d.Segment, First: d.Start - reach, Center: d.Start, Last: d.Start + reach,
		}, least)
	}
}

// ungapped returns the best hit on a diagonal, and says whether there is one.
func (e *Engine) ungapped(readStrand dna.ReadStrand, d *seed.Diagonal) (h hit.Hit, ok bool) {
	t, s, segment := &e.seeder.States[readStrand], &e.Scoring, &e.seeder.Text.Segments[d.Segment]
	first, end := max(0, segment.Start-d.Start), min(t.Len(), segment.End-d.Start)
	mask, unknown, whole := e.seeder.Mask(t, d), e.seeder.Unknown(t, d), e.judge.WholeRead
	if first >= end || whole && end-first < t.Len() {
		return h, false
	}
	for from, at, score := first, first, 0; at <= end; at++ {
		flaw := mask.Next(at, end)
		score, at = score+s.Match*(flaw-at), flaw
		if score >= int(h.Score) || whole { // of equal stretches, bowtie2 takes the one that ends last
			h.From, h.To, h.Score = int32(from), int32(at), int32(score)
		}
		switch {
		case at == end:
		case unknown != nil && unknown.Has(at):
			score -= s.Unknown
		default:
			score -= s.Mismatch - int(e.discountsOf(readStrand)[at])
		}
		if score <= 0 && !whole {
			from, score = at+1, 0
		}
	}
	h.Start, h.End, h.Net, h.Flaws = d.Start+int(h.From), d.Start+int(h.To), h.Score, mask
	h.Segment, h.Strand, h.Conversion = d.Segment, readStrand.Strand(), t.Conversion
	return h, h.To > h.From
}

func (e *Engine) discountsOf(readStrand dna.ReadStrand) []uint16 {
	own := &e.strands[readStrand]
	if own.discounts != nil {
		return own.discounts
	}
	own.discounts = e.discounts.Take(int(own.read.Length))
	for i, qualities := 0, own.read.Source.Qual; i < len(own.discounts); i++ {
		letter := byte(len(e.MismatchCosts) - 1)
		if i < len(qualities) {
			letter = qualities[i]
		}
		own.discounts[i] = uint16(e.Scoring.Mismatch) - e.MismatchCosts[letter]
	}
	if readStrand.Strand() == dna.Reverse {
		slices.Reverse(own.discounts)
	}
	return own.discounts
}

// queue asks for the best alignment within a band, if that has at least some score.
func (e *Engine) queue(b extend.Band, least int) {
	query, segment := e.seeder.States[b.ReadStrand].Query, &e.seeder.Text.Segments[b.Segment]
	job := e.gapped.Add(query, b)
	job.Discounts, job.Least = e.discountsOf(b.ReadStrand), least
	if e.judge.WholeRead { // matches earn nothing, so an alignment lives on its bonus, and dies once it is too poor
		job.Bonus = 1 - least
		job.Least = job.Bonus + 1
		job.EarlyStarts, job.LateEnds = b.Overhangs(segment, query.Len())
	}
}

// queueWindow asks for the best alignment in each stretch of a window, unless that is too dear.
func (e *Engine) queueWindow(w *hit.Window) {
	const stretch, mostCells = 256, 1 << 21
	r := e.strands[w.ReadStrand].read
	for first := w.First; first <= w.Last && (w.Last-w.First)*int(r.Length) <= mostCells; first += stretch {
		last := min(first+stretch, w.Last) + e.Padding
		band := extend.Band{ReadStrand: w.ReadStrand, Segment: w.Segment, First: first - e.Padding, Center: first, Last: last}
		e.queue(band, int(r.MinScore))
	}
}

// keep adds a hit to its read's, if it is valid.
func (e *Engine) keep(readStrand dna.ReadStrand, h *hit.Hit) {
	r, unknown := e.strands[readStrand].read, 0
	if h.Score < r.MinScore {
		e.tracer.Candidate(int(r.Number), h, "too poor")
		return
	}
	for _, run := range e.seeder.Text.RunsIn(h.Start, h.End) {
		unknown += min(run.End(), h.End) - max(run.Start, h.Start)
	}
	// The read's own Ns were few enough to pass the filter.
	if from, to := h.Span(r.Length); unknown > 0 && unknown+bytes.Count(r.Source.Seq[from:to], []byte{'N'}) > e.MostUnknown(int(r.Length)) {
		e.tracer.Candidate(int(r.Number), h, "too many Ns")
		return
	}
	e.tracer.Candidate(int(r.Number), h, "valid")
	*e.hits.Extend(&r.Hits) = *h
}
