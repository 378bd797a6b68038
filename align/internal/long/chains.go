package long

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/mem"
)

// A chain is anchors of one strand and segment, in order in both the query and the text.
type chain struct {
	anchors []Anchor
	score   int
}

type link struct {
	// total is the score of the best chain that ends here, and previous the anchor before, or -1.
	total, previous int32
	used            bool
}

type chainer struct {
	longestGap int
	links      []link
	ends       []int
	chains     []chain
	members    mem.Pool[Anchor]
}

// worth is what an anchor adds to a chain, unless it overlaps the one before. A seed that is longer than usual is no surer.
const worth = 20

// find returns the chains that reach limits.LeastChain, best first. They are valid until the next call. It sorts the anchors.
func (ch *chainer) find(anchors []Anchor) []chain {
	slices.SortFunc(anchors, func(a, b Anchor) int {
		if a.Strand != b.Strand {
			return int(a.Strand) - int(b.Strand)
		}
		return cmp.Or(a.Position+int(a.Length)-b.Position-int(b.Length), int(a.At-b.At), int(a.Length-b.Length))
	})
	ch.link(anchors)
	ch.collect(anchors)
	slices.SortStableFunc(ch.chains, func(a, b chain) int { return b.score - a.score })
	return ch.chains
}

// unexplained returns how much of a shift of diagonal is no drift. A noisy read can lose one base in seven.
func unexplained(shift, step int) int { return max(shift, -shift, step/7) - step/7 }

// link goes by the anchors' ends, since a seed grows from there.
func (ch *chainer) link(anchors []Anchor) {
	ch.links = mem.Resize(ch.links, len(anchors))
	for i := range anchors {
		a, best := &anchors[i], link{total: worth, previous: -1}
		for j := i - 1; j >= max(0, i-limits.LookBack); j-- {
			b := &anchors[j]
			inText, inQuery := a.Position+int(a.Length)-b.Position-int(b.Length), int(a.At+a.Length-b.At-b.Length)
			if b.Strand != a.Strand || b.Segment != a.Segment || inText > limits.LongestStep+ch.longestGap {
				break
			}
			shift, step := max(inText-inQuery, inQuery-inText), min(inText, inQuery)
			if step <= 0 || shift > ch.longestGap || step > limits.LongestStep {
				continue
			}
			// A long gap costs more than an anchor is worth, so that a stray one does not buy it.
			gap := unexplained(shift, step)
			cost := min(gap, 80)/4 + 5*max(bits.Len(uint(gap))-6, 0) + step/1024 + min(shift/8, 4)
			if total := ch.links[j].total + int32(min(step, worth)-cost); total > best.total {
				best.total, best.previous = total, int32(j)
				if cost == 0 && j == i-1 && total > 4*worth {
					break
				}
			}
		}
		ch.links[i] = best
	}
}

// collect takes the chains out of the links, each from the best end that is left.
func (ch *chainer) collect(anchors []Anchor) {
	ch.ends, ch.chains = ch.ends[:0], ch.chains[:0]
	ch.members.Reset()
	for i, l := range ch.links {
		if int(l.total) >= limits.LeastChain {
			ch.ends = append(ch.ends, int(l.total)<<32|i)
		}
	}
	slices.Sort(ch.ends)
	for _, end := range slices.Backward(ch.ends) {
		c, at := chain{score: end >> 32}, int32(end)
		for ; at >= 0 && !ch.links[at].used; at = ch.links[at].previous {
			*ch.members.Extend(&c.anchors), ch.links[at].used = anchors[at], true
		}
		if at >= 0 { // it branches off a better chain
			c.score -= int(ch.links[at].total)
		}
		if c.score >= limits.LeastChain {
			slices.Reverse(c.anchors)
			ch.chains = append(ch.chains, c)
		}
	}
}

// untangle appends to a list the anchors that guide a chain's path: in order, and without those between large gaps that are close together.
func untangle(kept, anchors []Anchor) []Anchor {
	kept = append(kept, anchors[0])
	afterGap := 0
	for _, a := range anchors[1:] {
		last := &kept[len(kept)-1]
		from, to := last.middle(), a.middle()
		if to.at <= from.at || to.position <= from.position {
			continue
		}
		if shift := a.diagonal() - last.diagonal(); max(shift, -shift) >= limits.LargeGap+min(to.at-from.at, to.position-from.position)/32 {
			if afterGap > 0 && int(last.At-kept[afterGap-1].At) < limits.Tangle+gapBefore(kept, afterGap) {
				kept = kept[:afterGap]
			}
			afterGap = len(kept)
		}
		kept = append(kept, a)
	}
	return kept
}

// gapBefore returns how many of the query's bases are inserted just before an anchor.
func gapBefore(anchors []Anchor, i int) int {
	return max(anchors[i-1].diagonal()-anchors[i].diagonal(), 0)
}
