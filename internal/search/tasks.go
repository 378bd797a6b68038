package search

import (
	"slices"

	"github.com/fmalign/fmalign/internal/fm"
)

// runTasks backtracks, a group of tasks at a time, and verifies what each finds.
func (s *Searcher) runTasks() {
	for first := 0; first < len(s.tasks); {
		end := s.groupFrom(first)
		s.backtrack(first, end)
		s.verifyLeaves(first, end)
		first = end
	}
	s.locator.Flush()
}

// groupFrom returns the end of a group of tasks that is large enough to hide the
// latency of memory. A read's two tasks share a group.
func (s *Searcher) groupFrom(first int) (end int) {
	const groupSteps = 1 << 14
	end = first
	for steps := 0.0; end < len(s.tasks) && (steps < groupSteps || s.tasks[end].readStrand.Read() == s.tasks[end-1].readStrand.Read()); end++ {
		steps += s.tasks[end].steps + 100
	}
	return end
}

func (s *Searcher) verifyLeaves(first, end int) {
	s.sortLeaves(first)
	for leaves := s.leaves; first < end; {
		read, count, rows := s.tasks[first].readStrand.Read(), 0, 0
		for ; count < len(leaves) && leaves[count].ReadStrand.Read() == read; count++ {
			rows += leaves[count].Rows.Len()
		}
		complete := s.verifyRead(read, leaves[:count], rows, s.tasks[first].loose)
		for leaves = leaves[count:]; first < end && s.tasks[first].readStrand.Read() == read; first++ {
			if t := &s.tasks[first]; t.allowance < 0 {
				s.scan(t.readStrand)
				s.states[t.readStrand].proved = s.limitOf(t.readStrand) + 1
			} else if complete && !t.loose {
				s.states[t.readStrand].proved = t.radius + 1
			}
		}
	}
}

// sortLeaves puts the leaves in an order that does not depend on the group. It
// drops repeated ones, and those of tasks that a scan replaces.
func (s *Searcher) sortLeaves(firstTask int) {
	s.leaves = slices.DeleteFunc(s.leaves, func(l leaf) bool { return s.tasks[l.task].allowance < 0 })
	rows := s.seeder.Text.FM.Rows
	s.leafSorter.Sort(s.leaves, func(l *leaf) uint64 { return uint64((int(l.task)-firstTask)*rows + l.Rows.First) }, func(a, b leaf) int {
		if a.ReadStrand != b.ReadStrand {
			return int(a.ReadStrand - b.ReadStrand)
		}
		if a.Rows.First != b.Rows.First {
			return a.Rows.First - b.Rows.First
		}
		return int(a.Length-b.Length)<<32 + int(a.End-b.End)
	})
	s.leaves = slices.CompactFunc(s.leaves, func(a, b leaf) bool { return a.Match == b.Match })
}

// verifyRead verifies a read's leaves, which have so many rows, and says whether
// it did all. If a few hits may be enough it tries a growing sample first.
func (s *Searcher) verifyRead(read int, leaves []leaf, rows int, loose bool) (complete bool) {
	for sample := s.firstSample(read); 4*sample < rows && !loose; sample *= 4 {
		s.sampleLeaves(leaves, rows, sample, s.requests[read].Hash)
		if s.needed(read) <= s.proved(read) {
			return false
		}
	}
	for i := range leaves {
		s.locator.Add(leaves[i].Match)
	}
	return true
}

func (s *Searcher) firstSample(read int) int {
	if !s.mayStopEarly(read) || s.requests[read].Enough == 0 {
		return All
	}
	return 4 * s.requests[read].Enough
}

// sampleLeaves verifies count rows, evenly spread from a start that hash picks.
func (s *Searcher) sampleLeaves(leaves []leaf, rows, count int, hash uint64) {
	offset, before := int(hash%uint64(rows)), 0
	for i := range count {
		row := (i*rows + offset) / count
		for ; row >= before+leaves[0].Rows.Len(); leaves = leaves[1:] {
			before += leaves[0].Rows.Len()
		}
		match := leaves[0].Match
		match.Rows = fm.Interval{First: match.Rows.First + row - before, End: match.Rows.First + row - before + 1}
		s.locator.Add(match)
	}
	s.locator.Flush()
}
