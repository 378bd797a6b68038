package collection

import (
	"github.com/fmalign/fmalign/internal/genome"
)

// A sieve passes the groups of a bucket that hold the position here, but not the positions below or above.
// It sets apart those that are pure from pureStart up to pureEnd.
type sieve struct {
	here, below, above int
	pureStart, pureEnd int
}

// A groupRun is a bucket's copies from first up to end. They start with those of its Group.
type groupRun struct {
	genome.Group
	first, end int32
}

// sift lists the groups that pass a sieve: in l.pure, with neighbours joined, and in l.others.
func (l *lifter) sift(groups []genome.Group, s sieve) {
	pure, others, end := l.pure[:0], l.others[:0], int32(0)
	for _, g := range groups {
		first := end
		end += int32(g.Count())
		if g.Start() > s.here {
			break
		}
		switch n := len(pure); {
		case g.End() <= s.here || g.Start() <= s.below || g.End() > s.above:
		case !g.Pure(s.pureStart, s.pureEnd):
			others = append(others, groupRun{g, first, end})
		case n > 0 && pure[n-1].end == first:
			pure[n-1].end = end
		default:
			pure = append(pure, groupRun{g, first, end})
		}
	}
	l.pure, l.others = pure, others
}
