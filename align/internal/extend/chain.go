package extend

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// A chain is partial hits that one gapped alignment could join. Its hit is an estimate.
type chain struct {
	hit.Hit
	// first and last are its extreme diagonals.
	first, last int
	// group holds the links that it was chosen from.
	group []link
}

type link struct {
	*hit.Hit
	// candidate is nil for a hit of an earlier stage.
	candidate *candidate
	// total is the score of the best chain that ends here, and previous the link before, or -1.
	total, previous int32
}

type chainer struct {
	scoring hit.Scoring
	links   []link
	chains  []chain
	grid    hit.Grid
	near    []int32
	kept    []link
}

// find groups the candidates and known hits of at most so many bases by their diagonals,
// and returns each group's best chain. They are valid until the next call.
func (ch *chainer) find(candidates []candidate, known []hit.Hit, longest int32) []chain {
	ch.links, ch.chains = ch.links[:0], ch.chains[:0]
	for i := range candidates {
		if c := &candidates[i]; c.Bases() <= longest {
			ch.links = append(ch.links, link{Hit: &c.Hit, candidate: c})
		}
	}
	for i := 0; i < len(known) && len(ch.links) > 0; i++ {
		if h := &known[i]; h.Bases() <= longest {
			ch.links = append(ch.links, link{Hit: h})
		}
	}
	ch.dropLoneLinks()
	if len(ch.links) < 2 {
		return nil
	}
	slices.SortFunc(ch.links, func(a, b link) int {
		if a.Strand != b.Strand {
			return int(a.Strand) - int(b.Strand)
		}
		return cmp.Or(a.FirstDiagonal()-b.FirstDiagonal(), int(a.Segment-b.Segment), int(a.From-b.From))
	})
	for first, end := 0, 1; first < len(ch.links); first, end = end, end+1 {
		for ; end < len(ch.links); end++ {
			a, b := ch.links[end-1], ch.links[end]
			if a.Strand != b.Strand || a.Segment != b.Segment || b.FirstDiagonal()-max(a.FirstDiagonal(), a.LastDiagonal()) > longestGap {
				break
			}
		}
		if end-first > 1 {
			ch.chainGroup(first, end)
		}
	}
	return ch.chains
}

// dropLoneLinks removes those that have no other near them, as most in a repeat have not, before they cost a sort.
func (ch *chainer) dropLoneLinks() {
	const few = 8
	if len(ch.links) <= few {
		return
	}
	reach := longestGap
	for _, l := range ch.links {
		reach = max(reach, longestGap+l.LastDiagonal()-l.FirstDiagonal())
	}
	ch.grid.Reset(len(ch.links), reach)
	for i, l := range ch.links {
		ch.grid.Add(i, l.FirstDiagonal())
	}
	ch.kept = ch.kept[:0]
	for i, l := range ch.links {
		if ch.grid.Alone(l.FirstDiagonal()) {
			continue
		}
		ch.near = ch.grid.AppendNear(ch.near[:0], l.FirstDiagonal())
		for _, other := range ch.near {
			if apart := ch.links[other].FirstDiagonal() - l.FirstDiagonal(); int(other) != i && max(apart, -apart) <= reach {
				ch.kept = append(ch.kept, l)
				break
			}
		}
	}
	ch.links, ch.kept = ch.kept, ch.links
}

func (ch *chainer) chainGroup(first, end int) {
	s := &ch.scoring
	slices.SortStableFunc(ch.links[first:end], func(a, b link) int { return int(a.From - b.From) })
	best := first
	for i := first; i < end; i++ {
		l := &ch.links[i]
		l.total, l.previous = l.Score, -1
		for j := i - 1; j >= max(first, i-lookBack); j-- {
			before := &ch.links[j]
			shift := l.FirstDiagonal() - before.LastDiagonal()
			if before.To >= l.To || max(shift, -shift) > longestGap {
				continue
			}
			overlap := max(int(before.To-l.From), before.End-l.Start, 0)
			// Joining also saves a clip, which decides for a short flank.
			total := before.total + l.Score - int32(s.Match*overlap+s.Gap(max(shift, -shift))-s.Clip)
			if total > max(l.total, before.total) {
				l.total, l.previous = total, int32(j)
			}
		}
		if l.total > ch.links[best].total {
			best = i
		}
	}
	last := &ch.links[best]
	c := chain{Hit: *last.Hit, first: last.LastDiagonal(), last: last.LastDiagonal(), group: ch.links[first:end]}
	fresh, count := false, 0
	for i := int32(best); i >= 0; i, count = ch.links[i].previous, count+1 {
		l := &ch.links[i]
		c.first = min(c.first, l.FirstDiagonal(), l.LastDiagonal())
		c.last = max(c.last, l.FirstDiagonal(), l.LastDiagonal())
		// What lies between the links is unknown, so as a leader the chain claims only its best link's net score.
		c.From, c.Net, fresh = l.From, max(c.Net, l.Net), fresh || l.candidate != nil
	}
	if count > 1 && fresh && c.last-c.first <= widestChain {
		c.Score = last.total
		ch.chains = append(ch.chains, c)
	}
}

// claimMembers marks the candidates that the chain's alignment stands for.
func (c *chain) claimMembers() {
	for _, l := range c.group {
		if l.candidate != nil && c.first <= l.FirstDiagonal() && l.FirstDiagonal() <= c.last {
			l.candidate.chained = true
		}
	}
}
