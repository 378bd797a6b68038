package judge

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// A bounder turns a read's resolved seeds into a bound on the score of what was not examined.
//
// An alignment through no known diagonal breaks every resolved seed, and loses seedLoss for
// each. Only an N of the reference breaks a seed for less, so the bound gives back the most that
// the runs of N within one alignment's reach, anywhere in the reference, could save.
type bounder struct {
	scoring hit.Scoring
	runs    []genome.Run
	// seedLoss is lost for each broken seed of at least shortest bases, and unknownLoss for each N.
	seedLoss, unknownLoss int
	shortest              int32
	// savings holds, plus one, the most that runs save within 2^i bases. It is filled as needed.
	savings [64]int
}

func newBounder(s hit.Scoring, wholeRead bool, runs []genome.Run) bounder {
	b := bounder{scoring: s, runs: runs, seedLoss: s.BreakLoss(wholeRead), unknownLoss: s.Match + s.Unknown}
	b.shortest = int32(max((b.seedLoss+s.Match-1)/s.Match, 2)) // a seed of one base may be an N of the read
	return b
}

// bound returns a net score that no unexamined alignment of a read exceeds.
func (b *bounder) bound(r *Read) int {
	seeds := int(r.Length)
	for _, s := range r.Seeded() {
		seeds = min(seeds, s.Seeds.Disjoint(b.shortest))
	}
	// The ceiling covers the alignments whose gaps are longer than this.
	reach := int(r.Length) + max(int(r.Perfect-r.Ceiling), 0)/b.scoring.GapExtend
	loss := max(seeds*b.seedLoss-b.savingWithin(reach), seeds*min(b.seedLoss, b.unknownLoss))
	return max(int(r.Perfect)-loss, int(r.Ceiling))
}

func (b *bounder) savingWithin(bases int) int {
	log := bits.Len(uint(bases))
	if b.savings[log] == 0 {
		sum, first := 0, 0
		for _, run := range b.runs {
			for sum += b.savingOf(run); b.runs[first].End()+1<<log <= run.Start; first++ {
				sum -= b.savingOf(b.runs[first])
			}
			b.savings[log] = max(b.savings[log], sum)
		}
		b.savings[log]++
	}
	return b.savings[log] - 1
}

// savingOf returns what a run can save: its last N may break one seed, and the whole of it two.
func (b *bounder) savingOf(run genome.Run) int {
	return max(b.seedLoss-b.unknownLoss, min(int(run.Length), 2)*b.seedLoss-int(run.Length)*b.unknownLoss, 0)
}
