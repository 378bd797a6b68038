// Package seed finds where seeds of reads occur exactly, a batch at a time.
//
// Each strand of each read is a dna.ReadStrand, and has a State. Cut divides a read strand into
// seeds by backward search, each as short as makes it rare; CutOverlapping cuts overlapping ones.
// A seed that occurs is open. Resolve locates the rows of the rarest, and each row gives
// a Diagonal: the whole query laid on the text, with its mismatches marked. A seed is
// resolved, and filed in the state's proof.Seeds, once all its rows are known: because
// it has none, because they were located, or because as many known diagonals match it.
package seed

import (
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
)

// A Seed is a span that occurs in the text, and the rows at which it does.
type Seed struct {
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
	// Seed is the seed that led here.
	Seed proof.Span
	// mask is where in the seeder its mask starts. If hasUnknown, that of the Ns follows.
	mask       int32
	hasUnknown bool
}

// A State is the search for one read strand.
type State struct {
	*dna.Query
	proof.Seeds
	// Open holds the seeds that were cut but are not resolved.
	Open      []Seed
	Diagonals []Diagonal
	// Surroundings has, for the diagonals from AddWindow, their text with ClassMargin to each side.
	Surroundings [][]dna.Word
	known        diagonalSet
	// Died is the longest seed of the last partition that ended because it occurs nowhere.
	Died proof.Span
	// Frequent is the length of the longest seed so far that was not rare, or was not until its last base.
	Frequent int32
	// Partition says how the next seeds are cut.
	Partition
}

// Rarest returns up to so many of the open seeds, those with the fewest rows.
func (t *State) Rarest(most int) []Seed {
	slices.SortStableFunc(t.Open, func(a, b Seed) int { return a.Rows.Len() - b.Rows.Len() })
	return t.Open[:min(len(t.Open), most)]
}

// A Seeder searches a batch of queries. It is not safe for concurrent use.
type Seeder struct {
	Text *genome.Reader
	// States has one for each read strand.
	States []State
	// Specific is the length at which a match is unlikely to be chance.
	Specific int

	cursor            *fm.Cursor
	locator           *Locator
	codes             []byte
	searches          []fm.Search
	owners            []owner
	window            []dna.Word
	masks             []uint64
	running, starting []*Beam
	families          mem.Pool[proof.Family]

	// explain, unless nil, says whether all of a seed's rows are known without being located. The diagonals are then not one for each row.
	explain func(dna.ReadStrand, *Seed) bool
	// redundancy multiplies every limit on rows.
	redundancy  int
	longestSeed int32

	surroundings mem.Pool[[]dna.Word]
	keys         mem.Pool[uint64]
	seeds        mem.Pool[Seed]
	spans        mem.Pool[proof.Span]
	diagonals    mem.Pool[Diagonal]
}

// New returns a Seeder for a genome.
func New(g *genome.Genome) *Seeder {
	s := &Seeder{
		Text: genome.NewReader(g, g.FM.Rows), cursor: &fm.Cursor{Index: &g.FM},
		Specific: SpecificFor(g.FM.Rows), longestSeed: g.LongestSeed,
	}
	s.locator = s.NewLocator(func(m *Match, segment, start int) bool { return s.Add(m.ReadStrand, segment, start, m.Span()) })
	if g.Converted {
		s.Specific = s.Specific * convertedPercent / 100
	}
	s.redundancy = g.Redundancy
	return s
}

// Divert sends the rows that Resolve and Sample locate through another locator, instead of making a diagonal of each.
// Resolve first asks explain whether it can tell the places of a seed without that.
func (s *Seeder) Divert(l *Locator, explain func(dna.ReadStrand, *Seed) bool) {
	s.locator, s.explain = l, explain
}

// Cursor returns the Seeder's cursor on the FM-index.
func (s *Seeder) Cursor() *fm.Cursor { return s.cursor }

// Codes returns those of the batch's queries.
func (s *Seeder) Codes() []byte { return s.codes }

// Reset starts a batch.
func (s *Seeder) Reset(queries *dna.Queries) {
	s.surroundings.Reset()
	s.seeds.Reset()
	s.spans.Reset()
	s.diagonals.Reset()
	s.keys.Reset()
	s.families.Reset()
	s.codes, s.masks = queries.Codes, s.masks[:0]
	s.States = mem.Resize(s.States, len(queries.Strands))
	for i := range s.States {
		s.States[i] = State{
			Query: &queries.Strands[i], Open: s.seeds.Take(4)[:0],
			Seeds: proof.Seeds{Resolved: s.spans.Take(8)[:0], Bases: int32(queries.Strands[i].Len()), Specific: int32(s.Specific)},
		}
	}
}

