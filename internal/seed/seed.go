// Package seed finds where pieces of reads occur exactly, a batch at a time.
//
// Each strand of each read is a dna.Track, and has a Ledger. Cut divides a track into
// pieces by backward search, each as short as makes it rare; Tile cuts overlapping ones.
// A piece that occurs is open. Resolve locates the rows of the rarest, and each row gives
// a Diagonal: the whole query laid on the text, with its mismatches marked. A piece is
// resolved, and filed in the ledger's proof.Account, once all its rows are known: because
// it has none, because they were located, or because as many known diagonals match it.
// In a collection, one diagonal stands for all the genomes that are alike there (lift.go).
package seed

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
)

// A Piece is a span that occurs in the text, and the rows at which it does.
type Piece struct {
	proof.Span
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
	Seed proof.Span
	// mask is where in the seeder its mask starts. If hasUnknown, that of the Ns follows.
	mask       int32
	hasUnknown bool
}

// A Ledger is the search for one track.
type Ledger struct {
	*dna.Query
	proof.Account
	// Open holds the pieces that were cut but are not resolved.
	Open      []Piece
	Diagonals []Diagonal
	// Surroundings has, in a collection, the text of each diagonal with ClassMargin to each side, or nil.
	Surroundings [][]dna.Word
	lifted       []lifting
	deferred     []deferral
	known        diagonalSet
	// Died is the longest piece of the last cutting that ended because it occurs nowhere.
	Died proof.Span
	// Cutting says how the next pieces are cut.
	Cutting
}

// A Seeder searches a batch of queries. It is not safe for concurrent use.
type Seeder struct {
	Text *genome.Reader
	// Ledgers has one for each track.
	Ledgers []Ledger
	// Specific is the length at which a match is unlikely to be chance.
	Specific int
	// Defer, in a collection, puts off the places that are worse than others until Recall. Gapless is
	// how many mismatches cost less than any gap.
	Defer   bool
	Gapless int

	cursor   *fm.Cursor
	locator  Locator
	codes    []byte
	searches []fm.Search
	owners   []owner
	window   []dna.Word
	masks    []uint64

	lifter lifter
	// redundancy multiplies every limit on rows.
	redundancy   int
	longestPiece int32

	deferrals    mem.Pool[deferral]
	surroundings mem.Pool[[]dna.Word]
	liftings     mem.Pool[lifting]
	keys         mem.Pool[uint64]
	pieces       mem.Pool[Piece]
	spans        mem.Pool[proof.Span]
	diagonals    mem.Pool[Diagonal]
}

// New returns a Seeder for a genome.
func New(g *genome.Genome) *Seeder {
	s := &Seeder{Text: genome.NewReader(g, g.FM.Rows), cursor: &fm.Cursor{Index: &g.FM}, Specific: SpecificFor(g.FM.Rows), longestPiece: g.LongestSeed}
	s.locator = s.NewLocator(func(m *Match, segment, start int) bool { return s.Add(m.Track, segment, start, m.span()) })
	if g.Converted {
		s.Specific = s.Specific * tuning.ConvertedPercent / 100
	}
	if s.redundancy = 1; g.Phrases != nil {
		s.redundancy, s.locator.lifts = g.Redundancy, true
	}
	return s
}

// Divert sends every occurrence that Resolve locates to a visitor, as NewLocator describes, instead of making diagonals.
func (s *Seeder) Divert(visit func(m *Match, segment, start int) (useful bool)) {
	s.locator = s.NewLocator(visit)
}

// Lifted returns how many pieces of a read have been lifted to a collection's genomes.
func (s *Seeder) Lifted(read int) int {
	tracks := dna.TracksOf(read)
	return len(s.Ledgers[tracks[0]].lifted) + len(s.Ledgers[tracks[1]].lifted)
}

// Cursor returns the Seeder's cursor on the FM-index.
func (s *Seeder) Cursor() *fm.Cursor { return s.cursor }

