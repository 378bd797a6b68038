package seed

import (
	"math"
	"slices"
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
)

// In a collection a row gives a position in the core, which stands for a place in each genome that
// copies it. Those places are sorted into classes, whose text is the same under the query and for
// ClassMargin bases to each side. Only one place of each class becomes a Diagonal, so the work for a
// read follows the number of different sequences there, not the number of genomes.

// ClassMargin is how far past the query's ends the places of a class are alike.
const ClassMargin = dna.Diagonals / 2

// A CopyRange is some copies of a bucket. The query starts at each one's base plus Shift.
type CopyRange struct {
	Copies []genome.Copy
	Shift  int
	// next is the class's next range, or 0.
	next int32
}

// A lifting is a piece whose copies have been sorted: it starts at a position of the core, on a diagonal of it.
type lifting struct {
	position, diagonal int
}

// A pendingClass is a list of ranges that are alike, and wait to be compared with the known classes.
type pendingClass struct {
	track      dna.Track
	head, tail int32
	seed       proof.Span
}

// A deferral is copies that are known to be worse than others, and are looked at only if their genome comes to matter.
type deferral struct {
	CopyRange
	seed proof.Span
}

type lifter struct {
	// ranges holds linked lists. Its first element is not used. A class is named by the head of its list.
	ranges       []CopyRange
	classes      classTable
	pending      []pendingClass
	starts       []int
	windows      mem.Pool[dna.Word]
	burst        mem.Prefetcher
	mask         dna.Mask
	pure, others []groupRun
}

func (l *lifter) reset() {
	l.ranges = append(l.ranges[:0], CopyRange{})
	l.classes.reset()
	l.windows.Reset()
}