// Scoped runs do, and then frees what the read strands gained meanwhile. Those that gained anything must not be used again.
func (s *Seeder) Scoped(do func()) {
	seeds, spans, diagonals, masks := s.seeds.Mark(), s.spans.Mark(), s.diagonals.Mark(), len(s.masks)
	keys, families := s.keys.Mark(), s.families.Mark()
	do()
	s.families.Release(families)
	s.keys.Release(keys)
	s.seeds.Release(seeds)
	s.spans.Release(spans)
	s.diagonals.Release(diagonals)
	s.masks = s.masks[:masks]
}

// Mask returns where a read strand's query does not match on one of its diagonals.
func (s *Seeder) Mask(t *State, d *Diagonal) dna.Mask { return s.masks[d.mask:][:len(t.Accepts)] }

// Unknown returns where the query or the text has an N on a diagonal, or nil if nowhere.
func (s *Seeder) Unknown(t *State, d *Diagonal) dna.Mask {
	if !d.hasUnknown {
		return nil
	}
	return s.masks[int(d.mask)+len(t.Accepts):][:len(t.Accepts)]
}

// Add notes a diagonal of a read strand, and says whether it is new.
func (s *Seeder) Add(readStrand dna.ReadStrand, segment, start int, seed proof.Span) bool {
	const listed = 8 // the first few are looked for in the list, and only the rest in the set
	t := &s.States[readStrand]
	for i := range min(len(t.Diagonals), listed) {
		if d := &t.Diagonals[i]; d.Start == start && int(d.Segment) == segment {
			return false
		}
	}
	if len(t.Diagonals) >= listed && !s.Novel(readStrand, segment, start) {
		return false
	}
	*s.diagonals.Extend(&t.Diagonals) = s.Compare(t, segment, start, seed)
	return true
}

// ClassMargin is how far past the query's ends a collection's places must be alike, for one diagonal to stand for them all.
const ClassMargin = dna.Diagonals / 2

// AddWindow notes a new diagonal whose text is at hand, with ClassMargin to each side.
func (s *Seeder) AddWindow(t *State, segment, start int, seed proof.Span, surroundings []dna.Word) {
	for len(t.Surroundings) < len(t.Diagonals) {
		*s.surroundings.Extend(&t.Surroundings) = nil
	}
	s.window = dna.Slice(s.window, surroundings, ClassMargin, t.Len())
	*s.diagonals.Extend(&t.Diagonals) = s.compareWindow(t, segment, start, seed)
	*s.surroundings.Extend(&t.Surroundings) = surroundings
}

// Novel says whether this is the batch's first call for a diagonal.
func (s *Seeder) Novel(readStrand dna.ReadStrand, segment, start int) bool {
	return s.States[readStrand].known.add(&s.keys, start, s.Text.Segments[segment].Start)
}

// Compare compares a read strand's query with the text from start on.
func (s *Seeder) Compare(t *State, segment, start int, seed proof.Span) Diagonal {
	if text := s.Text.Packed(&s.Text.Segments[segment], start, t.Len()); text.Planes != nil && t.Plain {
		mask := len(s.masks)
		s.masks = mem.Resize(s.masks, mask+len(t.Accepts))
		mismatches := int32(t.ComparePacked(text, s.masks[mask:]))
		return Diagonal{Start: start, Segment: int32(segment), Seed: seed, mask: int32(mask), Mismatches: mismatches}
	}
	s.window = s.Text.Window(s.window, &s.Text.Segments[segment], start, t.Len())
	return s.compareWindow(t, segment, start, seed)
}

func (s *Seeder) compareWindow(t *State, segment, start int, seed proof.Span) Diagonal {
	d := Diagonal{Start: start, Segment: int32(segment), Seed: seed, mask: int32(len(s.masks))}
	s.masks = mem.Resize(s.masks, len(s.masks)+len(t.Accepts))
	d.Mismatches = int32(t.Compare(s.window, s.masks[d.mask:]))
	void := uint64(0)
	for i := range s.window {
		void |= s.window[i].Void
	}
	d.hasUnknown = void != 0 || !t.Plain
	if d.hasUnknown {
		for i, word := range s.window {
			s.masks = append(s.masks, t.Accepts[i].Unknown(word))
		}
	}
	return d
}

func (s *Seeder) markResolved(t *State, span proof.Span) {
	s.spans.Reserve(&t.Resolved)
	t.Resolve(span)
}
