// Package multiseed finds the alignments that are valid by bowtie2's scores.
//
// That program's MAPQ and XS speak of rivals that are far poorer than package short seeks, and its mismatches cost by their
// qualities. So a read here gets the seeds that its manual describes, at fixed intervals, and each diagonal is scored in full:
//
//  1. The rarest seeds are located, as far as the effort allows (seeds.go).
//  2. Each diagonal is scored without gaps, and with them if it loses more than a gap costs (score.go).
//  3. A read in a repeat also gets seeds that are cut until they are rare, so that its best hit is among those found.
//  4. Each mate is sought beside the other's hits that have no concordant partner yet, or only a poor one.
package multiseed

import (
	"github.com/fmalign/fmalign/align/internal/dp"
	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// Rules say how reads are seeded and scored.
type Rules struct {
	// Scoring has the costs of a deletion, and the dearer of a mismatch and an N as its Mismatch.
	Scoring hit.Scoring
	dp.Grading
	// MismatchCosts has that of a mismatch by the letter of its quality. A read without qualities pays the last.
	MismatchCosts [256]uint16
	// Padding is how far an alignment may stray from its seed's diagonal.
	Padding int
	// SeedInterval and MostUnknown go by a read's length.
	SeedInterval, MostUnknown              func(length int) int
	SeedLength, SeedMismatches, Extensions int
}

// An Engine searches for one goroutine.
type Engine struct {
	Rules
	seeder  *seed.Seeder
	judge   *judge.Bowtie2Judge
	gapped  *extend.Gapped
	scanner extend.Scanner
	tracer  *trace.Tracer

	reads []judge.Read
	// strands has one for each read strand.
	strands     []strand
	readStrands []dna.ReadStrand
	seeds       []seed.Seed
	neighbours  []seed.Neighbour
	windows     []hit.Window
	hits        mem.Pool[hit.Hit]
	discounts   mem.Pool[uint16]
}

type strand struct {
	read *judge.Read
	// discounts has how much less than Scoring.Mismatch each base's mismatch costs. It is nil until it is needed.
	discounts []uint16
	// scored counts the diagonals that have been.
	scored int
}

// New returns an Engine.
func New(seeder *seed.Seeder, rules Rules, j *judge.Bowtie2Judge) *Engine {
	e := &Engine{
		Rules: rules, seeder: seeder, judge: j,
		gapped: extend.NewGapped(seeder.Text, rules.Scoring, j.WholeRead), scanner: extend.NewScanner(seeder.Text),
	}
	e.gapped.Grade(rules.Grading)
	return e
}

// GroupSize returns how many reads to search together. Their hits are all in memory at once.
func (e *Engine) GroupSize() int { return min(max(mostRows/e.effort(), 8), 512) }

// Search finds the hits of a group. They are valid until the next call.
func (e *Engine) Search(queries *dna.Queries, reads []judge.Read, templates []judge.Template, t *trace.Tracer) {
	e.seeder.Reset(queries)
	e.gapped.Reset()
	e.hits.Reset()
	e.discounts.Reset()
	e.reads, e.tracer, e.strands = reads, t, mem.Resize(e.strands, len(queries.Strands))
	for i := range reads {
		for k := range reads[i].Strands {
			s := &reads[i].Strands[k]
			s.Seeds, e.strands[s.ReadStrand] = &e.seeder.States[s.ReadStrand].Seeds, strand{read: &reads[i]}
		}
	}
	e.seedAtIntervals()
	e.seedRepeats()
	e.seedWholeReads()
	e.scoreDiagonals()
	e.rescue(templates, e.effort(), false)
	e.rescue(templates, thoroughSources, true)
}

// thoroughSources is beside how many hits of each mate a pair that is still not concordant is sought on every diagonal.
const thoroughSources = 2

// rescue seeks mates beside up to so many of their partners' hits: where blocks of 8 bases match or, if thorough, everywhere.
func (e *Engine) rescue(templates []judge.Template, sources int, thorough bool) {
	e.windows = e.windows[:0]
	for _, t := range templates {
		if len(t) == 2 {
			e.windows = e.judge.AppendWindows(e.windows, t, sources, thorough)
		}
	}
	e.tracer.Windows(e.windows)
	text := e.seeder.Text
	text.Each(len(e.windows), func(i int) {
		w := &e.windows[i]
		text.Want(w.First, w.Last+e.seeder.States[w.ReadStrand].Len())
	}, func(i int) {
		w := &e.windows[i]
		if thorough {
			e.queueWindow(w)
			return
		}
		for _, start := range e.scanner.Scan(e.seeder.States[w.ReadStrand].Query, w, 1) {
			e.seeder.Add(w.ReadStrand, int(w.Segment), start, proof.Span{})
		}
	})
	e.scoreDiagonals()
}
