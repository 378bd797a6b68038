package seed

import (
	"math"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
)

// An Allowance bounds what resolving may locate for one read strand.
type Allowance struct {
	// SeedRows and StrandRows are the most rows of one seed and of all.
	SeedRows, StrandRows int
	// ShortRows replaces SeedRows for a seed that is shorter than its Partition asked for.
	ShortRows int
}

// Resolve resolves the open seeds of the given read strands that the allowance
// covers. Both strands of a read, if present, are adjacent in read strands.
//
// It locates the rarest seed of each read first, because the diagonals of that
// one usually account for every row of the others. A collection may hold both strands, so there each has its own.
func (s *Seeder) Resolve(readStrands []dna.ReadStrand, allowance Allowance) {
	allowance.SeedRows, allowance.ShortRows = s.seedRows(allowance.SeedRows), s.seedRows(allowance.ShortRows)
	allowance.StrandRows = min(allowance.StrandRows, math.MaxInt32) * s.redundancy
	for i := 0; i < len(readStrands); {
		read, bestTrack, best, bestCost := readStrands[i].Read(), dna.ReadStrand(-1), 0, 0
		for ; i < len(readStrands) && readStrands[i].Read() == read && (bestTrack < 0 || s.explain == nil); i++ {
			t := &s.States[readStrands[i]]
			s.dropExplained(readStrands[i], &allowance)
			for j := range t.Open {
				p := &t.Open[j]
				if cost := p.Rows.Len()<<16 - p.Len(); allowance.covers(t, p) && (bestTrack < 0 || cost < bestCost) {
					bestTrack, best, bestCost = readStrands[i], j, cost
				}
			}
		}
		if bestTrack >= 0 {
			s.locateSeed(bestTrack, best)
		}
	}
	s.locator.Flush()
	for _, readStrand := range readStrands {
		if t := &s.States[readStrand]; len(t.Open) > 0 {
			s.dropExplained(readStrand, &allowance)
			s.locateWithin(readStrand, &allowance)
		}
	}
	s.locator.Flush()
}

// seedRows scales a limit to a collection, but not without bound: a seed with very many rows lies in a tandem repeat,
// where each row is a copy and not a variant, and brings its own version in every genome.
func (s *Seeder) seedRows(limit int) int {
	const mostScaled, alwaysScaled = 512, 32
	return min(limit*s.redundancy, max(limit, mostScaled, alwaysScaled*s.redundancy))
}

func (a *Allowance) covers(t *State, p *Seed) bool {
	if p.Len() < int(t.Length) {
		return p.Rows.Len() <= a.ShortRows
	}
	return p.Rows.Len() <= a.SeedRows
}

// locateWithin locates a read strand's open seeds, rarest first, while the allowance lasts.
func (s *Seeder) locateWithin(readStrand dna.ReadStrand, allowance *Allowance) {
	t := &s.States[readStrand]
	for left := allowance.StrandRows; ; {
		best := -1
		for j := range t.Open {
			if p := &t.Open[j]; allowance.covers(t, p) && (best < 0 || p.Rows.Len() < t.Open[best].Rows.Len()) {
				best = j
				if p.Rows.Len() == 1 {
					break
				}
			}
		}
		if best < 0 {
			return
		}
		left -= t.Open[best].Rows.Len()
		if left < 0 {
			return
		}
		s.locateSeed(readStrand, best)
	}
}

func (s *Seeder) locateSeed(readStrand dna.ReadStrand, i int) {
	t := &s.States[readStrand]
	p := t.Open[i]
	s.locator.Add(Match{Rows: p.Rows, ReadStrand: readStrand, Length: p.End - p.Start, End: p.End})
	s.markResolved(t, p.Span)
	t.Open[i] = t.Open[len(t.Open)-1]
	t.Open = t.Open[:len(t.Open)-1]
}

// dropExplained resolves the open seeds that match on as many known diagonals as they have rows.
func (s *Seeder) dropExplained(readStrand dna.ReadStrand, allowance *Allowance) {
	t := &s.States[readStrand]
	if len(t.Diagonals) == 0 {
		return
	}
	open := t.Open[:0]
	for i := range t.Open {
		if p := &t.Open[i]; p.Rows.Len() <= allowance.SeedRows && s.explained(readStrand, p) {
			s.markResolved(t, p.Span)
		} else {
			open = append(open, *p)
		}
	}
	t.Open = open
}

func (s *Seeder) explained(readStrand dna.ReadStrand, p *Seed) bool {
	if s.explain != nil {
		return s.explain(readStrand, p)
	}
	t, missing := &s.States[readStrand], p.Rows.Len()
	for i := 0; missing > 0 && missing <= len(t.Diagonals)-i; i++ {
		if s.Mask(t, &t.Diagonals[i]).Clean(int(p.Start), int(p.End)) {
			missing--
		}
	}
	return missing == 0
}

// Sample locates count rows of a seed, evenly spread from a start that hash
// picks. The seed stays open. Call Flush before using the diagonals.
func (s *Seeder) Sample(readStrand dna.ReadStrand, p Seed, count int, hash uint64) {
	rows := p.Rows.Len()
	count = min(count, rows)
	for i := range count {
		row := p.Rows.First + (int(hash%uint64(rows))+i*rows/count)%rows
		s.locator.Add(Match{Rows: fm.Interval{First: row, End: row + 1}, ReadStrand: readStrand, Length: p.End - p.Start, End: p.End})
	}
}

// Flush completes the work that Sample queued.
func (s *Seeder) Flush() { s.locator.Flush() }
