package seed

import (
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
)

// In a satellite a read has thousands of near copies, but few different ones matter, and an SA interval holds all the copies of each.
// So the read is followed through the index from its end to its start, by a beam of the likeliest strings. A string's likelihood is
// its rows times the chance of its mismatches. One that gets rare leaves the beam, to be located. Those that reach the start are counted.

const (
	// beamWidth strings are followed at most, and none that is beamDepth phred units less likely than the best.
	beamWidth, beamDepth = 3, 30
	// A string with up to rareRows is located instead of followed.
	rareRows = 4
	// A beam whose best string has a mismatch in every strayBases, beyond its first two, has followed another repeat.
	strayBases = 12
	// restartStride is how far a beam moves on when the bases that it starts from are not frequent.
	restartStride = 8
)

// A Beam is the search for the families of one read strand.
type Beam struct {
	ReadStrand dna.ReadStrand
	// Costs has that of a mismatch at each base of the query, in phred units. Allowed is the most mismatches.
	Costs   []int8
	Allowed int
	// Found gets the strings that got rare or ended.
	Found []Branch

	branches [beamWidth]Branch
	width    int
	// at is where the strings start in the query.
	at int32
}

// A Branch is a string that a beam follows.
type Branch struct {
	proof.Family
	Interval fm.Interval
}

// phredOfCount returns about ten times the decimal logarithm.
func phredOfCount(count int) int { return 3 * bits.Len(uint(count*count)) / 2 }

// FindFamilies runs some beams to their ends. They step in turns, so that their cache misses overlap.
func (s *Seeder) FindFamilies(beams []Beam) {
	s.running, s.starting = s.running[:0], s.starting[:0]
	for i := range beams {
		b := &beams[i]
		b.at, b.width, b.Found = int32(s.States[b.ReadStrand].Len()), 0, b.Found[:0]
		s.starting = append(s.starting, b)
	}
	var burst mem.Prefetcher
	for len(s.running)+len(s.starting) > 0 {
		if len(s.starting) >= min(len(s.running)/4+1, fm.MostSpare) {
			s.startBeams()
		}
		running := s.running[:0]
		for _, b := range s.running {
			s.stepBeam(b)
			for i := range b.width {
				s.cursor.Prefetch(&burst, b.branches[i].Interval)
			}
			if b.width > 0 {
				running = append(running, b)
			} else {
				s.starting = append(s.starting, b)
			}
		}
		burst.Flush()
		s.running = running
	}
}

// startBeams gives each beam that has ended early the exact string before its place. Shorter strings than that tell no repeat from chance.
func (s *Seeder) startBeams() {
	s.searches = s.searches[:0]
	s.starting = slices.DeleteFunc(s.starting, func(b *Beam) bool {
		t := &s.States[b.ReadStrand]
		for b.at >= 2*int32(s.Specific) && int(b.at)-t.PlainFrom(int(b.at)) < s.Specific {
			b.at = int32(t.PlainFrom(int(b.at))) - 1
		}
		if b.at < 2*int32(s.Specific) {
			return true
		}
		end := int32(t.Offset) + b.at
		s.searches = append(s.searches, fm.Search{At: end, Stop: end - int32(s.Specific)})
		return false
	})
	s.cursor.Start(s.codes, s.searches)
	s.cursor.Run(s.codes, s.searches, 0)
	waiting := s.starting[:0]
	for i, b := range s.starting {
		if rows := s.searches[i].Interval; rows.Len() <= rareRows {
			b.at, waiting = b.at-restartStride, append(waiting, b)
		} else {
			b.branches[0], b.width = Branch{proof.Family{Span: proof.Span{End: b.at}}, rows}, 1
			b.at, s.running = b.at-int32(s.Specific), append(s.running, b)
		}
	}
	s.starting = waiting
}

// A twig is a branch with one more base.
type twig struct {
	rows     fm.Interval
	weight   int
	parent   int32
	mismatch bool
}

