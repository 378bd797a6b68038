package genome

import (
	"cmp"
	"context"
	"slices"
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	// BucketShift is the log of a bucket's length: the core is divided into buckets, and phrases are cut at their borders.
	BucketShift = 10
	bucketBases = 1 << BucketShift
	// Surround is how far to each side the copies of one group are alike.
	Surround       = 288
	directoryShift = 11
)

// Copies turns a parse around: for each bucket of the core it lists the places of the text that copy
// from it. They are in groups that are alike, so that a read need be compared with only one of each.
type Copies struct {
	// buckets has two words for each bucket, and one more: its first group and its first copy.
	buckets []uint64
	groups  []Group
	copies  []Copy
	// directory has the phrase of every 2^directoryShift-th text position.
	directory packed.Ints
}

// A Copy is a place of the text that copies from a bucket. Its fields are packed in a word.
type Copy uint64

// MostSegments is the most that a collection can have.
const MostSegments = 1 << segmentBits

const segmentBits = 23

// NewCopy returns the Copy with a base and a segment.
func NewCopy(base, segment int) Copy { return Copy(base<<segmentBits | segment) }

// Base returns the text position at which the bucket would end there. See Shift.
func (c Copy) Base() int { return int(c >> segmentBits) }

// Plus returns the Copy with its base moved.
func (c Copy) Plus(shift int) Copy { return c + Copy(shift<<segmentBits) }

// Segment returns the segment.
func (c Copy) Segment() int32 { return int32(c & (MostSegments - 1)) }

// FirstIn returns some copies from the first on that lies in the segments from first up to end.
//
//go:noinline
func FirstIn(copies []Copy, first, end int32) []Copy {
	for i, c := range copies {
		if uint32(c.Segment()-first) < uint32(end-first) {
			return copies[i:]
		}
	}
	return nil
}

// A Group is some copies of one part of a bucket, with the same Surround. Its fields are packed in a word.
type Group uint64

// mostInGroup is the most copies that a Group can count.
const mostInGroup = 1<<26 - 1

func newGroup(start, end, before, after int) Group {
	return Group(start | (end-1)<<10 | before<<20 | after<<29)
}

// Start returns where in the bucket the part starts.
func (g Group) Start() int { return int(g & (bucketBases - 1)) }

// End returns where it ends.
func (g Group) End() int { return int(g>>10&(bucketBases-1)) + 1 }

// Holds says whether the part includes a position of the bucket.
func (g Group) Holds(position int) bool { return g.Start() <= position && position < g.End() }

// Alike says whether the copies are sure to be alike from start up to end, counted from the bucket's start.
func (g Group) Alike(start, end int) bool {
	return g.Start()-Surround <= start && end <= g.End()+Surround
}

// PureRange returns the stretch around the part in which the copies are the core's own bases, with no N and within their
// segments. It is empty if the part has an N. Where it ends less than Surround from the part, the next base differs.
func (g Group) PureRange() (start, end int) {
	if before := int(g >> 20 & 511); before != impure {
		return g.Start() - before, g.End() + int(g>>29&511)
	}
	return 0, 0
}

// Pure says whether that stretch takes in the bases from start up to end.
func (g Group) Pure(start, end int) bool {
	first, last := g.PureRange()
	return first <= start && end <= last
}

// impure stands for the pure bases before a part that has an N itself.
const impure = 511

// Count returns the number of copies.
func (g Group) Count() int { return int(g >> 38) }

// Bucket returns the groups of the bucket that holds a position of the core, and all their copies, group by group.
func (c *Copies) Bucket(position int) (groups []Group, copies []Copy) {
	at := 2 * (position >> BucketShift)
	if position < 0 || at+2 >= len(c.buckets) {
		return nil, nil
	}
	return c.groups[c.buckets[at]:c.buckets[at+2]], c.copies[c.buckets[at+1]:c.buckets[at+3]]
}

