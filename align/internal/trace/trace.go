// Package trace tells in words how a read is aligned.
package trace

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
	"github.com/fmalign/fmalign/internal/seed"
	"github.com/fmalign/fmalign/seqio"
)

// A Tracer words what the engines and the judge do. A nil one does nothing.
type Tracer struct {
	layout *genome.Layout
	reads  []seqio.Read
	text   strings.Builder
}

// New starts the trace of one read or pair.
func New(layout *genome.Layout, reads []seqio.Read) *Tracer {
	t := &Tracer{layout: layout, reads: slices.Clone(reads)}
	for i, read := range reads {
		t.printf("%s: %s, %d bases", t.nameOf(i), read.Name, len(read.Seq))
	}
	return t
}

// Searched tells how many bases of each read are searched.
func (t *Tracer) Searched(reads []judge.Read) {
	for i := 0; t != nil && i < len(reads); i++ {
		t.reads[i] = *reads[i].Source
	}
}

func (t *Tracer) String() string { return t.text.String() }

func (t *Tracer) printf(format string, args ...any) { fmt.Fprintf(&t.text, format+"\n", args...) }

func (t *Tracer) nameOf(read int) string {
	return [...]string{"read", "mate 1", "mate 2"}[t.reads[read%len(t.reads)].Mate] // a group may hold each read under both conversions
}

func signOf(strand dna.Strand) string { return "+-"[strand : strand+1] }

// placeOf writes a text position as CONTIG:POSITION, counting from 1.
func (t *Tracer) placeOf(segment int32, position int) string {
	s := &t.layout.Segments[segment]
	return fmt.Sprintf("%s:%d", t.layout.Contigs[s.Contig].Name, s.InContig(position)+1)
}

func (t *Tracer) describe(read int, h *hit.Hit) string {
	cigar, length := h.Cigar, len(t.reads[read%len(t.reads)].Seq)
	if cigar == nil {
		cigar = hts.Cigar{hts.NewCigarOp(hts.CigarMatch, int(h.Bases()))}
	}
	if len(cigar) > 20 {
		from, to := h.Span(int32(length))
		return fmt.Sprintf("%s %s bases %d-%d with %d gaps, score %d, net %d",
			t.placeOf(h.Segment, h.Start), signOf(h.Strand), from+1, to, len(cigar)/2, h.Score, h.Net)
	}
	cigar = hit.AppendEnds(nil, hts.CigarSoftClipped, int(h.From), cigar, length-int(h.To))
	return fmt.Sprintf("%s %s %v score %d, net %d", t.placeOf(h.Segment, h.Start), signOf(h.Strand), cigar, h.Score, h.Net)
}

// Stage lists the seeds of the reads that a stage has searched.
func (t *Tracer) Stage(name string, states []seed.State, reads []*judge.Read) {
	if t == nil || len(reads) == 0 {
		return
	}
	t.printf("stage %s", name)
	for _, r := range reads {
		for _, s := range r.Seeded() {
			state, seeds := &states[s.ReadStrand], ""
			for _, span := range slices.Backward(state.Resolved) {
				seeds += fmt.Sprintf(" %d-%d", span.Start+1, span.End)
			}
			for _, open := range state.Open {
				seeds += fmt.Sprintf(" %d-%d(open, %d rows)", open.Start+1, open.End, open.Rows.Len())
			}
			conversion := [...]string{dna.CToT: " CT", dna.GToA: " GA"}[state.Conversion]
			t.printf("  %s %s%s: %d diagonals, crowding %d, seeds%s",
				t.nameOf(s.Read()), signOf(s.Strand()), conversion, len(state.Diagonals), state.Crowding(), seeds)
		}
	}
}

// Candidate tells what became of an alignment that was tried.
func (t *Tracer) Candidate(read int, h *hit.Hit, fate string) {
	if t != nil {
		t.printf("  %s candidate %s: %s", t.nameOf(read), t.describe(read, h), fate)
	}
}

// Windows tells where mates are sought.
func (t *Tracer) Windows(windows []hit.Window) {
	for i := 0; t != nil && i < len(windows); i++ {
		w := &windows[i]
		t.printf("  %s sought beside its mate, from %s for %d bases",
			t.nameOf(w.ReadStrand.Read()), t.placeOf(w.Segment, w.First), w.Last-w.First+1)
	}
}

// Selection tells what is reported of a read, and why it has its MAPQ.
func (t *Tracer) Selection(read int, s *judge.Selection, adapter, polyG int) {
	if t == nil {
		return
	}
	outcome := "mapped"
	switch {
	case s.TooManyHits:
		outcome = "unmapped, for too many hits"
	case len(s.Hits) == 0:
		outcome = "unmapped"
	}
	t.printf("%s is %s; proved radius %d", t.nameOf(read), outcome, s.Radius)
	if adapter+polyG > 0 {
		t.printf("  its last %d bases are not searched: %d are adapter, and %d a tail of G", adapter+polyG, adapter, polyG)
	}
	if s.Bound > 0 {
		t.printf("  no unexamined alignment has a net score above %d", s.Bound)
	}
	for _, r := range s.Hits {
		role := map[hts.Flags]string{0: "primary", hts.Supplementary: "supplementary", hts.Secondary: "secondary"}[r.Flags&^hts.ProperPair]
		if r.Flags&hts.ProperPair != 0 {
			role += " of a proper pair"
		}
		if r.Hit != nil {
			t.printf("  %s: %s", role, t.describe(read, r.Hit))
		}
		if r.Hit != nil && r.Rival != nil {
			t.printf("    best rival: %s", t.describe(read, r.Rival))
		}
		if r.Flags&hts.Secondary == 0 {
			t.evidence(r.MapQ, r.Evidence)
		}
	}
}

// evidence says how much less likely than a hit's own place each kind of other place is.
func (t *Tracer) evidence(mapQ int, d judge.Evidence) {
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

// Counted lists the hits of an exhaustive search.
func (t *Tracer) Counted(r *judge.CountedRead) {
	for i := 0; t != nil && i < len(r.Hits); i++ {
		h := &r.Hits[i]
		t.printf("  %s candidate ending at %s %s: %d errors",
			t.nameOf(int(r.Read.Number)), t.placeOf(h.Segment, h.End-1), signOf(h.Strand), h.Errors)
	}
}
