package extend

import (
	"math/bits"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/dp"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// Gapped collects banded alignments, solves them together, and turns them into hits.
type Gapped struct {
	text    *genome.Reader
	scoring hit.Scoring
	// wholeRead forbids clips. A read that hangs over its contig's end has an insertion there.
	wholeRead bool
	solver    dp.Solver
	jobs      []dp.Job
	bands     []Band
	current   hit.Hit

	windows mem.Pool[dna.Word]
	masks   mem.Pool[uint64]
	cigars  mem.Pool[hts.CigarOp]
}

// A Band is the diagonals from first to last, for one read strand.
type Band struct {
	ReadStrand          dna.ReadStrand
	Segment             int32
	First, Center, Last int
	demand              hit.Demand
	// toBeat is the net score of a hit that is kept already for the band's center, or 0.
	toBeat int32
	// freeClips seeks the highest score rather than the highest net score.
	freeClips bool
	// inside forbids hanging over the contig's end, where clips are forbidden.
	inside bool
}

// Overhangs counts the band's first diagonals on which a query of some length starts before the segment,
// and its last ones on which the query ends after it.
func (b *Band) Overhangs(segment *genome.Segment, length int) (early, late int) {
	return max(segment.Start-b.First, 0), max(b.Last+length-segment.End, 0)
}

// NewGapped returns a Gapped that seeks the best alignments by a scoring.
func NewGapped(text *genome.Reader, s hit.Scoring, wholeRead bool) *Gapped {
	seek := dp.Scoring{Match: s.Match, Mismatch: s.Mismatch, Unknown: s.Unknown, GapOpen: s.GapOpen, GapExtend: s.GapExtend}
	return &Gapped{text: text, scoring: s, wholeRead: wholeRead, solver: dp.Solver{Scoring: seek}}
}

// Seek makes g seek the best alignments by another scoring than the one that their hits get.
func (g *Gapped) Seek(s dp.Scoring) { g.solver.Scoring = s }

// Grade makes g seek and score alignments under a grading. Each job then needs its discounts.
func (g *Gapped) Grade(grading dp.Grading) { g.solver.Grading = &grading }

// Reset frees all earlier hits.
func (g *Gapped) Reset() {
	g.solver.Reset()
	g.masks.Reset()
	g.cigars.Reset()
}

// Add queues the best alignment of a query within a band, and returns the job to be completed.
func (g *Gapped) Add(query *dna.Query, b Band) *dp.Job {
	g.bands = append(g.bands, b)
	g.jobs = append(g.jobs, dp.Job{Query: query, Width: b.Last - b.First + 1, Center: b.Center - b.First})
	return &g.jobs[len(g.jobs)-1]
}

// Solve calls found, in the order of the jobs, for each that gives a hit.
func (g *Gapped) Solve(found func(job int, b *Band, h *hit.Hit)) {
	g.windows.Reset()
	g.text.Each(len(g.jobs), func(i int) {
		g.text.Want(g.bands[i].First, g.bands[i].Last+g.jobs[i].Query.Len())
	}, func(i int) {
		job, b := &g.jobs[i], &g.bands[i]
		length := job.Query.Len() + job.Width - 1
		job.Text = g.text.Window(g.windows.Take(dna.WordsFor(length)), &g.text.Segments[b.Segment], b.First, length)
	})
	g.solver.Solve(g.jobs)
	for i := range g.jobs {
		g.current = (hit.Hit{})
		if g.makeHit(&g.current, &g.jobs[i], &g.bands[i]) {
			found(i, &g.bands[i], &g.current)
		}
	}
	g.jobs, g.bands = g.jobs[:0], g.bands[:0]
}

func (g *Gapped) makeHit(h *hit.Hit, job *dp.Job, b *Band) bool {
	length, segment := job.Query.Len(), &g.text.Segments[b.Segment]
	if len(job.Cigar) == 0 || g.wholeRead && job.To-job.From < length {
		return false
	}
	textBases, _ := job.Cigar.Lengths()
	h.Start, h.End = b.First+job.Start, b.First+job.Start+textBases
	h.Segment, h.Strand = b.Segment, b.ReadStrand.Strand()
	h.Conversion = job.Query.Conversion
	cigar, head, skipped := trimStart(job.Cigar, segment.Start-h.Start)
	h.Start += skipped
	slices.Reverse(cigar)
	cigar, tail, skipped := trimStart(cigar, h.End-segment.End)
	h.End -= skipped
	slices.Reverse(cigar)
	if len(cigar) == 0 {
		return false
	}
	h.From, h.To, h.Cigar = int32(job.From+head), int32(job.To-tail), cigar
	if g.wholeRead && head+tail > 0 {
		if head > 0 && segment.InContig(h.Start) > 0 || tail > 0 && segment.InContig(h.End) < g.text.Contigs[segment.Contig].Length {
			return false
		}
		h.From, h.To = 0, int32(length)
		h.Cigar = hit.AppendEnds(g.cigars.Take(len(cigar) + 2)[:0], hts.CigarInsertion, head, cigar, tail)
	}
	if g.solver.Grading != nil {
		h.Score, h.Net = int32(job.Score), int32(job.Score)
	} else {
		g.score(h, job, b.First)
	}
	if len(h.Cigar) == 1 {
		h.Cigar = nil
	}
	return true
}

// trimStart drops the start of a CIGAR up to the first pair of bases that is at
// least so many text bases in. It returns the rest and the bases dropped of each sequence.
func trimStart(cigar hts.Cigar, least int) (rest hts.Cigar, queryBases, textBases int) {
	for ; len(cigar) > 0; cigar = cigar[1:] {
		length, consumes := cigar[0].Len(), cigar[0].Type().Consumes()
		if part := max(least-textBases, 0); cigar[0].Type() == hts.CigarMatch && part < length {
			cigar[0] = hts.NewCigarOp(hts.CigarMatch, length-part)
			return cigar, queryBases + part, textBases + part
		}
		queryBases, textBases = queryBases+length*consumes.Query, textBases+length*consumes.Reference
	}
	return nil, queryBases, textBases
}

// score fills in a hit's scores and flaws. The job's text starts at origin.
func (g *Gapped) score(h *hit.Hit, job *dp.Job, origin int) {
	length, score := job.Query.Len(), 0
	h.Flaws = g.masks.Take(len(job.Query.Accepts))
	clear(h.Flaws)
	end := 0
	for r := range h.Runs() {
		// After a deletion, r.From is where the run before ended.
		h.Flaws.Mark(end, max(r.From, min(end+1, 2*end)))
		for word := r.From >> 6; word<<6 < r.To; word++ {
			text := dna.WordAt(job.Text, r.Diagonal-origin+word<<6)
			accepts := &job.Query.Accepts[word]
			mismatches := accepts.Mismatches(text) & dna.Span(max(r.From-word<<6, 0), r.To-word<<6)
			score += (g.scoring.Mismatch - g.scoring.Unknown) * bits.OnesCount64(mismatches&accepts.Unknown(text))
			h.Flaws[word] |= mismatches
			score -= g.scoring.MismatchLoss() * bits.OnesCount64(mismatches)
		}
		score, end = score+g.scoring.Match*(r.To-r.From), r.To
	}
	h.Flaws.Mark(end, length)
	for _, op := range h.Cigar {
		if op.Type() != hts.CigarMatch {
			score -= g.scoring.Gap(op.Len())
		}
	}
	g.scoring.Rate(h, score, length)
}
