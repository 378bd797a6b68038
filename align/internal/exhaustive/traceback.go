package exhaustive

import (
	"github.com/fmalign/fmalign/align/internal/dp"
	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// A traceback works out the alignments of an exhaustive search's hits, which say only where they end.
type traceback struct {
	text   *genome.Reader
	judge  *judge.Judge
	writer Writer
	gapped *extend.Gapped
	// waiting holds the hits that are not traced back yet; the gapped ones wait in solving.
	waiting  []waitingHit
	solving  []gappedHit
	reads    []judge.Read
	ungapped hit.Hit
}

// A waitingHit is to complete the alignment of some rank among a read's. It has no pointer, as there may be millions.
type waitingHit struct {
	read, rank int32
	hit        search.Hit
}

// A gappedHit completes a place instead, if it has one.
type gappedHit struct {
	waitingHit
	place *judge.Placement
}

// editScoring ranks alignments by their edits, and then by how few gaps they open.
var editScoring = dp.Scoring{Mismatch: 32, Unknown: 32, GapOpen: 1, GapExtend: 32}

func newTraceback(text *genome.Reader, j *judge.Judge, writer Writer) traceback {
	t := traceback{text: text, judge: j, writer: writer, gapped: extend.NewGapped(text, j.Scoring, true)}
	t.gapped.Seek(editScoring)
	return t
}

// flush completes the waiting alignments.
func (t *traceback) flush() {
	t.text.Each(len(t.waiting), func(i int) {
		w := &t.waiting[i]
		t.text.Want(w.hit.End-int(t.reads[w.read].Found.Length), w.hit.End)
	}, func(i int) {
		if w := &t.waiting[i]; w.hit.Ungapped {
			t.describeUngapped(w)
		} else {
			t.queueGapped(gappedHit{waitingHit: *w})
		}
	})
	t.solveGapped()
	t.waiting = t.waiting[:0]
}

func (t *traceback) describeUngapped(w *waitingHit) {
	query, h, s := queryOf(&t.reads[w.read], &w.hit), &t.ungapped, &t.judge.Scoring
	h.Start, h.End, h.To, h.Segment, h.Strand = w.hit.End-query.Len(), w.hit.End, int32(query.Len()), w.hit.Segment, w.hit.Strand
	h.Flaws = mem.Resize(h.Flaws, len(query.Accepts))
	h.Score = int32(s.Match*query.Len() - s.MismatchLoss()*t.text.Compare(query, &t.text.Segments[h.Segment], h.Start, h.Flaws))
	t.writer.Describe(&t.reads[w.read], int(w.rank), h)
}

func (t *traceback) queueGapped(w gappedHit) {
	strand := t.reads[w.read].StrandFor(w.hit.Strand, dna.Unconverted)
	center, reach := w.hit.End-strand.Query.Len(), int(w.hit.Errors)
	job := t.gapped.Add(strand.Query, extend.Band{
		ReadStrand: strand.ReadStrand, Segment: w.hit.Segment, First: center - reach, Center: center, Last: center + reach,
	})
	job.EndAtCenter, job.Bonus = true, 2*(search.MaxErrors+1)*editScoring.Mismatch
	t.solving = append(t.solving, w)
	if len(t.solving) == 256 {
		t.solveGapped()
	}
}

func (t *traceback) solveGapped() {
	t.gapped.Solve(func(job int, _ *extend.Band, h *hit.Hit) {
		if w := &t.solving[job]; w.place != nil {
			*w.place = t.judge.PlacementOf(h)
		} else {
			t.writer.Describe(&t.reads[w.read], int(w.rank), h)
		}
	})
	t.gapped.Reset()
	t.solving = t.solving[:0]
}
