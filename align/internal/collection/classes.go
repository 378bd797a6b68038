package collection

import (
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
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

// A pendingClass is a list of ranges that are alike, and wait to be compared with the known classes.
type pendingClass struct {
	readStrand dna.ReadStrand
	head, tail int32
	seed       proof.Span
}

func (l *lifter) queue(readStrand dna.ReadStrand, r copyRange, span proof.Span) {
	l.burst.Add(unsafe.Pointer(&r.Copies[0]), 0)
	list := int32(len(l.ranges))
	l.pending = append(l.pending, pendingClass{readStrand: readStrand, head: list, tail: list, seed: span})
	l.ranges = append(l.ranges, r)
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
		class := l.class(p.readStrand, segment, start)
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
	class := l.classes.find(readStrand, placeKey(segment, start)).class
	return max(class, -class)
}

// classify gives a diagonal that was found without a seed the class that has its text, if there is one, and returns that.
func (l *lifter) classify(readStrand dna.ReadStrand, segment int32, start int) int32 {
	length := l.States[readStrand].Len() + 2*seed.ClassMargin
	l.window = l.Text.Window(l.window, &l.Text.Segments[segment], start-seed.ClassMargin, length)
	class := l.classes.find(readStrand, textKey(dna.Hash(l.window, length))).class
	if class != 0 {
		l.classes.add(readStrand, placeKey(segment, start), -class)
	}
	return class
}