// stepBeam lengthens a beam's strings by one base. The beam ends at the query's start, or where it has no frequent string left.
func (s *Seeder) stepBeam(b *Beam) {
	at := b.at - 1
	code, cost, index := s.codes[s.States[b.ReadStrand].Offset+int(at)], int(b.Costs[at]), s.cursor.Index
	var twigs [4 * beamWidth]twig
	count, best, unchanged := 0, -1<<20, true
	for i := range b.width {
		branch, rows := &b.branches[i], fm.Interval{}
		if code != dna.Other {
			rows = fm.Interval{First: index.LF(code, branch.Interval.First), End: index.LF(code, branch.Interval.End)}
		}
		lost, spent := branch.Interval.Len()-rows.Len(), int(branch.Cost)
		if rows.Len() > 0 {
			twigs[count] = twig{rows: rows, weight: phredOfCount(rows.Len()) - spent, parent: int32(i)}
			best = max(best, twigs[count].weight)
			count++
		}
		unchanged = unchanged && rows.Len() > rareRows
		if lost == 0 || phredOfCount(lost)-spent-cost < best-beamDepth || int(branch.Count) >= b.Allowed {
			continue
		}
		var firsts, ends [4]int
		index.LFs(branch.Interval.First, &firsts)
		index.LFs(branch.Interval.End, &ends)
		for other := range firsts {
			if size := ends[other] - firsts[other]; size > 0 && other != int(code) {
				twigs[count] = twig{fm.Interval{First: firsts[other], End: ends[other]}, phredOfCount(size) - spent - cost, int32(i), true}
				best, unchanged = max(best, twigs[count].weight), false
				count++
			}
		}
	}
	if unchanged && at > 0 && twigs[count-1].weight >= best-beamDepth {
		for i := range b.width {
			b.branches[i].Interval = twigs[i].rows
		}
		b.at = at
		return
	}
	b.keep(twigs[:count], best-beamDepth)
}

// keep makes the likeliest twigs the beam's branches.
func (b *Beam) keep(twigs []twig, least int) {
	for i := 1; i < len(twigs); i++ { // they are few, and nearly in order
		for k := i; k > 0 && twigs[k].weight > twigs[k-1].weight; k-- {
			twigs[k], twigs[k-1] = twigs[k-1], twigs[k]
		}
	}
	at, width := b.at-1, 0
	if len(twigs) == 0 || twigs[0].mismatch && strayBases*(int(b.branches[twigs[0].parent].Count)-1) > int(b.branches[0].End-at) {
		b.end()
		return
	}
	var next [beamWidth]Branch
	for _, t := range twigs {
		if t.weight < least || width == beamWidth {
			break
		}
		branch := &next[width]
		*branch = b.branches[t.parent]
		branch.Interval, branch.Start = t.rows, at
		if t.mismatch {
			branch.Differences[branch.Count] = uint16(at)
			branch.Count++
			branch.Cost += int16(b.Costs[at])
		}
		if t.rows.Len() <= rareRows {
			b.Found = append(b.Found, *branch)
		} else {
			width++
		}
	}
	b.at, b.width = at, copy(b.branches[:], next[:width])
	if at == 0 {
		b.end()
	}
}

// end files the beam's strings as they are.
func (b *Beam) end() {
	for _, branch := range b.branches[:b.width] {
		branch.Start = b.at
		b.Found = append(b.Found, branch)
	}
	b.width = 0
}

// LocateFamily locates up to so many of a string's rows, and files the rest as a family. Call Flush before using the diagonals.
func (s *Seeder) LocateFamily(readStrand dna.ReadStrand, b *Branch, count int, hash uint64) {
	s.Sample(readStrand, Seed{b.Span, b.Interval}, count, hash)
	if left := b.Interval.Len() - count; left > 0 {
		f := s.families.Extend(&s.States[readStrand].Families)
		*f = b.Family
		f.Rows = int32(min(left, 1<<30))
	}
}
