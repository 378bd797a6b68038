package long

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// An Anchor is a seed of a query, from At on, at one of its places in the text.
type Anchor struct {
	Position   int
	At, Length int32
	Segment    int32
	Strand     dna.Strand
	// counted says that all the places of its seed are anchors.
	counted bool
}

func (a *Anchor) diagonal() int { return a.Position - int(a.At) }

type anchorFinder struct {
	text     *genome.Reader
	cursor   fm.Cursor
	shortest int32
	searches []fm.Search
	// seeds goes with searches, and anchors with rows.
	seeds, anchors []Anchor
	rows           []int
}

func newAnchorFinder(text *genome.Reader) anchorFinder {
	return anchorFinder{text: text, cursor: fm.Cursor{Index: &text.FM}, shortest: int32(seed.SpecificFor(text.FM.Rows)) + limits.SeedMargin}
}

// find returns the anchors of a stretch of a read, which are valid until the next call. They lie in the FM-index's text, and have no segment yet.
func (f *anchorFinder) find(read *judge.Read, codes []byte, p pass, span proof.Span) []Anchor {
	shortest, longest := f.shortest, min(limits.LongestSeed, f.text.LongestSeed)
	if int32(p.stride) > f.text.LongestSeed { // then the seeds abut, so that every base has a say in which genome is near
		p.stride, shortest = int(longest), longest
	}
	p.rows *= f.text.Redundancy
	f.searches, f.seeds = f.searches[:0], f.seeds[:0]
	for _, s := range read.Strands {
		query, offset := s.Query, int32(s.Query.Offset)
		for from := span.Start; from+shortest <= span.End; from += int32(p.stride) {
			// Both strands look at the same bases first.
			end, least := from+shortest, span.Start
			if s.Strand() == dna.Reverse {
				end, least = int32(query.Len())-from, int32(query.Len())-span.End
			}
			stop := max(least, end-longest)
			if !query.Plain && slices.Contains(query.Codes[stop:end], dna.Other) {
				stop = int32(query.PlainFrom(int(end)))
			}
			if end-stop >= shortest {
				f.searches = append(f.searches, fm.Search{At: offset + end, Stop: offset + stop, Enough: offset + end - shortest, Few: 1})
				f.seeds = append(f.seeds, Anchor{At: end, Strand: s.Strand()})
			}
		}
	}
	f.cursor.Start(codes, f.searches)
	f.cursor.Run(codes, f.searches, 0)
	f.listRows(read, p)
	f.cursor.Locate(f.rows)
	for i, position := range f.rows {
		f.anchors[i].Position = position
	}
	return f.anchors
}

// listRows lists the rows to locate, each with its anchor.
func (f *anchorFinder) listRows(read *judge.Read, p pass) {
	hash := judge.Hash(read.Source)
	f.rows, f.anchors = f.rows[:0], f.anchors[:0]
	for i, s := range f.searches {
		seed := f.seeds[i]
		at := s.At - int32(read.StrandFor(seed.Strand, dna.Unconverted).Query.Offset)
		seed.At, seed.Length, seed.counted = at, seed.At-at, s.Len() <= p.rows
		if !seed.counted && !p.sampled {
			continue
		}
		// Like copies keep their order from seed to seed, so the same share of the rows tends to give the same ones.
		for k, count := 0, min(s.Len(), p.rows); k < count; k++ {
			f.rows, f.anchors = append(f.rows, s.First+(k*s.Len()+int(hash>>48)*s.Len()>>16)/count), append(f.anchors, seed)
		}
	}
}
