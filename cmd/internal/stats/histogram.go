package stats

// A Histogram counts by a whole number, from 0. Counts past its end are zero.
type Histogram []uint64

// maxHistogramValue bounds a histogram's size: larger values are counted there.
const maxHistogramValue = 1 << 16

// At is the count of value.
func (h Histogram) At(value int) uint64 {
	if value >= len(h) {
		return 0
	}
	return h[value]
}

// Sum is the total of all counts.
func (h Histogram) Sum() uint64 {
	var sum uint64
	for _, n := range h {
		sum += n
	}
	return sum
}

// Quantile is the least value at or below which the given share of the counts lies.
func (h Histogram) Quantile(share float64) int {
	wanted := share * float64(h.Sum())
	var sum uint64
	for value, n := range h {
		sum += n
		if n > 0 && float64(sum) >= wanted {
			return value
		}
	}
	return 0
}

func (h *Histogram) count(value int) {
	if value >= len(*h) {
		value = min(value, maxHistogramValue)
		h.grow(value + 1)
	}
	(*h)[value]++
}

func (h *Histogram) add(other Histogram) {
	h.grow(len(other))
	for value, n := range other {
		(*h)[value] += n
	}
	if last := len(*h) - 1; last >= 0 && other.At(last) != 0 { // its counts may have been taken back
		for len(*h) > 0 && (*h)[len(*h)-1] == 0 {
			*h = (*h)[:len(*h)-1]
		}
		if len(*h) == 0 { // it must be written like one that never had any
			*h = nil
		}
	}
}

func (h *Histogram) grow(length int) {
	if missing := length - len(*h); missing > 0 {
		*h = append(*h, make(Histogram, missing)...)
	}
}

// above gives, for each value, the total count of larger values.
func (h Histogram) above() Histogram {
	if len(h) == 0 {
		return nil
	}
	larger := make(Histogram, len(h)-1)
	var sum uint64
	for value := len(larger) - 1; value >= 0; value-- {
		sum += h[value+1]
		larger[value] = sum
	}
	return larger
}
