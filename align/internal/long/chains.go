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
	// counted counts the anchors that are no mere sample of their seed's places.
	counted int
}

type link struct {
	// total is the score of the best chain that ends here, and previous the anchor before, or -1.
	total, previous int32
	// inserts says that a long insertion lies between the two.
	used, inserts bool
}

// A run is the text that an anchor's chain covers, if that keeps near its diagonal.
type run struct {
	start, end int
}

type chainer struct {
	longestGap int
	links      []link
	runs       []run
	ends       []int
	chains     []chain
	members    mem.Pool[Anchor]
	// lastInLane has the last anchor that has left the look back, for each lane of diagonals. Distant lanes share entries.
	lastInLane [4096]int32
}

// worth is what an anchor adds to a chain, unless it overlaps the one before. A seed that is longer than usual is no surer.
const worth = 20

// find returns the chains that reach limits.LeastChain, best first. They are valid until the next call. It sorts the anchors.
func (ch *chainer) find(anchors []Anchor) []chain {
	slices.SortFunc(anchors, func(a, b Anchor) int {
		if a.Strand != b.Strand {
			return int(a.Strand) - int(b.Strand)
		}
		return cmp.Or(a.end()-b.end(), int(a.At-b.At), int(a.Length-b.Length))
	})
	ch.link(anchors, func(int, int, bool) bool { return true })
	if slices.ContainsFunc(ch.links, func(l link) bool { return l.inserts }) {
		ch.findRuns(anchors)
		ch.link(anchors, func(before, after int, inserts bool) bool { return !inserts || ch.flankEachOther(before, after) })
	}
	ch.collect(anchors)
	slices.SortStableFunc(ch.chains, func(a, b chain) int { return b.score - a.score })
	return ch.chains
}

// unexplained returns how much of a shift of diagonal is no drift. A noisy read can lose one base in seven.
func unexplained(shift, step int) int { return max(shift, -shift, step/7) - step/7 }

// link gives each anchor the best one before it. Two whose diagonals are far apart are linked only if mayJump agrees.
// It goes by the anchors' ends, since a seed grows from there.
func (ch *chainer) link(anchors []Anchor, mayJump func(before, after int, inserts bool) bool) {
	ch.links = mem.Resize(ch.links, len(anchors))
	if len(anchors) > limits.LookBack {
		clear(ch.lastInLane[:])
	}
	leader := 0
	for i := range anchors {
		a, best := &anchors[i], link{total: worth, previous: -1}
		oldest := i - limits.LookBack
		var older [4]int
		first := 0
		if oldest > 0 {
			// An expanded repeat or a concatemer crowds a chain's last anchor out of the look back.
			// So the best of the older ones is tried too, and the last ones near this diagonal.
			if !ch.inReach(&anchors[leader], a) || ch.links[oldest-1].total >= ch.links[leader].total {
				leader = oldest - 1
			}
			*ch.lane(&anchors[oldest-1], 0) = int32(oldest - 1)
			older, first = [...]int{leader, int(*ch.lane(a, -1)), int(*ch.lane(a, 0)), int(*ch.lane(a, 1))}, oldest-len(older)
		}
		for k := i - 1; k >= first; k-- {
			j := k
			if oldest > 0 && k < oldest {
				j = older[k-first]
			}
			b := &anchors[j]
			if !ch.inReach(b, a) {
				if k < oldest {
					continue
				}
				break
			}
			inText, inQuery := a.end()-b.end(), int(a.At+a.Length-b.At-b.Length)
			shift, step := max(inText-inQuery, inQuery-inText), min(inText, inQuery)
			if step <= 0 || shift > ch.longestGap || step > limits.LongestStep {
				continue
			}
			// A long gap costs more than an anchor is worth, so that a stray one does not buy it.
			gap := unexplained(shift, step)
			cost := min(gap, 80)/4 + 5*max(bits.Len(uint(gap))-6, 0) + step/1024 + min(shift/8, 4)
			total := ch.links[j].total + int32(min(step, worth)-cost)
			if total <= best.total {
				continue
			}
			inserts := inQuery > inText && gap >= limits.LongInsertion
			if shift >= limits.LongInsertion && !mayJump(j, i, inserts) {
				continue
			}
			best = link{total: total, previous: int32(j), inserts: inserts}
			if cost == 0 && j == i-1 && total > 4*worth {
				break
			}
		}
		ch.links[i] = best
	}
}

// lane returns the entry of lastInLane for the diagonals so many lanes beside an anchor's.
func (ch *chainer) lane(a *Anchor, beside int) *int32 {
	const laneBits = 6
	return &ch.lastInLane[(a.diagonal()>>laneBits+beside)&(len(ch.lastInLane)-1)]
}

func (ch *chainer) inReach(before, after *Anchor) bool {
	return before.Strand == after.Strand && before.Segment == after.Segment && after.end()-before.end() <= limits.LongestStep+ch.longestGap
}

// findRuns gives each anchor its run.
func (ch *chainer) findRuns(anchors []Anchor) {
	ch.link(anchors, func(int, int, bool) bool { return false })
	ch.runs = mem.Resize(ch.runs, len(anchors))
	for i, l := range ch.links {
		ch.runs[i] = run{anchors[i].Position, anchors[i].end()}
		if l.previous >= 0 {
			ch.runs[i].start = ch.runs[l.previous].start
		}
	}
	for i, l := range slices.Backward(ch.links) {
		if l.previous >= 0 {
			ch.runs[l.previous].end = max(ch.runs[l.previous].end, ch.runs[i].end)
		}
	}
}

// flankEachOther says whether the runs of two anchors each have text of their own. If not, they are passes over the
// same text, as in a concatemer, and a chain would change from one to the other only because that has more seeds.
func (ch *chainer) flankEachOther(before, after int) bool {
	a, b := ch.runs[before], ch.runs[after]
	return min(b.start-a.start, b.end-a.end) >= min(a.end-b.start, limits.LongInsertion)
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
			if anchors[at].counted {
				c.counted++
			}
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
