package genome

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/rindex"
)

// The text of an r-index has each segment after a separator, and then a separator. The reverse complement of all
// before that one follows. It has no filler: a letter that is no base is rindex.Unknown.

// RunLengthRows returns the length of that text.
func (l *Layout) RunLengthRows() int { return 2*(l.End()+len(l.Segments)) + 1 }

// AttachRunLength makes a genome the r-index that its RunWords and MemberWords describe.
func (g *Genome) AttachRunLength() (err error) {
	if _, sound := g.decodeMembers(mem.Cast[byte](g.MemberWords)); !sound {
		return errors.New("its list of genomes is inconsistent")
	}
	g.RunLength, err = rindex.Open(&g.Memory, g.RunWords, g.RunLengthRows())
	return err
}

// RefuseRunLength returns an error if the genome is an r-index, which cannot do some task.
func (g *Genome) RefuseRunLength(task string) error {
	if g.RunLength == nil {
		return nil
	}
	return fmt.Errorf(`a run-length index cannot %s: use one from "fmalign index --collection"`, task)
}

// PlaceOf returns where a string of an r-index's text lies in the layout, and on which strand.
func (l *Layout) PlaceOf(position, length int) (segment int32, start int, strand dna.Strand) {
	if rows := l.RunLengthRows(); position > rows/2 {
		position, strand = rows-position-length, dna.Reverse
	}
	number := l.segmentFrom(position)
	return int32(number), position - number - 1, strand
}

// segmentFrom returns the first segment that ends after a position of an r-index's first strand.
func (l *Layout) segmentFrom(position int) int {
	return sort.Search(len(l.Segments), func(i int) bool { return l.Segments[i].End+i+1 > position })
}

// DecodeLetters is Reader.AppendLetters on an r-index, for text within a segment.
func (g *Genome) DecodeLetters(letters []byte, start, end int) []byte {
	letters = mem.Resize(letters, len(letters)+end-start)
	added, cursor := letters[len(letters)-(end-start):], rindex.Cursor{Index: g.RunLength}
	cursor.Decode(added, start+g.SegmentAt(start)+1)
	for i, symbol := range added {
		added[i] = symbol - rindex.FirstBase
	}
	g.SpellCodes(added, start)
	return letters
}

// SpellCodes replaces the codes of the text from start on by the reference's own letters.
func (l *Layout) SpellCodes(codes []byte, start int) {
	for i, code := range codes {
		codes[i] = dna.Letters[code&3]
	}
	for _, run := range l.RunsIn(start, start+len(codes)) {
		for position := max(run.Start, start); position < min(run.End(), start+len(codes)); position++ {
			codes[position-start] = run.Letter
		}
	}
}

// VerifyRunLength checks an r-index against itself, and its separators and unknown letters against the layout.
func (g *Genome) VerifyRunLength(ctx context.Context, threads int) error {
	const base = rindex.FirstBase
	return g.RunLength.Verify(ctx, threads, func(symbols []byte, first int) error {
		want := make([]byte, len(symbols))
		fill := func(start, end int, symbol byte) {
			for position := max(start, first); position < min(end, first+len(want)); position++ {
				want[position-first] = symbol
			}
		}
		for i := g.segmentFrom(first); i < len(g.Segments) && g.Segments[i].Start+i < first+len(want); i++ {
			s := &g.Segments[i]
			fill(s.Start+i+1, s.End+i+1, base)
			for _, run := range g.RunsIn(max(s.Start, first-i-1), min(s.End, first+len(want))) {
				fill(run.Start+i+1, run.End()+i+1, rindex.Unknown)
			}
		}
		alike := func(symbol, kind byte) bool { return symbol == kind || kind == base && symbol-base < dna.Other }
		if !slices.EqualFunc(symbols, want, alike) {
			return errors.New("its text does not fit its list of contigs")
		}
		return nil
	})
}