// EachInCore calls visit for each of some positions of a collection's core, and asks for the text there before.
func (r *Reader) EachInCore(positions []int, visit func(i int)) {
	r.burst.Each(len(positions), func(first, end int) {
		for _, position := range positions[first:end] {
			r.burst.Add(unsafe.Pointer(&r.Text[0]), uintptr(max(position-128, 0)>>6*16))
			r.burst.Add(unsafe.Pointer(&r.Text[0]), uintptr((position+128)>>6*16))
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			visit(i)
		}
	})
}

// BucketsNearScatteredNs marks the buckets that are copied within a short read's reach of two runs of N.
func (g *Genome) BucketsNearScatteredNs() dna.Mask {
	const reach = 1024
	p := g.Phrases
	marks, done := make(dna.Mask, p.coreBases>>BucketShift/64+1), 0
	for i := 1; i < len(g.Runs); i++ {
		before, after := g.Runs[i-1].Start+int(g.Runs[i-1].Length), g.Runs[i].Start
		if after-before >= reach {
			continue
		}
		end := min(before+reach, g.End())
		for at := max(after-reach, done); at < end; at = done {
			phrase := p.phraseAt(at)
			done = min(p.start(phrase+1), end)
			offset := p.source(phrase) - p.start(phrase)
			marks.Mark((at+offset)>>BucketShift, (done-1+offset)>>BucketShift+1)
		}
	}
	return marks
}

// EachBucket calls visit for each of some positions of a collection's core, and asks for its bucket's groups before.
func (r *Reader) EachBucket(positions []int, visit func(i int)) {
	for _, position := range positions {
		r.burst.Add(unsafe.Pointer(&r.Phrases.buckets[0]), uintptr(position>>BucketShift*16))
	}
	for i := range len(positions) + 2 {
		if i < len(positions) {
			groups, _ := r.Phrases.Bucket(positions[i])
			r.burst.Add(unsafe.Pointer(&r.Text[0]), uintptr(positions[i]>>6*16))
			for k := 0; k < min(len(groups), 128); k += 8 {
				r.burst.Add(unsafe.Pointer(&groups[k]), 0)
			}
		}
		r.burst.Flush()
		if i >= 2 {
			visit(i - 2)
		}
	}
}

// Shift returns what to add to a copy's base for the text position that lies as position does
// in the core. within is any position of the bucket in question.
func Shift(position, within int) int { return position - within&^(bucketBases-1) - bucketBases }

const copiesHeader = 2 // the numbers of groups and of copies

func (p *Phrases) sliceCopies(words []uint64, layout *Layout, groups, copies int) (used int) {
	s := slicer{words, copiesHeader}
	p.directory = s.ints(layout.End()>>directoryShift+1, p.count)
	p.buckets, p.groups = s.take(2*(p.coreBases>>BucketShift+2)), mem.Cast[Group](s.take(groups))
	p.copies = mem.Cast[Copy](s.take(copies))
	return s.used
}

// AttachCopies completes a collection with its CopyWords, which DeriveCopies made.
func (g *Genome) AttachCopies() error {
	words := g.CopyWords
	if len(words) < copiesHeader || max(words[0], words[1]) > uint64(g.End()) || g.Phrases.sliceCopies(words, &g.Layout, int(words[0]), int(words[1])) != len(words) {
		return errPhrases
	}
	return nil
}

// A fragment is the part of a phrase that lies in one bucket.
type fragment struct {
	// likeness is a hash of its text with the Surround.
	likeness uint64
	shape    Group
	start    int
}

// FragmentBytes returns about what DeriveCopies needs for so many phrases of a text of so many bases.
func FragmentBytes(phrases, bases int) int { return (24 + 12) * (phrases + bases/bucketBases) }

