package radix

import (
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/mem"
)

// A KeyedSorter sorts long lists much faster than comparisons alone do.
type KeyedSorter[T any] struct {
	sorter Sorter[uint64]
	// order holds each item's key above its place in the list.
	order    []uint64
	unsorted []T
}

// Sort is slices.SortFunc. An item with a smaller key must compare as smaller.
func (k *KeyedSorter[T]) Sort(items []T, key func(*T) uint64, compare func(a, b T) int) {
	const few = 24
	if len(items) <= few {
		slices.SortFunc(items, compare)
		return
	}
	k.order, k.unsorted = mem.Resize(k.order, len(items)), append(k.unsorted[:0], items...)
	var all uint64
	for i := range items {
		k.order[i] = key(&items[i])
		all |= k.order[i]
	}
	placeBits := bits.Len(uint(len(items)))
	dropped := max(bits.Len64(all)+placeBits-64, 0)
	for i := range k.order {
		k.order[i] = k.order[i]>>dropped<<placeBits | uint64(i)
	}
	k.sorter.SortBits(k.order, uint(placeBits), 64)
	for i, entry := range k.order {
		items[i] = k.unsorted[entry&(1<<placeBits-1)]
	}
	for first, end := 0, 1; first < len(items); first, end = end, end+1 {
		for end < len(items) && (k.order[first]^k.order[end])>>placeBits == 0 {
			end++
		}
		if end-first > 1 {
			slices.SortFunc(items[first:end], compare)
		}
	}
}
