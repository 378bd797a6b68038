package collection

import (
	"math"
	"slices"
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// In a collection a row gives a position in the core, which stands for a place in each genome that
// copies it. Those places are sorted into classes, whose text is the same under the query and for
// seed.ClassMargin bases to each side. Only one place of each class becomes a Diagonal, so the work for a
// read follows the number of different sequences there, not the number of genomes.

// A copyRange is some copies of a bucket. The query starts at each one's base plus Shift.
type copyRange struct {
	Copies []genome.Copy
	Shift  int
	// next is the class's next range, or 0.
	next int32
}

// A lifting is a seed whose copies have been sorted: it starts at a position of the core, on a diagonal of it.
type lifting struct {
	position, diagonal int
}

// A pendingClass is a list of ranges that are alike, and wait to be compared with the known classes.
type pendingClass struct {
	readStrand dna.ReadStrand
	head, tail int32
	seed       proof.Span
}

// A deferral is copies that are known to be worse than others, and are looked at only if their genome comes to matter.
type deferral struct {
	copyRange
	seed proof.Span
}

// A lifter makes the seeder's diagonals of the rows that it locates.
type lifter struct {
	*seed.Seeder
	// defers puts off the places that are worse than others until recall. gapless is how many mismatches cost less than any gap.
	defers  bool
	gapless int
	// lifted and deferred have a list for each read strand.
	lifted   [][]lifting
	deferred [][]deferral
	window   []dna.Word
	equal    mem.Pool[genome.Copy]
	copied   []dna.Word
	// ranges holds linked lists. Its first element is not used. A class is named by the head of its list.
	ranges       []copyRange
	classes      classTable
	pending      []pendingClass
	starts       []int
	windows      mem.Pool[dna.Word]
	burst        mem.Prefetcher
	mask         dna.Mask
	pure, others []groupRun
}

func newLifter(seeder *seed.Seeder, defers bool, gapless int) *lifter {
	l, locator := &lifter{Seeder: seeder, defers: defers, gapless: gapless}, seeder.NewLocator(nil)
	locator.Place = func(positions []int) {
		l.Text.EachBucket(positions, func(i int) {
			m := locator.Match(i)
			l.lift(m.ReadStrand, lifting{positions[i], positions[i] + int(m.Length-m.End)}, m.Span())
		})
		l.sortPending()
	}
	seeder.Divert(locator)
	return l
}

func (l *lifter) reset(reads int) {
	l.lifted, l.deferred = mem.Resize(l.lifted, 2*reads), mem.Resize(l.deferred, 2*reads)
	for i := range l.lifted {
		l.lifted[i], l.deferred[i] = l.lifted[i][:0], l.deferred[i][:0]
	}
	l.ranges = append(l.ranges[:0], copyRange{})
	l.classes.reset()
	l.windows.Reset()
}

// lift sorts the copies of a seed, but for those that another seed on its diagonal has brought already.
func (l *lifter) lift(readStrand dna.ReadStrand, at lifting, span proof.Span) {
	t, origin := &l.States[readStrand], at.position>>genome.BucketShift<<genome.BucketShift
	here, below, above := at.position-origin, -1, 1<<genome.BucketShift
	for _, earlier := range l.lifted[readStrand] {
		if position := earlier.position - origin; earlier.diagonal == at.diagonal && position <= here {
			below = max(below, position)
		} else if earlier.diagonal == at.diagonal {
			above = min(above, position)
		}
	}
	l.lifted[readStrand] = append(l.lifted[readStrand], at)
	groups, copies := l.Text.Phrases.Bucket(at.position)
	start, shift, pure := at.diagonal-origin, genome.Shift(at.diagonal, at.position), -1
	end := start + t.Len()
	same, flawed := l.compareWithCore(t, at.diagonal)
	l.sift(groups, sieve{here: here, below: below, above: above, pureStart: start - same, pureEnd: end + same})
	// The first group that is pure over the margins stands for those that are as good.
	if at := slices.IndexFunc(l.pure, func(r groupRun) bool { return r.Pure(start-seed.ClassMargin, end+seed.ClassMargin) }); at >= 0 {
		l.pure[0], l.pure[at], pure = l.pure[at], l.pure[0], len(l.pending)
		l.queue(readStrand, copyRange{Copies: copies[l.pure[0].first:l.pure[0].end], Shift: shift}, span)
		for _, r := range l.pure[1:] {
			l.join(&l.pending[pure], copies[r.first:r.end])
		}
	} else {
		l.sift(groups, sieve{here: here, below: below, above: above, pureStart: math.MinInt})
	}
	for _, g := range l.others {
		r := copyRange{Copies: copies[g.first:g.end], Shift: shift}
		switch first, last := g.PureRange(); {
		case !g.Alike(start-seed.ClassMargin, end+seed.ClassMargin):
			for one := range r.Copies {
				l.queue(readStrand, copyRange{Copies: r.Copies[one : one+1], Shift: shift}, span)
			}
		case pure >= 0 && l.defers && first < last && (first > start || last < end) && first <= start+int(flawed.Start) && start+int(flawed.End) <= last:
			l.deferred[readStrand] = append(l.deferred[readStrand], deferral{r, span})
		default:
			l.queue(readStrand, r, span)
		}
	}
	if len(l.pending) >= 24 {
		l.sortPending()
	}
}

// A sieve takes the groups that hold a position of their bucket, but neither of two others. It sets apart those that are pure over a stretch.
type sieve struct {
	here, below, above int
	pureStart, pureEnd int
}

// A groupRun is a bucket's copies from first up to end. They start with those of its Group.
type groupRun struct {
	genome.Group
	first, end int32
}

// sift lists the groups that pass a sieve: in l.pure, with neighbours joined, and in l.others.
func (l *lifter) sift(groups []genome.Group, s sieve) {
	pure, others, end := l.pure[:0], l.others[:0], int32(0)
	for _, g := range groups {
		first := end
		end += int32(g.Count())
		if g.Start() > s.here {
			break
		}
		switch n := len(pure); {
		case g.End() <= s.here || g.Start() <= s.below || g.End() > s.above:
		case !g.Pure(s.pureStart, s.pureEnd):
			others = append(others, groupRun{g, first, end})
		case n > 0 && pure[n-1].end == first:
			pure[n-1].end = end
		default:
			pure = append(pure, groupRun{g, first, end})
		}
	}
	l.pure, l.others = pure, others
}

// compareWithCore tells which copies of a diagonal of the core need no look of their own. Those that are the core's
// bases under the query and for margin to each side are as good as the core. Those that are so over the
// flawed span of the query, but differ elsewhere under it, are worse: they gain a flaw and lose none.
func (l *lifter) compareWithCore(t *seed.State, diagonal int) (margin int, flawed proof.Span) {
	l.window, l.mask = l.Text.Core(l.window, diagonal, t.Len()), mem.Resize(l.mask, len(t.Accepts))
	if t.Compare(l.window, l.mask) > l.gapless || !l.defers {
		margin = seed.ClassMargin
	}
	return margin, proof.Span{Start: int32(l.mask.Next(0, t.Len()) - margin), End: int32(l.mask.CleanFrom(0, t.Len()) + margin)}
}

// recall makes diagonals of a read's deferred copies that have a place in the segments from first up to end,
// and says whether there were any. Call Flush before using them.
func (l *lifter) recall(read int, first, end int32) (some bool) {
	for _, readStrand := range dna.StrandsOf(read) {
		kept := l.deferred[readStrand][:0]
		for _, d := range l.deferred[readStrand] {
			if len(genome.FirstIn(d.Copies, first, end)) > 0 {
				l.queue(readStrand, d.copyRange, d.seed)
				some = true
			} else {
				kept = append(kept, d)
			}
		}
		l.deferred[readStrand] = kept
	}
	return some
}

func (l *lifter) queue(readStrand dna.ReadStrand, r copyRange, span proof.Span) {
	l.burst.Add(unsafe.Pointer(&r.Copies[0]), 0)
	l.pending, l.ranges = append(l.pending, pendingClass{readStrand, int32(len(l.ranges)), int32(len(l.ranges)), span}), append(l.ranges, r)
}

// join adds more copies of the same bucket to a list.
func (l *lifter) join(p *pendingClass, copies []genome.Copy) {
	l.ranges[p.tail].next, p.tail = int32(len(l.ranges)), int32(len(l.ranges))
	l.ranges = append(l.ranges, copyRange{Copies: copies, Shift: l.ranges[p.head].Shift})
}

// sortPending puts each pending list in its class, and gives each new class a Diagonal.
func (l *lifter) sortPending() {
	l.burst.Flush()
	if len(l.pending) == 0 {
		return
	}
	l.starts = l.starts[:0]
	for _, p := range l.pending {
		r := &l.ranges[p.head]
		l.starts = append(l.starts, r.Copies[0].Base()+r.Shift-seed.ClassMargin)
		l.burst.Add(unsafe.Pointer(&l.Text.Segments[r.Copies[0].Segment()]), 0)
	}
	l.burst.Flush()
	l.Text.WantAll(l.starts, l.States[l.pending[0].readStrand].Len()+2*seed.ClassMargin)
	for i := range l.pending {
		p := &l.pending[i]
		start, segment := l.starts[i]+seed.ClassMargin, l.ranges[p.head].Copies[0].Segment()
		class := l.classes.find(p.readStrand, placeKey(segment, start)).class
		if class == 0 {
			class = l.classByText(p, segment, start)
			l.classes.add(p.readStrand, placeKey(segment, start), class)
		}
		if class != p.head {
			l.ranges[p.tail].next, l.ranges[class].next = l.ranges[class].next, p.head
		}
	}
	l.pending = l.pending[:0]
}

// classByText returns the class that has the text of a pending list's first place. If none does, the list starts one.
func (l *lifter) classByText(p *pendingClass, segment int32, start int) int32 {
	t := &l.States[p.readStrand]
	length := t.Len() + 2*seed.ClassMargin
	window := l.Text.Window(l.windows.Take(dna.WordsFor(length)), &l.Text.Segments[segment], start-seed.ClassMargin, length)
	key := textKey(dna.Hash(window, length))
	if class := l.classes.find(p.readStrand, key).class; class != 0 {
		return class
	}
	l.classes.add(p.readStrand, key, p.head)
	l.AddWindow(t, int(segment), start, p.seed, window)
	return p.head
}

// class returns the class of a diagonal, or 0 if it has none.
func (l *lifter) class(readStrand dna.ReadStrand, segment int32, start int) int32 {
	return l.classes.find(readStrand, placeKey(segment, start)).class
}

// classify gives a diagonal that was found without a seed the class that has its text, if there is one, and returns that.
func (l *lifter) classify(readStrand dna.ReadStrand, segment int32, start int) int32 {
	length := l.States[readStrand].Len() + 2*seed.ClassMargin
	l.window = l.Text.Window(l.window, &l.Text.Segments[segment], start-seed.ClassMargin, length)
	class := l.classes.find(readStrand, textKey(dna.Hash(l.window, length))).class
	if class != 0 {
		l.classes.add(readStrand, placeKey(segment, start), class)
	}
	return class
}
