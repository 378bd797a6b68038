package search

import (
	"math"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// Count returns, for each sequence of a batch, its ungapped hits by number of mismatches.
//
// Where the hits are many it adds up the rows of the matching strings instead of
// locating them, and corrects for the few places where the text is not the reference.
func (s *Searcher) Count(queries *dna.Queries) [][]int64 {
	counts, requests := make([][]int64, queries.Len()), make([]Request, queries.Len())
	s.reset(queries, nil)
	s.tasks = s.tasks[:0]
	for i := range counts {
		counts[i] = make([]int64, s.spec.Errors+1)
		if whole := s.countingPlan(queries.Forward(i).Len()); whole != nil {
			for _, readStrand := range dna.StrandsOf(i) {
				s.tasks = append(s.tasks, task{readStrand: readStrand, query: &queries.Strands[readStrand], plan: whole})
			}
		}
	}
	for first := 0; first < len(s.tasks); {
		end := s.groupFrom(first)
		s.countRows(first, end, counts)
		for ; first < end; first += 2 {
			i, rows := s.tasks[first].readStrand.Read(), int64(0)
			for _, count := range counts[i] {
				rows += count
			}
			complete := s.tasks[first].allowance >= 0 && s.tasks[first+1].allowance >= 0
			if complete && (rows == 0 || s.correctingPays(queries.Forward(i).Len(), int(rows))) {
				requests[i].Skip = [2]bool{true, true}
				if rows > 0 {
					s.correct(s.tasks[first].readStrand, counts[i])
					s.correct(s.tasks[first+1].readStrand, counts[i])
				}
			} else {
				clear(counts[i])
			}
		}
	}
	for i, outcome := range s.Find(queries, requests) {
		for _, hit := range outcome.Hits {
			counts[i][hit.Errors]++
		}
	}
	return counts
}

// CountsRows says whether Count starts from the rows for sequences of some length.
func (s *Searcher) CountsRows(length int) bool { return s.countingPlan(length) != nil }

// CountRows is Count for sequences with very many hits: it never locates one. It needs NoN and a plain index,
// and also returns what it cost, in steps.
func (s *Searcher) CountRows(queries *dna.Queries) (counts [][]int64, steps int) {
	counts = make([][]int64, queries.Len())
	s.reset(queries, nil)
	s.tasks = s.tasks[:0]
	for i := range counts {
		counts[i] = make([]int64, s.spec.Errors+1)
		length := queries.Forward(i).Len()
		whole := s.planner.plan(planKey{length, s.spec.Errors, length})
		for _, readStrand := range dna.StrandsOf(i) {
			s.tasks = append(s.tasks, task{readStrand: readStrand, query: &queries.Strands[readStrand], plan: whole, unbounded: true})
		}
	}
	for first := 0; first < len(s.tasks); {
		end := s.groupFrom(first)
		s.countRows(first, end, counts)
		first = end
	}
	for i := range s.tasks {
		t := &s.tasks[i]
		steps += math.MaxInt - t.allowance + s.correctionSteps(t.query.Len())
		s.correct(t.readStrand, counts[t.readStrand.Read()])
	}
	return counts, steps
}

// RowSteps returns about the least that CountRows costs for a sequence of some length.
func (s *Searcher) RowSteps(length int) int {
	return 2 * (int(s.planner.plan(planKey{length, s.spec.Errors, length}).steps) + s.correctionSteps(length))
}

// correctionSteps returns about what correct costs.
func (s *Searcher) correctionSteps(length int) int {
	text := s.seeder.Text
	return (text.FM.Rows - text.End() + (length+genome.Flank)*(len(text.Segments)+len(text.Runs))) / scanBases
}

// countingPlan returns the plan that follows every string to the query's end, or nil if that is too dear,
// or the rows are a collection's.
func (s *Searcher) countingPlan(length int) *plan {
	text, whole := s.seeder.Text, s.planner.plan(planKey{length, s.spec.Errors, length})
	if text.Phrases != nil || whole.steps > 100+4*s.planner.plan(planKey{length: length, radius: s.spec.Errors}).cost || length >= text.FM.Rows-text.End() {
		return nil
	}
	return whole
}

// countRows counts the hits of some tasks in the circular text.
func (s *Searcher) countRows(first, end int, counts [][]int64) {
	s.counting = true
	s.backtrack(first, end)
	s.counting = false
	for _, l := range s.leaves {
		counts[l.ReadStrand.Read()][l.errors] += int64(l.Rows.Len())
	}
}

// correctingPays says whether there are fewer starts to correct than locating so many rows is worth.
func (s *Searcher) correctingPays(length, rows int) bool {
	text := s.seeder.Text
	budget := rows*locateCost*scanBases/2 - (text.FM.Rows - text.End()) - (length+dna.Diagonals)*len(text.Segments)
	for i := 0; i < len(text.Runs) && budget > 0; i++ {
		budget -= int(text.Runs[i].Length) + length + dna.Diagonals
	}
	return budget > 0
}

// correct goes through the starts at which a read strand's query touches filler,
// padding or two segments, and replaces the text's selection by the reference's.
func (s *Searcher) correct(readStrand dna.ReadStrand, counts []int64) {
	text, length := s.seeder.Text, s.queries.Strands[readStrand].Len()
	next := 0
	recount := func(segment, from, to int) {
		for start := range s.matchingStarts(readStrand, max(next, from-length+1), to) {
			s.window, s.mask = text.Raw(s.window, start, length), mem.Resize(s.mask, dna.WordsFor(length))
			if errors := s.queries.Strands[readStrand].Compare(s.window, s.mask); errors <= s.limitOf(readStrand) && s.keepsExactEnds(readStrand) {
				counts[errors]--
			}
			if errors, ok := s.mismatchesAt(readStrand, segment, start); ok {
				counts[errors]++
			}
		}
		next = max(next, to)
	}
	for segment, within := range text.Segments {
		for _, run := range text.RunsIn(within.Start, within.End) {
			recount(segment, run.Start, run.End())
		}
		recount(segment, within.End, within.End)
	}
	recount(0, text.End(), text.FM.Rows)
}
