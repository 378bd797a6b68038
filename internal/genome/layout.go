package genome

import (
	"math/bits"
	"slices"
	"sort"
)

// A Contig is one sequence of the reference.
type Contig struct {
	Name   string
	Length int
	MD5    [16]byte
	// Alt says that it is another version of a stretch of the primary assembly.
	Alt bool
	// Spellings are in order.
	Spellings []Spelling
}

// A Spelling is a stretch of a contig in which the FASTA has another letter than the text: U for each T, or
// one of '-', '*' and '.' for each N. Only the tag MD needs it.
type Spelling struct {
	Start, End int32
	Letter     byte
}

// A Segment is a stretch of a contig that the text holds. A contig is one
// segment, unless the middles of long runs of N were left out of it.
type Segment struct {
	// Start and End are text positions.
	Start, End int
	Contig     int32
	// Offset is where in the contig the segment starts.
	Offset int32
}

// InContig turns a text position into one in the segment's contig.
func (s *Segment) InContig(position int) int { return position - s.Start + int(s.Offset) }

// A Run is a stretch of one letter other than A, C, G and T. The text holds
// pseudo-random filler there, which may add candidates but never matches.
type Run struct {
	Start  int
	Length int32
	Letter byte
}

// End returns the text position after the run.
func (r Run) End() int { return r.Start + int(r.Length) }

// Flank is how much of each end of a long run of N the text keeps. No
// exhaustive search or proof reaches further into one.
const Flank = 256

// A Layout says how contigs lie in the text: their segments follow each other
// from position 0, and padding that belongs to no contig closes the circle.
type Layout struct {
	Contigs  []Contig
	Segments []Segment
	Runs     []Run
	// GenomeOf has the number of each segment's genome.
	GenomeOf []int32

	segments, runs directory
	hasAlts        bool
}

// Prepare readies the layout for lookups, once its lists are complete.
func (l *Layout) Prepare() {
	l.GenomeOf = make([]int32, len(l.Segments))
	l.hasAlts = slices.ContainsFunc(l.Contigs, func(c Contig) bool { return c.Alt })
	l.segments = newDirectory(len(l.Segments), l.End(), func(i int) int { return l.Segments[i].End })
	l.runs = newDirectory(len(l.Runs), l.End(), func(i int) int { return l.Runs[i].End() })
}

// SetAlts makes the named contigs the only ALT contigs, and returns each name that is no contig once.
func (l *Layout) SetAlts(names []string) (unknown []string) {
	pending := make(map[string]bool, len(names))
	for _, name := range names {
		pending[name] = true
	}
	l.hasAlts = false
	for i := range l.Contigs {
		contig := &l.Contigs[i]
		contig.Alt = pending[contig.Name]
		l.hasAlts = l.hasAlts || contig.Alt
		delete(pending, contig.Name)
	}
	for _, name := range names {
		if pending[name] {
			unknown = append(unknown, name)
			delete(pending, name)
		}
	}
	return unknown
}

// HasAlts says whether any contig is an ALT contig.
func (l *Layout) HasAlts() bool { return l.hasAlts }

// OnAlt says whether a segment belongs to an ALT contig.
func (l *Layout) OnAlt(segment int32) bool {
	return l.hasAlts && l.Contigs[l.Segments[segment].Contig].Alt
}

// Annotated says whether any contig has more to it than the first version of the format holds.
func (l *Layout) Annotated() bool {
	return slices.ContainsFunc(l.Contigs, func(c Contig) bool { return c.Alt || len(c.Spellings) > 0 })
}

// spelled returns a letter of the text as the FASTA has it.
func (l *Layout) spelled(segment *Segment, position int, letter byte) byte {
	list, at := l.Contigs[segment.Contig].Spellings, int32(segment.InContig(position))
	i := sort.Search(len(list), func(i int) bool { return list[i].End > at })
	if i < len(list) && list[i].Start <= at && (letter == 'T' || list[i].Letter != 'U') {
		return list[i].Letter
	}
	return letter
}

// End returns the text position at which the padding starts.
func (l *Layout) End() int { return l.Segments[len(l.Segments)-1].End }

// SegmentAt returns the number of the segment that holds a text position, or
// len(Segments) for the padding.
func (l *Layout) SegmentAt(position int) int {
	first, last := l.segments.bounds(position)
	if first == last {
		return first
	}
	return first + sort.Search(last-first, func(i int) bool { return l.Segments[first+i].End > position })
}

// RunsIn returns the runs that overlap the text from start up to end.
func (l *Layout) RunsIn(start, end int) []Run {
	first, last := l.runs.bounds(start)
	if first == len(l.Runs) || l.Runs[first].Start >= end {
		return nil
	}
	runs := l.Runs[first+sort.Search(last-first, func(i int) bool { return l.Runs[first+i].End() > start }):]
	count := 0
	for count < len(runs) && runs[count].Start < end {
		count++
	}
	return runs[:count]
}

// SegmentsIn returns the segments that overlap a contig from start up to end.
func (l *Layout) SegmentsIn(contig, start, end int) []Segment {
	after := func(position int, of func(*Segment) int) int {
		return sort.Search(len(l.Segments), func(i int) bool {
			s := &l.Segments[i]
			return int(s.Contig) > contig || int(s.Contig) == contig && s.InContig(of(s)) > position
		})
	}
	first := after(start, func(s *Segment) int { return s.End })
	return l.Segments[first:max(first, after(end-1, func(s *Segment) int { return s.Start }))]
}

// A directory narrows the search for the first of some sorted stretches that
// ends after a position, usually to one.
type directory struct {
	first []int
	shift uint
}

func newDirectory(count, textLength int, end func(i int) int) directory {
	d := directory{shift: uint(bits.Len(uint(textLength / max(count, 2048))))}
	d.first = make([]int, textLength>>d.shift+3)
	i := 0
	for cell := range d.first {
		for i < count && end(i) <= cell<<d.shift {
			i++
		}
		d.first[cell] = i
	}
	return d
}

// bounds returns the least and the greatest that the answer can be.
func (d *directory) bounds(position int) (first, last int) {
	cell := min(max(position, 0)>>(d.shift&63), len(d.first)-2)
	return d.first[cell], d.first[cell+1]
}
