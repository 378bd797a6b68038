package seed

import (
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

type lifter struct {
	// ranges holds linked lists. Its first element is not used. A class is named by the head of its list.
	ranges  []CopyRange
	classes classTable
	pending []pendingClass
	starts  []int
	windows mem.Pool[dna.Word]
	burst   mem.Prefetcher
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
	groups, copies := s.Text.Tiling.Bucket(at.position)
	first := 0
	from, shift, pure := at.diagonal-origin-ClassMargin, genome.Shift(at.diagonal, at.position), -1
	to := from + t.Len() + 2*ClassMargin
	for _, g := range groups {
		if g.Start() > here {
			break
		}
		end := first + g.Count()
		switch {
		case g.End() <= here || g.Start() <= below || g.End() > above:
		case g.Pure(from, to) && pure >= 0:
			s.lifter.join(&s.lifter.pending[pure], copies[first:end])
		case g.Alike(from, to):
			if g.Pure(from, to) {
				pure = len(s.lifter.pending)
			}
			s.lifter.queue(track, CopyRange{Copies: copies[first:end], Shift: shift}, seed)
		default:
			for one := first; one < end; one++ {
				s.lifter.queue(track, CopyRange{Copies: copies[one : one+1], Shift: shift}, seed)
			}
		}
		first = end
	}
	if len(s.lifter.pending) >= 32 {
		s.sortPending()
	}
}

func (l *lifter) queue(track dna.Track, r CopyRange, seed proof.Span) {
	l.burst.Add(unsafe.Pointer(&r.Copies[0]), 0)
	l.pending, l.ranges = append(l.pending, pendingClass{track, int32(len(l.ranges)), int32(len(l.ranges)), seed}), append(l.ranges, r)
}

// join adds more copies of the same bucket to a list.
func (l *lifter) join(p *pendingClass, copies []genome.Copy) {
	tail := &l.ranges[p.tail]
	if n := len(tail.Copies); cap(tail.Copies)-n == cap(copies) { // they follow at once
		tail.Copies = tail.Copies[:n+len(copies)]
		return
	}
	tail.next, p.tail = int32(len(l.ranges)), int32(len(l.ranges))
	l.ranges = append(l.ranges, CopyRange{Copies: copies, Shift: tail.Shift})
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
	source := s.Text.Tiling.SourceOf(diagonal + int(span.Start))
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

// EachCopy visits the copies of a position of the core. It gives the text position that lies there as start does in the core.
// Where visit says that the length bases from that on, with margin to each side, are of no use, it leaves out the copies that are the same.
func (s *Seeder) EachCopy(position, start, length, margin int, visit func(segment, start int) (useful bool)) {
	groups, copies := s.Text.Tiling.Bucket(position)
	origin := position >> genome.BucketShift << genome.BucketShift
	from, to, shift, pureIsUseless := start-origin-margin, start-origin+length+margin, genome.Shift(start, position), false
	for _, g := range groups {
		for i := 0; i < g.Count() && g.Holds(position-origin) && (!pureIsUseless || !g.Pure(from, to)); i++ {
			if !visit(int(copies[i].Segment()), copies[i].Base()+shift) && g.Alike(from, to) {
				pureIsUseless = pureIsUseless || g.Pure(from, to)
				break
			}
		}
		copies = copies[g.Count():]
	}
}
