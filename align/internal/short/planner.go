package short

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// seedQuickly cuts seeds from the listed reads until they are unique. It cuts the few that
// settle a perfect read, and then as many more as the read turns out to have mismatches.
func (e *Engine) seedQuickly() {
	s, quick := e.Seeder, &e.Schedule.quick
	allowance := seed.Allowance{SeedRows: quick.seedRows, ShortRows: int(quick.few), StrandRows: math.MaxInt}
	e.readStrands = e.readStrands[:0]
	for _, r := range e.listed {
		length := max(e.seedLength(r), min(s.Text.LongestSeed, r.Found.Length/e.Schedule.FirstSeeds))
		for _, strand := range r.Strands {
			s.States[strand.ReadStrand].Partition = seed.Partition{
				Next: r.Found.Length, Left: settlingSeeds, Length: length, Few: quick.few,
			}
			e.readStrands = append(e.readStrands, strand.ReadStrand)
		}
	}
	s.Cut(e.readStrands)
	s.Resolve(e.readStrands, allowance)
	more := e.readStrands[:0]
	for _, r := range e.listed {
		mismatches := e.fewestMismatches(r)
		for _, strand := range r.Strands {
			t := &s.States[strand.ReadStrand]
			t.Left = mismatches
			if t.Repetitive {
				t.Left++
			}
			if t.Left > 0 && t.Next > 0 {
				more = append(more, strand.ReadStrand)
			}
		}
	}
	s.Cut(more)
	s.Resolve(more, allowance)
}

// seedForRivals is seedQuickly where the rivals of every read are reported, however sure its place is. It cuts the whole of each strand.
func (e *Engine) seedForRivals(st *stage) {
	e.readStrands = e.readStrands[:0]
	for _, r := range e.listed {
		// A rival leaves one seed whole, even if the read has an error of its own. More seeds would be shorter, and so more frequent.
		length := max(e.seedLength(r), r.Found.Length/int32(e.options.ListedMismatches(r.Found.Perfect)+2))
		for _, strand := range r.Strands {
			e.Seeder.States[strand.ReadStrand].Partition = seed.Partition{
				Next: r.Found.Length, Left: math.MaxInt32, Length: length, Few: st.few,
			}
			e.readStrands = append(e.readStrands, strand.ReadStrand)
		}
	}
	e.Seeder.Cut(e.readStrands)
	e.Seeder.Resolve(e.readStrands, seed.Allowance{SeedRows: st.seedRows, StrandRows: st.rows, ShortRows: 1})
}

// fewestMismatches returns those of a read's best diagonal. One on an ALT contig does not settle the read.
func (e *Engine) fewestMismatches(r *judge.Read) int32 {
	fewest := r.Found.Length
	for _, strand := range r.Strands {
		diagonals := e.Seeder.States[strand.ReadStrand].Diagonals
		for i := range diagonals {
			if d := &diagonals[i]; !e.options.Alts || !e.Seeder.Text.OnAlt(d.Segment) {
				fewest = min(fewest, d.Mismatches)
			}
		}
	}
	return fewest
}

// seedLength returns the length below which a seed is not worth locating. A
// very short read needs two seeds to survive a mismatch.
func (e *Engine) seedLength(r *judge.Read) int32 {
	specific := int32(e.Seeder.Specific)
	return min(specific, max(r.Found.Length/2, specific-shortSeed), r.Found.Length)
}

// focusOf returns the stretch of a read's strand that a stage should search. It may be empty.
func (e *Engine) focusOf(st *stage, r *judge.Read, strand *judge.Strand) proof.Span {
	whole, part := e.suitsWhole(st, r), e.suitsPart(st, r)
	switch {
	case !st.overlapping && !st.sampled && !strand.Seeds.Repetitive:
		return proof.Span{}
	case whole && (part || st.overlapping || st.sampled || r.OnlyAlts || !r.SettledOn(strand)):
		return proof.Span{End: r.Length}
	case !part:
		return proof.Span{}
	}
	start, end := max(r.Part.Start-partOverlap, 0), min(r.Part.End+partOverlap, r.Length)
	if strand.Strand() == dna.Reverse {
		start, end = r.Length-end, r.Length-start
	}
	return proof.Span{Start: start, End: end}
}

// seedAgain runs a later stage on the listed reads.
func (e *Engine) seedAgain(st *stage) {
	e.readStrands = e.readStrands[:0]
	switch {
	case st.sampled:
		e.sample(st)
		return
	case st.families:
		e.countFamilies()
		return
	}
	for _, r := range e.listed {
		for i, strand := range r.Strands {
			t, focus := &e.Seeder.States[strand.ReadStrand], e.focusOf(st, r, &r.Strands[i])
			if focus.Len() == 0 {
				continue
			}
			t.Open = t.Open[:0]
			t.Partition = seed.Partition{First: focus.Start, Next: focus.End, Left: math.MaxInt32, Length: e.seedLength(r), Few: st.few}
			e.readStrands = append(e.readStrands, strand.ReadStrand)
			if st.spaced {
				t.Stride = e.spacing(r)
			}
			if !st.overlapping {
				t.Died = proof.Span{}
			}
		}
	}
	allowance := seed.Allowance{SeedRows: st.seedRows, StrandRows: st.rows}
	if st.overlapping {
		e.Seeder.CutOverlapping(e.readStrands)
	} else {
		e.Seeder.Cut(e.readStrands)
		allowance.ShortRows = int(st.few)
	}
	e.Seeder.Resolve(e.readStrands, allowance)
}

// sample locates some rows of the longest frequent seed of each strand.
// A user who asks for many hits, or limits them, needs that many to be seen.
func (e *Engine) sample(st *stage) {
	e.seeds, e.hashes = e.seeds[:0], e.hashes[:0]
	for _, r := range e.listed {
		for i, strand := range r.Strands {
			span := longestFrequent(&e.Seeder.States[strand.ReadStrand], e.focusOf(st, r, &r.Strands[i]))
			if span.Len() >= max(int(e.seedLength(r)), 1) {
				e.readStrands, e.seeds = append(e.readStrands, strand.ReadStrand), append(e.seeds, seed.Seed{Span: span})
				e.hashes = append(e.hashes, judge.Hash(r.Source))
			}
		}
	}
	e.Seeder.Find(e.readStrands, e.seeds)
	for i, readStrand := range e.readStrands {
		e.Seeder.Sample(readStrand, e.seeds[i], min(max(st.rows, e.options.Wanted()), mostSampled), e.hashes[i])
	}
	e.Seeder.Flush()
}

// longestFrequent returns the longest stretch of a part of a read strand that lies in one of its seeds and
// may be frequent. A seed that occurs nowhere may have been so until its last step, at an error or a junction.
func longestFrequent(t *seed.State, part proof.Span) (longest proof.Span) {
	try := func(start, end int32) {
		if span := (proof.Span{Start: max(start, part.Start), End: min(end, part.End)}); span.Len() > longest.Len() {
			longest = span
		}
	}
	for _, seed := range t.Open {
		try(seed.Start, seed.End)
	}
	if t.Died.Len() > 0 {
		try(t.Died.Start+1, t.Died.End)
	}
	return longest
}
