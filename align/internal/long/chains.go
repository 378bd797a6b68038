package long

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A chain is anchors of one strand and segment, in order in both the query and the text.
type chain struct {
	anchors []Anchor
	strand  dna.Strand
	score   int
}

// span returns where the chain's anchors start and end in a read of some length, as sequenced.
func (c *chain) span(length int32) (from, to int32) {
	first, last := &c.anchors[0], &c.anchors[len(c.anchors)-1]
	if c.strand == dna.Reverse {
		return length - last.At - last.Length, length - first.At
	}
	return first.At, last.At + last.Length
}

type link struct {
	// total is the score of the best chain that ends here, and previous the anchor before, or -1.
	total, previous int32
	used            bool
}

type chainer struct {
	links   []link
	order   []int32
	chains  []chain
	members mem.Pool[Anchor]
}

// find returns the chains, best first. It sorts the anchors, which lie about stride apart.
func (ch *chainer) find(anchors []Anchor, stride int) []chain {
	slices.SortFunc(anchors, func(a, b Anchor) int {
		if a.Strand != b.Strand {
			return int(a.Strand) - int(b.Strand)
		}
		return cmp.Or(a.Position-b.Position, int(a.At-b.At))
	})
	ch.link(anchors, stride)
	ch.collect(anchors)
	slices.SortStableFunc(ch.chains, func(a, b chain) int { return b.score - a.score })
	return ch.chains
}

func (ch *chainer) link(anchors []Anchor, stride int) {
	ch.links = mem.Resize(ch.links, len(anchors))
	for i := range anchors {
		a, best := &anchors[i], link{total: int32(stride), previous: -1}
		for j := i - 1; j >= max(0, i-limits.LookBack); j-- {
			b := &anchors[j]
			inText, inQuery := a.Position-b.Position, int(a.At-b.At)
			if b.Strand != a.Strand || b.Segment != a.Segment || inText > limits.LongestStep+limits.LongestGap {
				break
			}
			shift := max(inText-inQuery, inQuery-inText)
			if inText <= 0 || inQuery <= 0 || shift > limits.LongestGap || min(inText, inQuery) > limits.LongestStep {
				continue
			}
			// A gap costs about an anchor for each fourfold of its length past 64, so that one stray anchor does not buy one.
			cost := min(shift, 64)*stride/128 + stride*max(bits.Len(uint(shift))-6, 0)/2
			if total := ch.links[j].total + int32(min(inText, inQuery, stride)-cost); total > best.total {
				best.total, best.previous = total, int32(j)
				if shift == 0 && j == i-1 {
					break
				}
			}
		}
		ch.links[i] = best
	}
}

// collect takes the chains out of the links, each from the best end that is left.
func (ch *chainer) collect(anchors []Anchor) {
	ch.order, ch.chains = ch.order[:0], ch.chains[:0]
	ch.members.Reset()
	for i := range anchors {
		ch.order = append(ch.order, int32(i))
	}
	slices.SortFunc(ch.order, func(a, b int32) int { return cmp.Or(int(ch.links[b].total-ch.links[a].total), int(a-b)) })
	for _, end := range ch.order {
		c, at := chain{strand: anchors[end].Strand, score: int(ch.links[end].total)}, end
		for ; at >= 0 && !ch.links[at].used; at = ch.links[at].previous {
			*ch.members.Extend(&c.anchors), ch.links[at].used = anchors[at], true
		}
		if at >= 0 { // it branches off a better chain
			c.score -= int(ch.links[at].total)
		}
		if len(c.anchors) > 0 && c.score > 0 {
			slices.Reverse(c.anchors)
			c.anchors = untangle(c.anchors)
			ch.chains = append(ch.chains, c)
		}
	}
}

// untangle drops the anchors between large gaps that are close together.
func untangle(anchors []Anchor) []Anchor {
	kept, afterGap := anchors[:1], 0
	for _, a := range anchors[1:] {
		last := &kept[len(kept)-1]
		if shift := a.diagonal() - last.diagonal(); max(shift, -shift) >= limits.LargeGap {
			if afterGap > 0 && int(last.At-kept[afterGap].At) < limits.Tangle {
				kept = kept[:afterGap]
			}
			afterGap = len(kept)
		}
		kept = append(kept, a)
	}
	return kept
}
