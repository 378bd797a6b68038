package multiseed

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// These are fitted, so that a read has a rival about as often as with bowtie2. The differential test shows a misfit.
const (
	// rowsPerExtension and rowsPerHit are how many rows a strand may locate for each of Rules.Extensions, and for each hit to report.
	rowsPerExtension, rowsPerHit = 2, 8
	// mostRows bounds them, whatever is asked.
	mostRows = 1 << 15
	// rareRows is the rows at which a seed in a repeat is complete.
	rareRows = 8
)

// effort returns how many rows a read strand may locate in one step.
func (e *Engine) effort() int {
	return min(max(rowsPerExtension*min(e.Extensions, mostRows), rowsPerHit*min(e.judge.Report, mostRows)), mostRows)
}

// list makes readStrands those that pass a test.
func (e *Engine) list(test func(t *seed.State) bool) {
	e.readStrands = e.readStrands[:0]
	for i := range e.reads {
		for _, s := range e.reads[i].Strands {
			if t := &e.seeder.States[s.ReadStrand]; t.Len() > 0 && test(t) {
				e.readStrands = append(e.readStrands, s.ReadStrand)
			}
		}
	}
}

// seedAtIntervals locates the rarest of each read's seeds, and a sample of the next.
func (e *Engine) seedAtIntervals() {
	s := e.seeder
	e.readStrands, e.seeds = e.readStrands[:0], e.seeds[:0]
	for i := range e.reads {
		e.listSeeds(&e.reads[i])
	}
	if e.SeedMismatches > 0 {
		e.locateNeighbours()
		return
	}
	s.Find(e.readStrands, e.seeds)
	for i, readStrand := range e.readStrands {
		s.File(readStrand, e.seeds[i])
	}
	e.list(func(t *seed.State) bool { return len(t.Open) > 0 })
	s.Resolve(e.readStrands, seed.Allowance{SeedRows: e.effort(), StrandRows: e.effort()})
	for _, readStrand := range e.readStrands {
		// The rarest seed's copies are the likeliest to be like the read, and the sample is spread over a few.
		const mostSampled = 3
		t := &s.States[readStrand]
		rarest := t.Rarest(mostSampled)
		for _, p := range rarest {
			s.Sample(readStrand, p, max(e.effort()-len(t.Diagonals), 0)/len(rarest), judge.Hash(e.strands[readStrand].read.Source))
		}
	}
	s.Flush()
}

// listSeeds lists those of a read. Both strands have the same bases, counted from the start of the read.
func (e *Engine) listSeeds(r *judge.Read) {
	length, interval := min(int32(e.SeedLength), r.Length, e.seeder.Text.LongestSeed), max(e.SeedInterval(int(r.Length)), 1)
	if r.Source.Mate != 0 { // a mate can also be found through its partner
		interval = (12*interval + 5) / 10
	}
	for _, s := range r.Strands {
		for from := int32(0); length > 0 && from+length <= r.Length; from += int32(interval) {
			span := proof.Span{Start: from, End: from + length}
			if s.Strand() == dna.Reverse {
				span = proof.Span{Start: r.Length - span.End, End: r.Length - span.Start}
			}
			if e.SeedMismatches > 0 || s.Query.PlainFrom(int(span.End)) <= int(span.Start) {
				e.readStrands, e.seeds = append(e.readStrands, s.ReadStrand), append(e.seeds, seed.Seed{Span: span})
			}
		}
	}
}

// seedRepeats cuts the strands with frequent seeds into rare ones.
func (e *Engine) seedRepeats() {
	s := e.seeder
	e.list(func(t *seed.State) bool { return len(t.Open) > 0 || e.SeedMismatches > 0 })
	for _, readStrand := range e.readStrands {
		t := &s.States[readStrand]
		t.Open = t.Open[:0]
		t.Partition = seed.Partition{Next: int32(t.Len()), Left: math.MaxInt32, Length: int32(e.SeedLength), Few: rareRows}
	}
	s.Cut(e.readStrands)
	s.Resolve(e.readStrands, seed.Allowance{SeedRows: e.effort(), StrandRows: e.effort()})
}

// seedWholeReads finds the hits with at most one mismatch, where the seeds so far do not promise that.
func (e *Engine) seedWholeReads() {
	const longestWhole = 1000
	e.list(func(t *seed.State) bool {
		return t.Proved() < 2 && int32(t.Len()) <= min(longestWhole, e.seeder.Text.LongestSeed)
	})
	e.seeds = e.seeds[:0]
	for _, readStrand := range e.readStrands {
		e.seeds = append(e.seeds, seed.Seed{Span: proof.Span{End: int32(e.seeder.States[readStrand].Len())}})
	}
	e.locateNeighbours()
}

// locateNeighbours locates the strings that differ from the listed seeds in at most one base.
func (e *Engine) locateNeighbours() {
	e.neighbours = e.seeder.AppendNeighbours(e.neighbours[:0], e.readStrands, e.seeds)
	for _, n := range e.neighbours {
		const lesser = 4 // a seed has dozens of neighbours
		readStrand := e.readStrands[n.Seed]
		near := seed.Seed{Span: e.seeds[n.Seed].Span, Rows: n.Rows}
		e.seeder.Sample(readStrand, near, max(e.effort()/lesser, 2), judge.Hash(e.strands[readStrand].read.Source))
	}
	e.seeder.Flush()
}
