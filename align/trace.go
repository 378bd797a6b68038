package align

import (
	"fmt"
	"math"
	"slices"
	"strings"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
	"github.com/fmalign/fmalign/internal/seed"
	"github.com/fmalign/fmalign/seqio"
)

// Trace aligns one read, or the two mates of one pair, and tells how: the pieces that
// were looked up, the candidates with their scores, and why the winner has its MAPQ.
// The text is for people, and may change. Like Align, it ends the life of earlier Results.
func (a *Aligner) Trace(reads []seqio.Read) string {
	t := &tracer{layout: &a.writer.text.Layout, reads: reads}
	for i, read := range reads {
		t.printf("%s: %s, %d bases", t.nameOf(i), read.Name, len(read.Seq))
	}
	a.writer.reset()
	a.align(reads, t)
	return t.text.String()
}

// A tracer words what an engine does. A nil one does nothing.
type tracer struct {
	layout *genome.Layout
	reads  []seqio.Read
	text   strings.Builder
}

func (t *tracer) printf(format string, args ...any) { fmt.Fprintf(&t.text, format+"\n", args...) }

func (t *tracer) nameOf(read int) string {
	return [...]string{"read", "mate 1", "mate 2"}[t.reads[read].Mate]
}

func signOf(strand dna.Strand) string { return "+-"[strand : strand+1] }

// placeOf writes a text position as CONTIG:POSITION, counting from 1.
func (t *tracer) placeOf(segment int32, position int) string {
	s := &t.layout.Segments[segment]
	return fmt.Sprintf("%s:%d", t.layout.Contigs[s.Contig].Name, s.InContig(position)+1)
}

func (t *tracer) describe(read int, h *hit.Hit) string {
	cigar := h.Cigar
	if cigar == nil {
		cigar = hts.Cigar{hts.NewCigarOp(hts.CigarMatch, int(h.Bases()))}
	}
	if len(cigar) > 20 {
		from, to := h.Span(int32(len(t.reads[read].Seq)))
		return fmt.Sprintf("%s %s bases %d-%d with %d gaps, score %d, net %d", t.placeOf(h.Segment, h.Start), signOf(h.Strand), from+1, to, len(cigar)/2, h.Score, h.Net)
	}
	cigar = hit.AppendEnds(nil, hts.CigarSoftClipped, int(h.From), cigar, len(t.reads[read].Seq)-int(h.To))
	return fmt.Sprintf("%s %s %v score %d, net %d", t.placeOf(h.Segment, h.Start), signOf(h.Strand), cigar, h.Score, h.Net)
}

// stage lists the pieces of the reads that a stage has searched.
func (t *tracer) stage(name string, ledgers []seed.Ledger, reads []int32) {
	if t == nil || len(reads) == 0 {
		return
	}
	t.printf("stage %s", name)
	for _, read := range reads {
		for _, track := range dna.TracksOf(int(read)) {
			l, pieces := &ledgers[track], ""
			for _, span := range slices.Backward(l.Resolved) {
				pieces += fmt.Sprintf(" %d-%d", span.Start+1, span.End)
			}
			for _, piece := range l.Open {
				pieces += fmt.Sprintf(" %d-%d(open, %d rows)", piece.Start+1, piece.End, piece.Rows.Len())
			}
			t.printf("  %s %s: %d diagonals, crowding %d, pieces%s", t.nameOf(int(read)), signOf(track.Strand()), len(l.Diagonals), l.Crowding(), pieces)
		}
	}
}

func (t *tracer) observer() func(read int, h *hit.Hit, fate string) {
	if t == nil {
		return nil
	}
	return t.candidate
}

func (t *tracer) candidate(read int, h *hit.Hit, fate string) {
	if t != nil {
		t.printf("  %s candidate %s: %s", t.nameOf(read), t.describe(read, h), fate)
	}
}

func (t *tracer) windows(windows []hit.Window) {
	for i := 0; t != nil && i < len(windows); i++ {
		w := &windows[i]
		t.printf("  %s sought beside its mate, from %s for %d bases", t.nameOf(w.Track.Read()), t.placeOf(w.Segment, w.First), w.Last-w.First+1)
	}
}

func (t *tracer) verdict(read int, v *judge.Verdict, result *Result) {
	if t == nil {
		return
	}
	t.outcome(read, result)
	t.printf("  no unexamined alignment has a net score above %d", result.Bound)
	for i := range v.Rulings {
		r := &v.Rulings[i]
		role := map[hts.Flags]string{0: "primary", hts.Supplementary: "supplementary", hts.Secondary: "secondary"}[r.Flags&^hts.ProperPair]
		if r.Flags&hts.ProperPair != 0 {
			role += " of a proper pair"
		}
		t.printf("  %s: %s", role, t.describe(read, r.Hit))
		if r.Rival != nil {
			t.printf("    best rival: %s", t.describe(read, r.Rival))
		}
		if r.Flags&hts.Secondary == 0 {
			t.doubt(r.MapQ, r.Doubt)
		}
	}
}

func (t *tracer) outcome(read int, result *Result) {
	outcome := "mapped"
	switch {
	case result.TooManyHits:
		outcome = "unmapped, for too many hits"
	case len(result.Alignments) == 0:
		outcome = "unmapped"
	}
	t.printf("%s is %s; proved radius %d", t.nameOf(read), outcome, result.Radius)
}

// doubt says how much less likely than a hit's own place each kind of other place is.
func (t *tracer) doubt(mapQ int, d judge.Doubt) {
	behind := func(weight float64) string {
		if weight == 0 {
			return "none"
		}
		return fmt.Sprintf("%.0f behind", 10*math.Log10(d.Own/weight))
	}
	tie := ""
	if d.Tie {
		tie = "; another place ties"
	}
	t.printf("    MAPQ %d: rivals seen, %s; rivals unseen, %s%s", mapQ, behind(d.Seen), behind(d.Unseen), tie)
}

// counted lists the hits of an exhaustive search.
func (t *tracer) counted(read int, outcome *search.Outcome, result *Result, d judge.Doubt) {
	if t == nil {
		return
	}
	for _, h := range outcome.Hits {
		t.printf("  %s candidate ending at %s %s: %d errors", t.nameOf(read), t.placeOf(h.Segment, h.End-1), signOf(h.Strand), h.Errors)
	}
	if t.outcome(read, result); len(result.Alignments) > 0 {
		t.doubt(result.Alignments[0].MapQ, d)
	}
}