// DeriveCopies computes a collection's Copies from its phrases, which it checks.
func (g *Genome) DeriveCopies(ctx context.Context, threads int) (err error) {
	p := g.Phrases
	var scratch mem.Arena
	defer scratch.Free()
	p.directory, err = g.deriveDirectory(&scratch)
	if err != nil {
		return err
	}
	firsts := make([]int, p.coreBases>>BucketShift+3)
	p.eachFragment(func(source, _, _ int) { firsts[source>>BucketShift+2]++ })
	for i := 1; i < len(firsts); i++ {
		firsts[i] += firsts[i-1]
	}
	fragments := make([]fragment, firsts[len(firsts)-1])
	p.eachFragment(func(source, start, length int) {
		next, offset := &firsts[source>>BucketShift+1], source&(bucketBases-1)
		fragments[*next] = fragment{shape: newGroup(offset, offset+length, 0, 0), start: start}
		*next++
	})
	classifiers := make([]classifier, threads)
	err = parallel.For(ctx, threads, len(firsts)-2, func(worker, bucket int) error {
		classifiers[worker].sortBucket(g, bucket<<BucketShift, fragments[firsts[bucket]:firsts[bucket+1]])
		return nil
	})
	if err != nil {
		return err
	}
	g.storeCopies(fragments, firsts[:len(firsts)-1])
	return nil
}

func (g *Genome) deriveDirectory(arena *mem.Arena) (packed.Ints, error) {
	p := g.Phrases
	directory := packed.Make(arena, g.End()>>directoryShift+1, packed.WidthFor(p.count))
	if p.count == 0 || len(g.Segments) > MostSegments || p.start(0) != 0 || p.start(p.count) != g.End() {
		return directory, errPhrases
	}
	for phrase, cell := 0, 0; phrase < p.count; phrase++ {
		start, end := p.start(phrase), p.start(phrase+1)
		if start >= end || end > g.End() || end > g.Segments[g.SegmentAt(start)].End || p.source(phrase)+end-start > p.coreBases {
			return directory, errPhrases
		}
		for ; cell<<directoryShift < end; cell++ {
			directory.Fill(cell, phrase)
		}
	}
	return directory, nil
}

func (p *Phrases) eachFragment(visit func(source, start, length int)) {
	for phrase := range p.count {
		for start, end, source := p.start(phrase), p.start(phrase+1), p.source(phrase); start < end; {
			length := min(end-start, bucketBases-source&(bucketBases-1))
			visit(source, start, length)
			start, source = start+length, source+length
		}
	}
}

// A classifier compares fragments with the core.
type classifier struct {
	reader       *Reader
	window, core []dna.Word
	differences  dna.Mask
	starts       []int
}

// sortBucket describes the fragments of the bucket that starts at origin, and puts like ones together.
func (k *classifier) sortBucket(g *Genome, origin int, fragments []fragment) {
	if k.reader == nil {
		k.reader = NewReader(g, 0)
	}
	for some := range slices.Chunk(fragments, 64) {
		k.starts = k.starts[:0]
		for _, c := range some {
			k.starts = append(k.starts, c.start-Surround)
		}
		k.reader.WantAll(k.starts, bucketBases+2*Surround)
		for i := range some {
			k.describe(origin, &some[i])
		}
	}
	// Those that start together come longest first, so that the groups which hold a read tend to be neighbours.
	slices.SortFunc(fragments, func(a, b fragment) int {
		if a.shape != b.shape {
			return cmp.Or(a.shape.Start()-b.shape.Start(), b.shape.End()-a.shape.End(), cmp.Compare(a.shape, b.shape))
		}
		return cmp.Or(cmp.Compare(a.likeness, b.likeness), a.start-b.start)
	})
}