// Reset starts a batch.
func (s *Seeder) Reset(queries *dna.Queries) {
	s.lifter.reset()
	s.liftings.Reset()
	s.deferrals.Reset()
	s.surroundings.Reset()
	s.pieces.Reset()
	s.spans.Reset()
	s.diagonals.Reset()
	s.keys.Reset()
	s.codes, s.masks = queries.Codes, s.masks[:0]
	s.Ledgers = mem.Resize(s.Ledgers, len(queries.Strands))
	for i := range s.Ledgers {
		s.Ledgers[i] = Ledger{
			Query: &queries.Strands[i], Open: s.pieces.Take(4)[:0],
			Account: proof.Account{Resolved: s.spans.Take(8)[:0], Bases: int32(queries.Strands[i].Len()), Specific: int32(s.Specific)},
		}
	}
}

// Scoped runs do, and then frees what the tracks gained meanwhile. Those that gained anything must not be used again.
func (s *Seeder) Scoped(do func()) {
	pieces, spans, diagonals, masks := s.pieces.Mark(), s.spans.Mark(), s.diagonals.Mark(), len(s.masks)
	keys := s.keys.Mark()
	do()
	s.keys.Release(keys)
	s.pieces.Release(pieces)
	s.spans.Release(spans)
	s.diagonals.Release(diagonals)
	s.masks = s.masks[:masks]
}

// Mask returns where a track's query does not match on one of its diagonals.
func (s *Seeder) Mask(t *Ledger, d *Diagonal) dna.Mask { return s.masks[d.mask:][:len(t.Accepts)] }

// Unknown returns where the query or the text has an N on a diagonal, or nil if nowhere.
func (s *Seeder) Unknown(t *Ledger, d *Diagonal) dna.Mask {
	if !d.hasUnknown {
		return nil
	}
	return s.masks[int(d.mask)+len(t.Accepts):][:len(t.Accepts)]
}

// Add notes a diagonal of a track, and says whether it is new.
func (s *Seeder) Add(track dna.Track, segment, start int, seed proof.Span) bool {
	const listed = 8 // the first few are looked for in the list, and only the rest in the set
	t := &s.Ledgers[track]
	if s.locator.lifts && s.Class(track, int32(segment), start) != 0 {
		return false
	}
	for i := range min(len(t.Diagonals), listed) {
		if d := &t.Diagonals[i]; d.Start == start && int(d.Segment) == segment {
			return false
		}
	}
	if len(t.Diagonals) >= listed && !s.Novel(track, segment, start) {
		return false
	}
	*s.diagonals.Extend(&t.Diagonals) = s.Compare(t, segment, start, seed)
	if s.locator.lifts {
		*s.surroundings.Extend(&t.Surroundings) = nil
	}
	return true
}

// Novel says whether this is the batch's first call for a diagonal.
func (s *Seeder) Novel(track dna.Track, segment, start int) bool {
	return s.Ledgers[track].known.add(&s.keys, start, s.Text.Segments[segment].Start)
}

// Compare compares a track's query with the text from start on.
func (s *Seeder) Compare(t *Ledger, segment, start int, seed proof.Span) Diagonal {
	if text := s.Text.Packed(&s.Text.Segments[segment], start, t.Len()); text.Planes != nil && t.Plain {
		mask := len(s.masks)
		s.masks = mem.Resize(s.masks, mask+len(t.Accepts))
		return Diagonal{Start: start, Segment: int32(segment), Seed: seed, mask: int32(mask), Mismatches: int32(t.ComparePacked(text, s.masks[mask:]))}
	}
	s.window = s.Text.Window(s.window, &s.Text.Segments[segment], start, t.Len())
	return s.compareWindow(t, segment, start, seed)
}

func (s *Seeder) compareWindow(t *Ledger, segment, start int, seed proof.Span) Diagonal {
	d := Diagonal{Start: start, Segment: int32(segment), Seed: seed, mask: int32(len(s.masks))}
	s.masks = mem.Resize(s.masks, len(s.masks)+len(t.Accepts))
	d.Mismatches = int32(t.Compare(s.window, s.masks[d.mask:]))
	void := uint64(0)
	for i := range s.window {
		void |= s.window[i].Void
	}
	if d.hasUnknown = void != 0 || !t.Plain; d.hasUnknown {
		for i, word := range s.window {
			s.masks = append(s.masks, t.Accepts[i].Unknown(word))
		}
	}
	return d
}

func (s *Seeder) markResolved(t *Ledger, span proof.Span) {
	s.spans.Reserve(&t.Resolved)
	t.Resolve(span)
}
