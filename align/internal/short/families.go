package short

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// countFamilies finds the strings near each listed read, locates those that can win, and leaves the counts of the rest for the judge.
func (e *Engine) countFamilies() {
	e.beams, e.owners = e.beams[:0], e.owners[:0]
	e.costs.Reset()
	for _, r := range e.listed {
		allowed := min(r.Loss()/e.options.Scoring.MismatchLoss()+nearMismatches, proof.MostDifferences)
		for i := range r.Strands {
			strand := &r.Strands[i]
			if !strand.Seeds.Repetitive || r.SettledOn(strand) {
				continue
			}
			costs := r.MismatchCosts(e.costs.Take(int(r.Length)))
			if strand.Strand() == dna.Reverse {
				slices.Reverse(costs)
			}
			e.beams, e.owners = mem.Resize(e.beams, len(e.beams)+1), append(e.owners, r)
			b := &e.beams[len(e.beams)-1]
			b.ReadStrand, b.Costs, b.Allowed, r.Counted = strand.ReadStrand, costs, allowed, true
		}
	}
	e.Seeder.FindFamilies(e.beams)
	for first, end := 0, 0; first < len(e.beams); first = end {
		for end < len(e.beams) && e.owners[end] == e.owners[first] {
			end++
		}
		e.locateFamilies(e.owners[first], e.beams[first:end])
	}
	e.Seeder.Flush()
}

// A found is a string that a beam has ended with, and its cost as a candidate for the whole read.
type found struct {
	*seed.Branch
	readStrand dna.ReadStrand
	cost       int
}

// locateFamilies spends a read's rows on its likeliest strings. One that is too frequent to locate gets a sample.
func (e *Engine) locateFamilies(r *judge.Read, beams []seed.Beam) {
	e.found = e.found[:0]
	for i := range beams {
		b := &beams[i]
		for k := range b.Found {
			if f := &b.Found[k]; !e.Seeder.States[b.ReadStrand].Covers(&f.Family) {
				// A string is likelier to be the read's the more of it that it spans.
				e.found = append(e.found, found{f, b.ReadStrand, int(f.Cost) + int(r.Length-int32(f.Len()))/unspannedBases})
			}
		}
	}
	slices.SortStableFunc(e.found, func(a, b found) int { return a.cost - b.cost })
	left, hash, sample := max(wholeRows, min(e.options.Wanted(), mostSampled)), judge.Hash(r.Source), sampleRows
	if e.options.Wanted() > 1 {
		sample = left
	}
	for _, f := range e.found {
		count := f.Interval.Len()
		switch {
		case f.cost > e.found[0].cost+familyDepth:
			count = 0
		case count > left:
			count, left, sample = min(sample, max(left, lesserRows)), min(left, sample), lesserRows
		}
		left = max(left-count, 0)
		e.Seeder.LocateFamily(f.readStrand, f.Branch, count, hash)
	}
}