func (k *classifier) describe(origin int, c *fragment) {
	start, end := c.shape.Start(), c.shape.End()
	length := end - start + 2*Surround
	k.window = k.reader.Window(k.window, &k.reader.Segments[k.reader.SegmentAt(c.start)], c.start-Surround, length)
	k.core, k.differences = k.reader.Core(k.core, origin+start-Surround, length), k.differences[:0]
	for i, word := range k.window {
		k.differences = append(k.differences, (word.Low^k.core[i].Low)|(word.High^k.core[i].High)|word.Void)
	}
	before := Surround - k.differences.CleanFrom(0, Surround)
	after := k.differences.Next(Surround, length) - (length - Surround)
	if after < 0 {
		before, after = impure, 0
	}
	c.shape, c.likeness = newGroup(start, end, before, after), dna.Hash(k.window, length)
}

func (g *Genome) storeCopies(fragments []fragment, firsts []int) {
	p := g.Phrases
	eachGroup := func(visit func(bucket, first, end int)) {
		for bucket := range len(firsts) - 1 {
			for first := firsts[bucket]; first < firsts[bucket+1]; {
				c, end := &fragments[first], first+1
				for end < min(firsts[bucket+1], first+mostInGroup) && fragments[end].shape == c.shape && fragments[end].likeness == c.likeness {
					end++
				}
				visit(bucket, first, end)
				first = end
			}
		}
	}
	groups, directory := 0, p.directory
	eachGroup(func(int, int, int) { groups++ })
	words := mem.Make[uint64](&g.Memory, p.sliceCopies(nil, &g.Layout, groups, len(fragments)))
	words[0], words[1] = uint64(groups), uint64(len(fragments))
	g.CopyWords = words
	p.sliceCopies(words, &g.Layout, groups, len(fragments))
	copy(p.directory.Words, directory.Words)
	groups = 0
	eachGroup(func(bucket, first, end int) {
		p.groups[groups] = fragments[first].shape | Group(end-first)<<38
		groups++
		p.buckets[2*bucket+2] = uint64(groups)
	})
	for bucket := 1; bucket < len(firsts); bucket++ {
		p.buckets[2*bucket], p.buckets[2*bucket+1] = max(p.buckets[2*bucket], p.buckets[2*bucket-2]), uint64(firsts[bucket])
	}
	for i, c := range fragments {
		p.copies[i] = NewCopy(c.start-c.shape.Start()+bucketBases, g.SegmentAt(c.start))
	}
}

// CheckOverlaps checks that each phrase's copy runs on as the text does, which searching rests on.
func (g *Genome) CheckOverlaps() error {
	p, reader := g.Phrases, NewReader(g, 0)
	var text, core []dna.Word
	for phrase := range p.count {
		start, end := p.start(phrase), p.start(phrase+1)
		if length := min(int(g.LongestSeed)-1, g.Segments[g.SegmentAt(start)].End-end); length > 0 {
			text, core = reader.Raw(text, end, length), reader.Core(core, p.source(phrase)+end-start, length)
			if dna.Hash(text, length) != dna.Hash(core, length) {
				return errPhrases
			}
		}
	}
	return nil
}

// EachCopy visits the copies of a position of the core. It gives the text position that lies there as start does in the core.
// Where visit says that the length bases from that on, with margin to each side, are of no use, it leaves out the copies that are the same.
func (g *Genome) EachCopy(position, start, length, margin int, visit func(segment, start int) (useful bool)) {
	if g.Phrases == nil { // the text is its own core
		if position < g.End() {
			visit(g.SegmentAt(position), start)
		}
		return
	}
	groups, copies := g.Phrases.Bucket(position)
	origin := position >> BucketShift << BucketShift
	from, to, shift, pureIsUseless := start-origin-margin, start-origin+length+margin, Shift(start, position), false
	for _, group := range groups {
		for i := 0; i < group.Count() && group.Holds(position-origin) && (!pureIsUseless || !group.Pure(from, to)); i++ {
			if !visit(int(copies[i].Segment()), copies[i].Base()+shift) && group.Alike(from, to) {
				pureIsUseless = pureIsUseless || group.Pure(from, to)
				break
			}
		}
		copies = copies[group.Count():]
	}
}
