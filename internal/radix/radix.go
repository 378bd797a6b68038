// Package radix sorts integers, and other things by an integer key.
package radix

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// A Sorter holds one goroutine's scratch space.
type Sorter[E ~uint64] struct {
	// Limit, unless 0, is the most entries to sort out of place.
	Limit   int
	scratch []E
}

// SortBits sorts entries, which agree from bit high up, by their bits from low up to high.
func (r *Sorter[E]) SortBits(entries []E, low, high uint) {
	if len(entries) <= 40 {
		insertionSort(entries)
		return
	}
	var differing E
	ascending := true
	for i, e := range entries[1:] {
		differing |= e ^ entries[i]
		ascending = ascending && e >= entries[i]
	}
	high = min(high, uint(bits.Len64(uint64(differing))))
	switch {
	case ascending || high <= low:
	case r.Limit > 0 && len(entries) > r.Limit:
		r.splitInPlace(entries, low, high)
	case len(entries) > 1500 && high-low > 22 && high-low <= 33:
		r.sortThreeDigits(entries, low)
	default:
		r.sortBytes(entries, low, high)
	}
}

func insertionSort[E ~uint64](entries []E) {
	for i := 1; i < len(entries); i++ {
		e, j := entries[i], i
		for ; j > 0 && entries[j-1] > e; j-- {
			entries[j] = entries[j-1]
		}
		entries[j] = e
	}
}

func startsFromCounts(counts []uint32) {
	var sum uint32
	for digit, count := range counts {
		counts[digit], sum = sum, sum+count
	}
}

// sortThreeDigits sorts by 33 bits, 11 at a time. Most of a build's entries pass through it.
func (r *Sorter[E]) sortThreeDigits(entries []E, low uint) {
	const digit = 1<<11 - 1
	var next [3][digit + 1]uint32
	for _, e := range entries {
		key := e >> (low & 63)
		next[0][key&digit]++
		next[1][key>>11&digit]++
		next[2][key>>22&digit]++
	}
	r.scratch = mem.Resize(r.scratch, len(entries))
	from, to := entries, r.scratch
	for pass := range next {
		next, shift := &next[pass], (low+11*uint(pass))&63
		startsFromCounts(next[:])
		for _, e := range from {
			at := &next[e>>shift&digit]
			to[*at] = e
			*at++
		}
		from, to = to, from
	}
	copy(entries, from)
}

func (r *Sorter[E]) sortBytes(entries []E, low, high uint) {
	r.scratch = mem.Resize(r.scratch, len(entries))
	from, to := entries, r.scratch
	for shift := low; shift < high; shift += 8 {
		var next [256]uint32
		for _, e := range from {
			next[byte(e>>(shift&63))]++
		}
		startsFromCounts(next[:])
		for _, e := range from {
			at := &next[byte(e>>(shift&63))]
			to[*at] = e
			*at++
		}
		from, to = to, from
	}
	if &from[0] != &entries[0] {
		copy(entries, from)
	}
}

// splitInPlace groups entries by their highest byte that differs, and sorts each group.
func (r *Sorter[E]) splitInPlace(entries []E, low, high uint) {
	shift := max(high, low+8) - 8
	var next, end [256]int
	for _, e := range entries {
		end[byte(e>>shift)]++
	}
	for digit, sum := 0, 0; digit < len(end); digit++ {
		next[digit], sum = sum, sum+end[digit]
		end[digit] = sum
	}
	first := 0
	for digit := range next {
		for ; next[digit] < end[digit]; next[digit]++ {
			e := entries[next[digit]]
			for home := int(byte(e >> shift)); home != digit; home = int(byte(e >> shift)) {
				e, entries[next[home]] = entries[next[home]], e
				next[home]++
			}
			entries[next[digit]] = e
		}
		r.SortBits(entries[first:end[digit]], low, shift)
		first = end[digit]
	}
}
