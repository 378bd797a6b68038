package strains

import (
	"math"
	"math/bits"
	"slices"
)

// A class is a fit among the genomes that are present, with a bit for each.
type class struct {
	holders, excused uint64
}

func classOf(st stack, present []int) (c class) {
	for i, g := range present {
		if st.holders.has(g) {
			c.holders |= 1 << i
		}
		if st.excused.has(g) {
			c.excused |= 1 << i
		}
	}
	return c
}

// classes returns the distinct classes that have a holder, and their counts.
func (s *sample) classes(present []int) (classes []class, counts []float64) {
	numbers := map[class]int{}
	for _, column := range s.columns {
		for _, st := range column.stacks {
			c := classOf(st, present)
			if c.holders == 0 {
				continue
			}
			if _, known := numbers[c]; !known {
				numbers[c] = len(classes)
				classes, counts = append(classes, c), append(counts, 0)
			}
			counts[numbers[c]] += st.count
		}
	}
	return classes, counts
}

// shares divides the reads among the genomes that are present, by expectation-maximisation.
func (s *sample) shares(present []int) []float64 {
	// Reads that fit all slow each step down, so only a very small one means that the end is near.
	const settled, mostWork = 1e-10, 1 << 26
	classes, counts := s.classes(present)
	shares := slices.Repeat([]float64{1 / float64(len(present))}, len(present))
	depths, next := make([]float64, len(present)), make([]float64, len(present))
	all := ^uint64(0) >> (64 - len(present))
	for work, step := 0, 1.0; step > settled && work < mostWork && len(classes) > 0; work += len(classes) * len(present) {
		for i, g := range present {
			depths[i] = shares[i] / float64(s.sizes[g].bases)
		}
		clear(next)
		total := sum(depths, all)
		for k, c := range classes {
			// An excused genome takes the part that it has of any read, so the read tells nothing of it.
			deal(next, depths, c.excused, counts[k]/total)
			deal(next, depths, c.holders, counts[k]*sum(depths, all&^c.excused)/total/sum(depths, c.holders))
		}
		step, total = 0, sum(next, all)
		for i := range shares {
			share := max(next[i]/total, 1e-30)
			step = max(step, math.Abs(share-shares[i]))
			shares[i] = share
		}
	}
	return shares
}

func sum(values []float64, chosen uint64) (total float64) {
	for ; chosen != 0; chosen &= chosen - 1 {
		total += values[bits.TrailingZeros64(chosen)]
	}
	return total
}

func deal(to, depths []float64, chosen uint64, factor float64) {
	for ; chosen != 0; chosen &= chosen - 1 {
		i := bits.TrailingZeros64(chosen)
		to[i] += float64(depths[i] * factor)
	}
}

// twins returns each present genome together with those that no read tells from it, but from all the others.
func (s *sample) twins(present []int) [][]int {
	groups, alike := make([][]int, len(present)), make([][]int, len(s.sizes))
	for i, own := range present {
		groups[i] = []int{own}
		for g := range s.everyone.without(s.toldFrom(own)) {
			if s.longer(g, own) == 0 && !slices.Contains(present, g) {
				alike[g] = append(alike[g], i)
			}
		}
	}
	for g, to := range alike {
		if len(to) == 1 {
			groups[to[0]] = append(groups[to[0]], g)
		}
	}
	return groups
}

// toldFrom returns the genomes that fit a template which one genome does not, or the reverse.
func (s *sample) toldFrom(own int) set {
	told := newSet(len(s.sizes))
	for _, c := range s.columns {
		for _, st := range c.stacks {
			var ours byte
			if st.holders.has(own) || st.excused.has(own) {
				ours = 0xff
			}
			for i := range told {
				told[i] |= ours ^ (st.holders[i] | st.excused[i])
			}
		}
	}
	return told
}
