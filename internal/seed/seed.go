// Package seed finds where pieces of reads occur exactly, a batch at a time.
//
// It keeps the account that proofs rest on. A piece is resolved once the
// diagonal of each of its occurrences is known. An alignment with fewer edits
// than there are disjoint resolved pieces leaves one of them whole, and so runs
// along a known diagonal.
package seed

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Span is the query's bases from Start up to End.
type Span struct {
	Start, End int32
}

// Len returns the number of bases.
func (s Span) Len() int { return int(s.End - s.Start) }

// A Piece is a span that occurs in the text, and the rows at which it does.
type Piece struct {
	Span
	Rows fm.Interval
}

// A Diagonal is an ungapped placement of a whole query.
type Diagonal struct {
	// Start is the text position of the query's first base. It may lie outside the segment.
	Start   int
	Segment int32
	// Mismatches counts the bits of the diagonal's mask.
	Mismatches int32
	// Seed is the piece that led here.
	Seed Span
	mask int
}

// A Track is the search for one strand of one read.
type Track struct {
	*dna.Query
	// Open holds the pieces that were cut but are not resolved.
	Open      []Piece
	Diagonals []Diagonal
	// resolved is in descending order of Start.
	resolved []Span
	// Repetitive says that a piece has needed many more bases than usual to become rare.
	Repetitive bool
	// Cutting says how the next pieces are cut.
	Cutting
}

// Proved returns the number of disjoint resolved pieces: every alignment of the
// whole query with fewer edits has a base pair on one of the Diagonals.
func (t *Track) Proved() (pieces int) {
	limit := int32(t.Len())
	for _, span := range t.resolved {
		if span.End <= limit {
			pieces, limit = pieces+1, span.Start
		}
	}
	return pieces
}

// Support is Proved for the pieces that avoid the marked bases. With mirrored,
// the marks are those of the other strand.
func (t *Track) Support(flaws dna.Mask, mirrored bool) (pieces int) {
	length := int32(t.Len())
	limit := length
	for _, span := range t.resolved {
		start, end := span.Start, span.End
		if mirrored {
			start, end = length-end, length-start
		}
		if span.End <= limit && flaws.Clean(int(start), int(end)) {
			pieces, limit = pieces+1, span.Start
		}
	}
	return pieces
}

// A Seeder searches a batch of queries. It is not safe for concurrent use.
type Seeder struct {
	Text *genome.Reader
	// Tracks holds read i at 2i and its reverse complement at 2i+1.
	Tracks []Track
	// Specific is the length at which a match is unlikely to be chance.
	Specific int

	cursor   *fm.Cursor
	locator  Locator
	codes    []byte
	searches []fm.Search
	owners   []owner
	cutting  []int32
	known    diagonalSet
	window   []dna.Word
	masks    []uint64

	pieces    mem.Pool[Piece]
	spans     mem.Pool[Span]
	diagonals mem.Pool[Diagonal]
}

// New returns a Seeder for a genome.
func New(g *genome.Genome) *Seeder {
	s := &Seeder{Text: genome.NewReader(g, g.FM.Rows), cursor: &fm.Cursor{Index: &g.FM}, Specific: max(12, (bits.Len(uint(g.FM.Rows))+7)/2)}
	s.locator = s.NewLocator(func(m *Match, segment, start int) {
		s.Add(int(m.Track), segment, start, Span{m.End - m.Length, m.End})
	})
	return s
}

// Crowding is 0 outside repeats. In one, it is how many times longer than usual
// the track's resolved pieces are, in thirds and at least 6: a measure of how many
// close copies there are.
func (s *Seeder) Crowding(t *Track) int {
	if !t.Repetitive {
		return 0
	}
	return max(3*t.Len()/(max(t.Proved(), 1)*s.Specific), 6)
}

// Cursor returns the Seeder's cursor on the FM-index.
func (s *Seeder) Cursor() *fm.Cursor { return s.cursor }

// Reset starts a batch.
func (s *Seeder) Reset(queries *dna.Queries) {
	s.pieces.Reset()
	s.spans.Reset()
	s.diagonals.Reset()
	s.known.reset()
	s.codes, s.masks = queries.Codes, s.masks[:0]
	s.Tracks = mem.Resize(s.Tracks, len(queries.Strands))
	for i := range s.Tracks {
		s.Tracks[i] = Track{Query: &queries.Strands[i], Open: s.pieces.Take(4)[:0], resolved: s.spans.Take(8)[:0]}
	}
}

// Scoped runs do, and then frees what the tracks gained meanwhile. Those that gained anything must not be used again.
func (s *Seeder) Scoped(do func()) {
	pieces, spans, diagonals, masks := s.pieces.Mark(), s.spans.Mark(), s.diagonals.Mark(), len(s.masks)
	do()
	s.pieces.Release(pieces)
	s.spans.Release(spans)
	s.diagonals.Release(diagonals)
	s.masks = s.masks[:masks]
}

// Mask returns where a track's query does not match on one of its diagonals.
func (s *Seeder) Mask(t *Track, d *Diagonal) dna.Mask { return s.masks[d.mask : d.mask+len(t.Accepts)] }

// Add notes a diagonal of a track, and says whether it is new.
func (s *Seeder) Add(track, segment, start int, seed Span) bool {
	const listed = 8 // the first few are looked for in the list, and only the rest in the set
	t := &s.Tracks[track]
	for i := range min(len(t.Diagonals), listed) {
		if d := &t.Diagonals[i]; d.Start == start && int(d.Segment) == segment {
			return false
		}
	}
	if len(t.Diagonals) >= listed && !s.Novel(track, segment, start) {
		return false
	}
	*s.diagonals.Extend(&t.Diagonals) = s.Compare(t, segment, start, seed)
	return true
}

// Novel says whether this is the batch's first call for a diagonal.
func (s *Seeder) Novel(track, segment, start int) bool {
	return s.known.add(track, start, s.Text.Segments[segment].Start)
}

// Compare compares a track's query with the text from start on.
func (s *Seeder) Compare(t *Track, segment, start int, seed Span) Diagonal {
	d := Diagonal{Start: start, Segment: int32(segment), Seed: seed, mask: len(s.masks)}
	s.masks = mem.Resize(s.masks, d.mask+len(t.Accepts))
	s.window = s.Text.Window(s.window, &s.Text.Segments[segment], start, t.Len())
	d.Mismatches = int32(t.Compare(s.window, s.masks[d.mask:]))
	return d
}

func (s *Seeder) markResolved(t *Track, span Span) {
	s.spans.Extend(&t.resolved)
	i := len(t.resolved) - 1
	for ; i > 0 && t.resolved[i-1].Start < span.Start; i-- {
		t.resolved[i] = t.resolved[i-1]
	}
	t.resolved[i] = span
}
