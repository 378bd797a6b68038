package build

import (
	"context"
	"slices"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// A transformer fills a genome's BWT and samples, pass by pass.
type transformer struct {
	*builder
	genome   *genome.Genome
	table    *bucketTable
	entries  []entry
	sorters  []sorter
	progress *meter
}

func (b *builder) transform(ctx context.Context, g *genome.Genome, budget *budget) error {
	var scratch mem.Arena
	defer scratch.Free()
	ranks, err := b.rankSamples(ctx, &scratch)
	if err != nil {
		return err
	}
	t := transformer{builder: b, genome: g, sorters: b.newSorters(b.format, ranks), progress: b.startStage("sorting", b.text.length)}
	g.Allocate(b.text.length, b.SampleShift, b.Compact)
	t.table, err = countBuckets(ctx, b.Threads, b.format, func(part, parts int, counts []int) {
		first, end := share(b.text.length/32, part, parts)
		b.countRotations(first, end, counts)
	})
	if err != nil {
		return err
	}
	largest := 0
	for bucket := range b.format.buckets() {
		largest = max(largest, t.table.size(bucket))
	}
	t.entries = mem.Make[entry](&scratch, budget.passEntries(b.text.length, largest))
	for first := 0; first < b.format.buckets() && err == nil; {
		end := first + 1
		for end < b.format.buckets() && t.table.starts[end+1]-t.table.starts[first] <= len(t.entries) {
			end++
		}
		if t.table.size(first) > len(t.entries) {
			err = t.passInParts(ctx, bucketPart{bucket: first, row: t.table.starts[first], size: t.table.size(first)})
		} else {
			err = t.pass(ctx, first, end)
		}
		first = end
	}
	g.FM.Seal()
	return err
}

// pass sorts and emits the buckets from first up to end.
func (t *transformer) pass(ctx context.Context, first, end int) error {
	err := t.table.scatter(ctx, first, end, func(part, parts int, next []int) {
		scanner, entries := t.scanRotations(first, end, part, parts), t.entries
		for found := scanner.next(); found > 0 && ctx.Err() == nil; found = scanner.next() {
			for i, bucket := range scanner.buckets[:found] {
				entries[next[bucket]] = scanner.entries[i]
				next[bucket]++
			}
		}
	})
	if err != nil {
		return err
	}
	return parallel.For(ctx, t.Threads, end-first, func(worker, task int) error {
		row := t.table.starts[first+task]
		bucket := t.entries[row-t.table.starts[first]:][:t.table.size(first+task)]
		t.sorters[worker].sortBucket(bucket)
		t.emit(bucket, row)
		return nil
	})
}

// A bucketPart is the rotations of a bucket from the one at position least up to
// the one at position beyond. A position of 0 stands for no bound.
type bucketPart struct {
	bucket, row, size int
	least, beyond     int
}

// passInParts handles a bucket too large for one pass, by halving it at the
// median of a sample until the parts fit.
func (t *transformer) passInParts(ctx context.Context, part bucketPart) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	s := &t.sorters[0]
	if part.size <= len(t.entries) {
		entries := t.entries[:0]
		t.eachIn(part, func(e entry) { entries = append(entries, e) })
		s.partial = true
		s.sortBucket(entries)
		s.partial = false
		t.emit(entries, part.row)
		return nil
	}
	var sample []int
	seen, stride := 0, part.size/256+1
	t.eachIn(part, func(e entry) {
		seen++
		if seen%stride == 0 {
			sample = append(sample, t.format.position(e))
		}
	})
	slices.SortFunc(sample, func(i, j int) int { return s.compare(i, j, 0) })
	lower, upper := part, part
	lower.beyond, lower.size = sample[len(sample)/2], 0
	t.eachIn(lower, func(entry) { lower.size++ })
	upper.least, upper.row, upper.size = lower.beyond, part.row+lower.size, part.size-lower.size
	if err := t.passInParts(ctx, lower); err != nil {
		return err
	}
	return t.passInParts(ctx, upper)
}

func (t *transformer) eachIn(part bucketPart, visit func(entry)) {
	s, scanner := &t.sorters[0], t.scanRotations(part.bucket, part.bucket+1, 0, 1)
	for found := scanner.next(); found > 0; found = scanner.next() {
		for _, e := range scanner.entries[:found] {
			position := t.format.position(e)
			if (part.least == 0 || s.compare(position, part.least, 0) >= 0) && (part.beyond == 0 || s.compare(position, part.beyond, 0) < 0) {
				visit(e)
			}
		}
	}
}

// emit stores sorted entries as the rows from first on.
func (t *transformer) emit(entries []entry, first int) {
	index, end := &t.genome.FM, first+len(entries)
	for row := first; row < end; row = (row | 63) + 1 {
		var low, high uint64
		rows := entries[row-first : min((row|63)+1, end)-first]
		for i := len(rows) - 1; i >= 0; i-- {
			low, high = 2*low+uint64(rows[i]&1), 2*high+uint64(rows[i]>>1&1)
		}
		index.Fill(row, low<<(row&63), high<<(row&63))
	}
	for group := first >> index.SampleShift; group<<index.SampleShift < end; group++ {
		if row := index.SampledRow(group); first <= row && row < end {
			index.Samples.Fill(group, t.format.position(entries[row-first])%t.text.length)
		}
	}
	if t.Compact {
		for i, e := range entries {
			if position := t.format.position(e); position%genome.ChunkBases == 0 {
				t.genome.Inverse.Fill(position%t.text.length/genome.ChunkBases, first+i)
			}
		}
	}
	t.progress.add(len(entries))
}
