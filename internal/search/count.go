package search

import (
	"github.com/fmalign/fmalign/internal/dna"
)

// Count returns, for a batch of one sequence, its ungapped hits by number of mismatches.
//
// Where the hits are many it adds up the rows of the matching strings instead of
// locating them, and corrects for the few places where the text is not the reference.
func (s *Searcher) Count(queries *dna.Queries) []int64 {
	counts := make([]int64, s.spec.Errors+1)
	s.reset(queries, nil)
	if s.countRows(counts) {
		s.correct(0, counts)
		s.correct(1, counts)
		return counts
	}
	clear(counts)
	for _, hit := range s.Find(queries, nil)[0].Hits {
		counts[hit.Errors]++
	}
	return counts
}

// countRows counts the hits in the circular text, and says whether going on from
// there is cheaper than locating.
func (s *Searcher) countRows(counts []int64) bool {
	text, length, k := s.seeder.Text, s.queries.Strands[0].Len(), s.spec.Errors
	whole := s.planner.plan(planKey{length, k, length})
	if whole.cost > 1000+8*s.planner.plan(planKey{length: length, radius: k}).cost || length >= text.FM.Rows-text.End() {
		return false
	}
	s.tasks = append(s.tasks[:0], task{track: 0, radius: k, plan: whole}, task{track: 1, radius: k, plan: whole})
	s.counting = true
	s.backtrack(0, len(s.tasks))
	s.counting = false
	rows := 0
	for _, l := range s.leaves {
		counts[l.errors] += int64(l.Rows.Len())
		rows += l.Rows.Len()
	}
	// The starts to correct, counted no further than locating would cost.
	budget := rows * locateCost * scanBases / 4
	budget -= text.FM.Rows - text.End() + length*len(text.Segments)
	for i := 0; i < len(text.Runs) && budget > 0; i++ {
		budget -= int(text.Runs[i].Length) + length
	}
	return budget > 0 && s.tasks[0].steps >= 0 && s.tasks[1].steps >= 0
}

// correct goes through the starts at which a track's query touches filler,
// padding or two segments, and replaces the text's verdict by the reference's.
func (s *Searcher) correct(track int, counts []int64) {
	text, length := s.seeder.Text, s.queries.Strands[track].Len()
	next := 0
	recount := func(segment, from, to int) {
		next = max(next, from-length+1)
		for text.Want(next, to+length); next < to; next++ {
			s.window = text.Raw(s.window, next, length)
			if errors, ok := s.mismatchesInWindow(track); ok {
				counts[errors]--
			}
			if errors, ok := s.mismatchesAt(track, segment, next); ok {
				counts[errors]++
			}
		}
	}
	for segment, within := range text.Segments {
		for _, run := range text.RunsIn(within.Start, within.End) {
			recount(segment, run.Start, run.End())
		}
		recount(segment, within.End, within.End)
	}
	recount(0, text.End(), text.FM.Rows)
}
