package align

import (
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// listPairs makes the choices of a read and the next, and says whether there is any.
func (e *exhaustive) listPairs(read int) bool {
	e.choices = e.choices[:0]
	firsts, seconds := e.outcomes[read].Hits, e.outcomes[read+1].Hits
	if len(firsts) == 0 || len(seconds) == 0 {
		return false
	}
	e.place(read, 0)
	e.place(read+1, 1)
	// Both lists are in the order of their ends, so the candidates are a sliding window.
	from, best := 0, 2*search.MaxErrors
	bestOnly := !e.options.wantsAll()
	for i, first := range e.placements[0] {
		for from < len(seconds) && (e.placements[1][from].Contig < first.Contig ||
			e.placements[1][from].Contig == first.Contig && e.placements[1][from].End < first.End-e.rule.Max) {
			from++
		}
		for j := from; j < len(seconds); j++ {
			second := e.placements[1][j]
			if second.Contig > first.Contig || second.End > first.End+e.rule.Max {
				break
			}
			errors := int(firsts[i].Errors + seconds[j].Errors)
			// Pairs far behind the best matter only to a report of them.
			if _, proper := e.rule.Weigh(first, second); proper && (!bestOnly || errors <= best+2) {
				e.choices, best = append(e.choices, choice{[2]int32{int32(i), int32(j)}, errors}), min(best, errors)
			}
		}
	}
	return len(e.choices) > 0
}

// place finds where each hit of a mate lies. Only spelling out a gapped hit tells where it starts.
func (e *exhaustive) place(read, mate int) {
	hits, text := e.outcomes[read].Hits, e.writer.text
	places := e.placements[mate][:0]
	e.spelled = mem.Resize(e.spelled, len(hits))
	for i, hit := range hits {
		segment := &text.Segments[hit.Segment]
		end := segment.InContig(hit.End)
		e.spelled[i] = Alignment{Start: end - e.queries.Forward(read).Len(), End: end}
		if !hit.Ungapped {
			e.queueGapped(waitingAlignment{&e.spelled[i], dna.TrackOf(read, hit.Strand), hit})
		}
	}
	e.solveGapped()
	for i, hit := range hits {
		places = append(places, judge.Placement{Contig: int(text.Segments[hit.Segment].Contig), Start: e.spelled[i].Start, End: e.spelled[i].End, Strand: hit.Strand})
	}
	e.placements[mate] = places
}