// lift sorts the copies of a piece, but for those that another piece on its diagonal has brought already.
func (s *Seeder) lift(track dna.Track, at lifting, seed proof.Span) {
	t, origin := &s.Ledgers[track], at.position>>genome.BucketShift<<genome.BucketShift
	here, below, above := at.position-origin, -1, 1<<genome.BucketShift
	for _, earlier := range t.lifted {
		if position := earlier.position - origin; earlier.diagonal == at.diagonal && position <= here {
			below = max(below, position)
		} else if earlier.diagonal == at.diagonal {
			above = min(above, position)
		}
	}
	*s.liftings.Extend(&t.lifted) = at
	groups, copies := s.Text.Phrases.Bucket(at.position)
	start, shift, pure := at.diagonal-origin, genome.Shift(at.diagonal, at.position), -1
	end := start + t.Len()
	same, flawed := s.compareWithCore(t, at.diagonal)
	l := &s.lifter
	l.sift(groups, sieve{here: here, below: below, above: above, pureStart: start - same, pureEnd: end + same})
	// The first group that is pure over the margins stands for those that are as good.
	if at := slices.IndexFunc(l.pure, func(r groupRun) bool { return r.Pure(start-ClassMargin, end+ClassMargin) }); at >= 0 {
		l.pure[0], l.pure[at], pure = l.pure[at], l.pure[0], len(l.pending)
		l.queue(track, CopyRange{Copies: copies[l.pure[0].first:l.pure[0].end], Shift: shift}, seed)
		for _, r := range l.pure[1:] {
			l.join(&l.pending[pure], copies[r.first:r.end])
		}
	} else {
		l.sift(groups, sieve{here: here, below: below, above: above, pureStart: math.MinInt})
	}
	for _, g := range l.others {
		r := CopyRange{Copies: copies[g.first:g.end], Shift: shift}
		switch first, last := g.PureRange(); {
		case !g.Alike(start-ClassMargin, end+ClassMargin):
			for one := range r.Copies {
				l.queue(track, CopyRange{Copies: r.Copies[one : one+1], Shift: shift}, seed)
			}
		case pure >= 0 && s.Defer && first < last && (first > start || last < end) && first <= start+int(flawed.Start) && start+int(flawed.End) <= last:
			*s.deferrals.Extend(&t.deferred) = deferral{r, seed}
		default:
			l.queue(track, r, seed)
		}
	}
	if len(s.lifter.pending) >= 24 {
		s.sortPending()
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
		if end += int32(g.Count()); g.Start() > s.here {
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
func (s *Seeder) compareWithCore(t *Ledger, diagonal int) (margin int, flawed proof.Span) {
	s.window, s.lifter.mask = s.Text.Core(s.window, diagonal, t.Len()), mem.Resize(s.lifter.mask, len(t.Accepts))
	if t.Compare(s.window, s.lifter.mask) > s.Gapless || !s.Defer {
		margin = ClassMargin
	}
	return margin, proof.Span{Start: int32(s.lifter.mask.Next(0, t.Len()) - margin), End: int32(s.lifter.mask.CleanFrom(0, t.Len()) + margin)}
}

// Recall makes diagonals of a read's deferred copies that have a place in the segments from first up to end,
// and says whether there were any. Call Flush before using them.
func (s *Seeder) Recall(read int, first, end int32) (some bool) {
	for _, track := range dna.TracksOf(read) {
		t := &s.Ledgers[track]
		kept := t.deferred[:0]
		for _, d := range t.deferred {
			if len(genome.FirstIn(d.Copies, first, end)) > 0 {
				s.lifter.queue(track, d.CopyRange, d.seed)
				some = true
			} else {
				kept = append(kept, d)
			}
		}
		t.deferred = kept
	}
	return some
}

func (l *lifter) queue(track dna.Track, r CopyRange, seed proof.Span) {
	l.burst.Add(unsafe.Pointer(&r.Copies[0]), 0)
	l.pending, l.ranges = append(l.pending, pendingClass{track, int32(len(l.ranges)), int32(len(l.ranges)), seed}), append(l.ranges, r)
}

// join adds more copies of the same bucket to a list.
func (l *lifter) join(p *pendingClass, copies []genome.Copy) {
	l.ranges[p.tail].next, p.tail = int32(len(l.ranges)), int32(len(l.ranges))
	l.ranges = append(l.ranges, CopyRange{Copies: copies, Shift: l.ranges[p.head].Shift})
}

// sortPending puts each pending list in its class, and gives each new class a Diagonal.
func (s *Seeder) sortPending() {
	l := &s.lifter
	if l.burst.Flush(); len(l.pending) == 0 {
		return
	}
	l.starts = l.starts[:0]
	for _, p := range l.pending {
		r := &l.ranges[p.head]
		l.starts = append(l.starts, r.Copies[0].Base()+r.Shift-ClassMargin)
		l.burst.Add(unsafe.Pointer(&s.Text.Segments[r.Copies[0].Segment()]), 0)
	}
	l.burst.Flush()
	s.Text.WantAll(l.starts, s.Ledgers[l.pending[0].track].Len()+2*ClassMargin)
	for i := range l.pending {
		p := &l.pending[i]
		start, segment := l.starts[i]+ClassMargin, l.ranges[p.head].Copies[0].Segment()
		class := l.classes.find(p.track, placeKey(segment, start)).class
		if class == 0 {
			class = s.classByText(p, segment, start)
			l.classes.add(p.track, placeKey(segment, start), class)
		}
		if class != p.head {
			l.ranges[p.tail].next, l.ranges[class].next = l.ranges[class].next, p.head
		}
	}
	l.pending = l.pending[:0]
}

// classByText returns the class that has the text of a pending list's first place. If none does, the list starts one.
func (s *Seeder) classByText(p *pendingClass, segment int32, start int) int32 {
	l, t := &s.lifter, &s.Ledgers[p.track]
	length := t.Len() + 2*ClassMargin
	window := s.Text.Window(l.windows.Take(dna.WordsFor(length)), &s.Text.Segments[segment], start-ClassMargin, length)
	key := textKey(dna.Hash(window, length))
	if class := l.classes.find(p.track, key).class; class != 0 {
		return class
	}
	l.classes.add(p.track, key, p.head)
	s.window = dna.Slice(s.window, window, ClassMargin, t.Len())
	*s.diagonals.Extend(&t.Diagonals) = s.compareWindow(t, int(segment), start, p.seed)
	*s.surroundings.Extend(&t.Surroundings) = window
	return p.head
}

// Lift treats a place that was found without a seed as if the query's bases of a span had been located
// there, so that the other genomes' versions of it become diagonals too. Call Flush before using them.
func (s *Seeder) Lift(track dna.Track, diagonal int, span proof.Span) {
	source := s.Text.Phrases.SourceOf(diagonal + int(span.Start))
	s.lift(track, lifting{source, source - int(span.Start)}, span)
}

// Class returns the class of a diagonal, or 0 if it has none.
func (s *Seeder) Class(track dna.Track, segment int32, start int) int32 {
	return s.lifter.classes.find(track, placeKey(segment, start)).class
}

// Classify gives a diagonal that was found without a seed the class that has its text, if there is one, and returns that.
func (s *Seeder) Classify(track dna.Track, segment int32, start int) int32 {
	length := s.Ledgers[track].Len() + 2*ClassMargin
	s.window = s.Text.Window(s.window, &s.Text.Segments[segment], start-ClassMargin, length)
	class := s.lifter.classes.find(track, textKey(dna.Hash(s.window, length))).class
	if class != 0 {
		s.lifter.classes.add(track, placeKey(segment, start), class)
	}
	return class
}

// NextRange returns a class's first range, and the rest of the class, or 0. A copy may be in several ranges.
func (s *Seeder) NextRange(class int32) (r *CopyRange, rest int32) {
	r = &s.lifter.ranges[class]
	return r, r.next
}
