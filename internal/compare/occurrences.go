package compare

import (
	"slices"

	"github.com/fmalign/fmalign/internal/fm"
)

// mostVerdicts bounds what one worker remembers.
const mostVerdicts = 1 << 16

// markExcessive marks the K-mers that have too many occurrences. The probes come in pairs, one for each strand.
//
// Rows do not count occurrences: one of a collection stands for any number, and one of any index may lie in the filler for N or across two contigs.
func (w *matchWorker) markExcessive(probes []probe, m *matcher) {
	if w.verdicts == nil || len(w.verdicts) > mostVerdicts {
		w.verdicts = map[[2]fm.Interval]bool{}
	}
	for both := range slices.Chunk(probes, 2) {
		rows := both[0].Len() + both[1].Len()
		if rows == 0 || rows <= m.MostOccurrences && m.genome.Phrases == nil {
			continue
		}
		key := [2]fm.Interval{both[0].Interval, both[1].Interval}
		excessive, known := w.verdicts[key]
		if !known {
			spare := w.spend(m.MostOccurrences, &both[0], m.k)
			excessive = w.spend(spare, &both[1], m.k) < 0
			w.verdicts[key] = excessive
		}
		both[0].excessive, both[1].excessive = excessive, excessive
	}
}

// spend takes a probe's occurrences from spare, and stops once that is negative.
func (w *matchWorker) spend(spare int, p *probe, k int) int {
	for row := p.First; row < p.End && spare >= 0; {
		w.rows = w.rows[:0]
		for end := min(p.End, row+min(spare, taskRows)+1); row < end; row++ {
			w.rows = append(w.rows, row)
		}
		w.cursor.Locate(w.rows)
		for _, located := range w.rows {
			w.text.EachCopy(located, located, k, 0, func(segment, position int) bool {
				if spare >= 0 && position+k <= w.text.Segments[segment].End && len(w.text.RunsIn(position, position+k)) == 0 {
					spare--
				}
				return spare >= 0
			})
		}
	}
	return spare
}
