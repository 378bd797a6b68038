package build

import (
	"context"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/sufsort"
)

// The cover is a set of remainders modulo period whose differences take every
// value. So for any two positions, some step below period takes both to sampled
// ones, and the samples' ranks order two rotations that agree up to there.
const (
	period    = 1024
	coverSize = 40
)

var cover = newCover()

type coverTables struct {
	remainders [coverSize]int
	// slot is the place in remainders of those that are there.
	slot [period]uint8
	// origin holds, for each difference, a remainder that stays in the cover when that is added.
	origin [period]uint16
}

// newCover builds Wichmann's ruler with 40 marks, which measures every distance up to 546.
func newCover() (c coverTables) {
	const r = 6
	marks := 1
	for _, run := range [][2]int{{1, r}, {r + 1, 1}, {2*r + 1, r}, {4*r + 3, 2*r + 1}, {2*r + 2, r + 1}, {1, r}} {
		for range run[1] {
			c.remainders[marks] = c.remainders[marks-1] + run[0]
			marks++
		}
	}
	for slot, a := range c.remainders {
		c.slot[a] = uint8(slot)
		for _, b := range c.remainders {
			c.origin[(b-a)&(period-1)] = uint16(a)
		}
	}
	return c
}

func coverSamples(rows int) int { return rows / period * coverSize }

// stepToSamples returns a step that takes both positions to sampled ones.
func stepToSamples(i, j int) int { return (int(cover.origin[(j-i)&(period-1)]) - i) & (period - 1) }

// ranks orders the rotations at the sampled positions.
type ranks struct {
	low  []uint32
	high []byte // only for the largest texts
	bits uint   // of each rank in low
	// count is the number of samples.
	count int
}

// sampleAt numbers the sample at a position, which may have gone once round the text.
func (r *ranks) sampleAt(position int) int {
	sample := int(uint(position)/period)*coverSize + int(cover.slot[position&(period-1)])
	if sample >= r.count {
		sample -= r.count
	}
	return sample
}

func (r *ranks) get(sample int) int {
	if r.high == nil {
		return int(r.low[sample])
	}
	return int(r.high[sample])<<r.bits | int(r.low[sample])
}

func (r *ranks) set(sample, rank int) {
	r.low[sample] = uint32(rank & (1<<r.bits - 1))
	if r.high != nil {
		r.high[sample] = byte(rank >> r.bits)
	}
}

// rankSamples sorts the sampled rotations by their first period bases, and then
// breaks the ties that are left by sorting the suffixes of the string of those ranks.
func (b *builder) rankSamples(ctx context.Context, arena *mem.Arena) (*ranks, error) {
	r := &ranks{count: coverSamples(b.text.length), bits: uint(b.Limits.NarrowRankBits)}
	r.low = mem.Make[uint32](arena, r.count)
	settle := breakTies[int32]
	if r.count>>r.bits != 0 {
		r.high = mem.Make[byte](arena, r.count)
		settle = breakTies[int64]
	}
	var scratch mem.Arena
	defer scratch.Free()
	tied := mem.Make[byte](&scratch, r.count)
	if err := b.rankByPrefix(ctx, r, tied); err != nil {
		return nil, err
	}
	b.Progress("ranking repeats", 0, 0)
	settle(r, tied)
	return r, nil
}

// rankByPrefix gives each sample the rank of the first that shares its prefix,
// and marks those that share one.
func (b *builder) rankByPrefix(ctx context.Context, r *ranks, tied []byte) error {
	var scratch mem.Arena
	defer scratch.Free()
	entries := mem.Make[entry](&scratch, r.count)
	format := b.format.forCount(r.count)
	eachSample := func(part, parts int, visit func(bucket int, e entry)) {
		first, end := share(b.text.length/period, part, parts)
		for cycle := first; cycle < end; cycle++ {
			for _, remainder := range cover.remainders {
				visit(format.split(b.text.window(cycle*period+remainder), cycle*period+remainder, 0))
			}
		}
	}
	table, err := countBuckets(ctx, b.Threads, format, func(part, parts int, counts []int) {
		eachSample(part, parts, func(bucket int, _ entry) { counts[bucket]++ })
	})
	if err != nil {
		return err
	}
	err = table.scatter(ctx, 0, format.buckets(), func(part, parts int, next []int) {
		eachSample(part, parts, func(bucket int, e entry) {
			entries[next[bucket]] = e
			next[bucket]++
		})
	})
	if err != nil {
		return err
	}
	progress, sorters := b.startStage("sampling", r.count), b.newSorters(format, nil)
	return parallel.For(ctx, b.Threads, format.buckets(), func(worker, bucket int) error {
		group := entries[table.starts[bucket]:table.starts[bucket+1]]
		sorters[worker].sortBucket(group)
		rank := 0
		for i, e := range group {
			sample := r.sampleAt(format.position(e))
			if e&tieMarks != tiedWithPrevious {
				rank = table.starts[bucket] + i
			}
			r.set(sample, rank)
			tied[sample] = byte(e & tieMarks)
		}
		progress.add(len(group))
		return nil
	})
}

// eachUnsettled visits the tied samples, each run of them followed by the next
// sample of the same remainder, which is not tied and so ends every comparison.
func eachUnsettled(tied []byte, visit func(sample int)) {
	cycles := len(tied) / coverSize
	for slot := range coverSize {
		// The last sample but one lies in the padding and is never tied: end with it.
		previous := byte(0)
		for cycle, left := cycles-1, cycles; left > 0; cycle, left = cycle+1, left-1 {
			if cycle == cycles {
				cycle = 0
			}
			sample := cycle*coverSize + slot
			if tied[sample]|previous != 0 {
				visit(sample)
			}
			previous = tied[sample]
		}
	}
}

func breakTies[I int32 | int64](r *ranks, tied []byte) {
	length := 0
	eachUnsettled(tied, func(int) { length++ })
	if length == 0 {
		return
	}
	var scratch mem.Arena
	defer scratch.Free()
	space := mem.Make[I](&scratch, 2*length+r.count)
	names, order, dense := space[:0:length], space[length:2*length], space[2*length:]
	eachUnsettled(tied, func(sample int) {
		names = append(names, I(r.get(sample)))
		dense[r.get(sample)] = 1
	})
	var alphabet I
	for rank, used := range dense {
		dense[rank], alphabet = alphabet, alphabet+used
	}
	for i, rank := range names {
		names[i] = dense[rank]
	}
	sufsort.SortWith(names, order, dense[:alphabet])
	// Each name is replaced by its sample's place among those that share it.
	var name, place I = -1, 0
	for _, i := range order {
		place++
		if names[i] != name {
			name, place = names[i], 0
		}
		names[i] = place
	}
	eachUnsettled(tied, func(sample int) {
		r.set(sample, r.get(sample)+int(names[0]))
		names = names[1:]
	})
}
