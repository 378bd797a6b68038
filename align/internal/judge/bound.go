package judge

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// A bounder turns a read's resolved pieces into a bound on the score of what was not examined.
//
// An alignment through no known diagonal breaks every resolved piece, and loses pieceLoss for
// each. Only an N of the reference breaks a piece for less, so the bound gives back the most that
// the runs of N within one alignment's reach, anywhere in the reference, could save.
type bounder struct {
	scoring hit.Scoring
	runs    []genome.Run
	// pieceLoss is lost for each broken piece of at least shortest bases, and unknownLoss for each N.
	pieceLoss, unknownLoss int
	shortest               int32
	// savings holds, plus one, the most that runs save within 2^i bases. It is filled as needed.
	savings [64]int
}

func newBounder(s hit.Scoring, wholeRead bool, runs []genome.Run) bounder {
	b := bounder{scoring: s, runs: runs, pieceLoss: s.BreakLoss(wholeRead), unknownLoss: s.Match + s.Unknown}
	b.shortest = int32(max((b.pieceLoss+s.Match-1)/s.Match, 2)) // a piece of one base may be an N of the read
	return b
}

// bound returns a net score that no unexamined alignment of a read exceeds.
func (b *bounder) bound(r *Read) int {
	pieces := int(r.Length)
	for _, account := range r.Accounts {
		if account != nil {
			pieces = min(pieces, account.Disjoint(b.shortest))
		}
	}
	// The ceiling covers the alignments whose gaps are longer than this.
	reach := int(r.Length) + max(int(r.Perfect-r.Ceiling), 0)/b.scoring.GapExtend
	loss := max(pieces*b.pieceLoss-b.savingWithin(reach), pieces*min(b.pieceLoss, b.unknownLoss))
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

// savingOf returns what a run can save: its last N may break one piece, and the whole of it two.
func (b *bounder) savingOf(run genome.Run) int {
	return max(b.pieceLoss-b.unknownLoss, min(int(run.Length), 2)*b.pieceLoss-int(run.Length)*b.unknownLoss, 0)
}
