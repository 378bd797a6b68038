package build

import (
	"context"
	"math/bits"

	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/parallel"
)

// An entry is a rotation being sorted. From its highest bits down:
//
//	key: the next bases to sort by | text position | the base before, 2 bits
//
// Position 0 is written as the text's length, where the text repeats its start.
type entry uint64

// An entryFormat gives the widths that suit a text.
type entryFormat struct {
	prefixBases int // that choose the bucket
	keyBases    int
	keyShift    uint
}

func newEntryFormat(rows, leastPositionBits int) entryFormat {
	keyBases := min(16, (62-max(packed.WidthFor(rows), leastPositionBits))/2)
	return entryFormat{keyBases: keyBases, keyShift: uint(64 - 2*keyBases)}.forCount(rows)
}

// forCount returns the format whose buckets, for so many entries, fit a core's cache.
func (f entryFormat) forCount(entries int) entryFormat {
	f.prefixBases = min(max((bits.Len(uint(entries))-13)/2, filterBases), 8)
	return f
}

func (f entryFormat) buckets() int { return 1 << (2 * f.prefixBases) }

// split returns the bucket and the entry of the rotation that starts with window.
func (f entryFormat) split(window uint64, position int, before uint64) (bucket int, e entry) {
	key := window << (2 * f.prefixBases & 63) >> (f.keyShift & 63)
	return int(window >> ((64 - 2*f.prefixBases) & 63)), entry(key<<(f.keyShift&63) | uint64(position)<<2 | before)
}

func (f entryFormat) position(e entry) int { return int(e&(1<<(f.keyShift&63)-1)) >> 2 }

func (f entryFormat) withKey(e entry, key uint64) entry {
	return e&(1<<(f.keyShift&63)-1) | entry(key<<(f.keyShift&63))
}

func (f entryFormat) sameKey(a, b entry) bool { return (a^b)>>(f.keyShift&63) == 0 }

// share returns one of so many nearly equal parts of a range.
func share(length, part, parts int) (first, end int) {
	return length * part / parts, length * (part + 1) / parts
}

// A bucketTable knows how many entries each part of the text puts in each
// bucket, so that threads can fill the buckets at once and in text order.
type bucketTable struct {
	threads int
	counts  [][]int // by part
	// starts holds the number of entries before each bucket, and then of all.
	starts []int
}

func countBuckets(ctx context.Context, threads int, format entryFormat, count func(part, parts int, counts []int)) (*bucketTable, error) {
	// Several parts for each thread keep a slow one from holding up a pass.
	parts := min(7*threads-6, 6+threads)
	t := &bucketTable{threads: threads, counts: make([][]int, parts), starts: make([]int, format.buckets()+1)}
	err := parallel.For(ctx, threads, parts, func(_, part int) error {
		t.counts[part] = make([]int, format.buckets())
		count(part, parts, t.counts[part])
		return nil
	})
	if err != nil {
		return nil, err
	}
	for bucket := range format.buckets() {
		t.starts[bucket+1] = t.starts[bucket]
		for _, counts := range t.counts {
			t.starts[bucket+1] += counts[bucket]
		}
	}
	return t, nil
}

func (t *bucketTable) size(bucket int) int { return t.starts[bucket+1] - t.starts[bucket] }

// scatter has each part fill the buckets from first up to end. It gives fill
// the part's next free place in each, counted from the first bucket's start.
// That uses up those buckets' counts.
func (t *bucketTable) scatter(ctx context.Context, first, end int, fill func(part, parts int, next []int)) error {
	for bucket := first; bucket < end; bucket++ {
		next := t.starts[bucket] - t.starts[first]
		for _, counts := range t.counts {
			counts[bucket], next = next, next+counts[bucket]
		}
	}
	return parallel.For(ctx, t.threads, len(t.counts), func(_, part int) error {
		fill(part, len(t.counts), t.counts[part])
		return nil
	})
}
