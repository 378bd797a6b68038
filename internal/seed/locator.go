package seed

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/proof"
)

// A Match is a string of the text that aligns to a part of a query.
type Match struct {
	Rows       fm.Interval
	ReadStrand dna.ReadStrand
	// Length is that of the string, and End is where that part of the query ends.
	Length, End int32
}

// Span returns the part of the query, if the string is an exact one.
func (m *Match) Span() proof.Span { return proof.Span{Start: m.End - m.Length, End: m.End} }

// A Locator turns matches into diagonals, many at a time.
type Locator struct {
	// Place takes the positions in the FM-index's text of some rows, of which row i belongs to Match(i).
	Place func(positions []int)

	seeder  *Seeder
	visit   func(m *Match, segment, start int) (useful bool)
	matches []Match
	rows    []int
	owners  []int32
}

// NewLocator returns a Locator that calls visit, in the order of the matches,
// with the text position of the query's first base, once for each segment that an
// occurrence overlaps. The text there is ready to be read. In a collection, a place that
// is of no use spares the visits to those that are the same to within ClassMargin of the query.
func (s *Seeder) NewLocator(visit func(m *Match, segment, start int) (useful bool)) *Locator {
	l := &Locator{seeder: s, visit: visit}
	l.Place = l.visitText
	if s.Text.Phrases != nil {
		l.Place = l.visitCopies
	}
	return l
}

// Match returns the match of one of the rows that are being placed.
func (l *Locator) Match(row int) *Match { return &l.matches[l.owners[row]] }

// Add queues a match. It may flush.
func (l *Locator) Add(m Match) {
	const capacity = 1 << 13
	l.matches = append(l.matches, m)
	for row := m.Rows.First; row < m.Rows.End; row++ {
		if len(l.rows) == capacity {
			l.Flush()
			l.matches = append(l.matches, m)
		}
		l.rows, l.owners = append(l.rows, row), append(l.owners, int32(len(l.matches)-1))
	}
}

// Flush visits all that is queued.
func (l *Locator) Flush() {
	l.seeder.cursor.Locate(l.rows)
	l.Place(l.rows)
	l.matches, l.rows, l.owners = l.matches[:0], l.rows[:0], l.owners[:0]
}

func (l *Locator) visitCopies(positions []int) {
	s := l.seeder
	s.Text.EachBucket(positions, func(i int) {
		m := l.Match(i)
		diagonal := positions[i] + int(m.Length-m.End)
		s.Text.EachCopy(positions[i], diagonal, s.States[m.ReadStrand].Len(), ClassMargin, func(segment, start int) bool {
			return l.visit(m, segment, start)
		})
	})
}

func (l *Locator) visitText(positions []int) {
	text, states := l.seeder.Text, l.seeder.States
	circle := text.Circle()
	text.Each(len(positions), func(i int) {
		m := l.Match(i)
		for positions[i]+int(m.Length) > circle { // it starts in the padding and wraps, or lies in the second converted text
			positions[i] -= circle
		}
		start := positions[i] + int(m.Length-m.End)
		text.Want(start, start+states[m.ReadStrand].Len())
	}, func(i int) {
		m := l.Match(i)
		end := positions[i] + int(m.Length)
		for segment := text.SegmentAt(positions[i]); segment < len(text.Segments) && text.Segments[segment].Start < end; segment++ {
			l.visit(m, segment, end-int(m.End))
		}
	})
}
