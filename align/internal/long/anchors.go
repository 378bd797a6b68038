package long

import (
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// An anchor is a piece of a query, from at on, at one of its places in the text.
type anchor struct {
	position   int
	at, length int32
	segment    int32
	strand     dna.Strand
	// counted says that all the places of its piece are anchors.
	counted bool
}

func (a *anchor) diagonal() int { return a.position - int(a.at) }

type anchorFinder struct {
	text     *genome.Reader
	cursor   fm.Cursor
	shortest int32
	searches []fm.Search
	// pieces goes with searches, and anchors at first with rows.
	pieces, anchors, lifted []anchor
	rows                    []int

	// In a collection, votes counts each genome's pieces, and voted has the last of them.
	votes, voted []int32
	holders      []uint64
}

func newAnchorFinder(text *genome.Reader) anchorFinder {
	return anchorFinder{text: text, cursor: fm.Cursor{Index: &text.FM}, shortest: int32(seed.SpecificFor(text.FM.Rows)) + limits.PieceMargin}
}

// find returns the anchors of a stretch of a read, which are valid until the next call. With first, the stretch decides the holders.
func (f *anchorFinder) find(read *Read, p pass, span proof.Span, first bool) []anchor {
	shortest, longest := f.shortest, min(limits.LongestPiece, f.text.LongestSeed)
	if f.text.Phrases != nil { // every base has a say in which genome is nearest
		p.stride, p.rows = min(p.stride, int(f.text.LongestSeed)), p.rows*f.text.Redundancy
		shortest = max(shortest, int32(p.stride))
	}
	f.searches, f.pieces = f.searches[:0], f.pieces[:0]
	for strand, query := range read.Queries {
		if query == nil {
			continue
		}
		offset := int32(query.Offset)
		for from := span.Start; from+shortest <= span.End; from += int32(p.stride) {
			// Both strands look at the same bases first.
			end, least := from+shortest, span.Start
			if dna.Strand(strand) == dna.Reverse {
				end, least = int32(query.Len())-from, int32(query.Len())-span.End
			}
			stop := max(least, end-longest)
			if !query.Plain && slices.Contains(query.Codes[stop:end], dna.Other) {
				stop = int32(query.PlainFrom(int(end)))
			}
			if end-stop >= shortest {
				f.searches = append(f.searches, fm.Search{At: offset + end, Stop: offset + stop, Enough: offset + end - shortest, Few: 1})
				f.pieces = append(f.pieces, anchor{at: end, strand: dna.Strand(strand)})
			}
		}
	}
	f.cursor.Start(read.Codes, f.searches)
	f.cursor.Run(read.Codes, f.searches, 0)
	f.listRows(read, p)
	if f.cursor.Locate(f.rows); f.text.Phrases != nil {
		return f.placeInCollection(first)
	}
	anchors := f.anchors[:0]
	for i, a := range f.anchors {
		segment := f.text.SegmentAt(f.rows[i])
		if a.position, a.segment = f.rows[i], int32(segment); segment < len(f.text.Segments) && a.position+int(a.length) <= f.text.Segments[segment].End {
			anchors = append(anchors, a)
		}
	}
	return anchors
}

// listRows lists the rows to locate, each with its anchor.
func (f *anchorFinder) listRows(read *Read, p pass) {
	f.rows, f.anchors = f.rows[:0], f.anchors[:0]
	for i, s := range f.searches {
		piece := f.pieces[i]
		at := s.At - int32(read.Queries[piece.strand].Offset)
		piece.at, piece.length, piece.counted = at, piece.at-at, s.Len() <= p.rows
		if !piece.counted && !p.sampled {
			continue
		}
		// Like copies keep their order from piece to piece, so the same share of the rows tends to give the same ones.
		for k, count := 0, min(s.Len(), p.rows); k < count; k++ {
			f.rows, f.anchors = append(f.rows, s.First+(k*s.Len()+int(read.Hash>>48)*s.Len()>>16)/count), append(f.anchors, piece)
		}
	}
}

// placeInCollection returns the anchors in the first of the genomes that have the most pieces.
func (f *anchorFinder) placeInCollection(keepHolders bool) []anchor {
	f.votes, f.voted = mem.Resize(f.votes, f.text.GenomeCount()), mem.Resize(f.voted, f.text.GenomeCount())
	clear(f.votes)
	clear(f.voted)
	for i, position := range f.rows {
		piece := 2*f.anchors[i].at + int32(f.anchors[i].strand) + 1
		f.text.EachCopy(position, position, 0, 0, func(segment, _ int) bool {
			if member := f.text.GenomeOf[segment]; f.voted[member] != piece {
				f.votes[member], f.voted[member] = f.votes[member]+1, piece
			}
			return true
		})
	}
	most := slices.Max(f.votes)
	if keepHolders {
		f.holders = mem.Resize(f.holders, (len(f.votes)+63)/64)
		clear(f.holders)
		for member, votes := range f.votes {
			if votes == most {
				f.holders[member>>6] |= 1 << (member & 63)
			}
		}
	}
	home := int32(slices.Index(f.votes, most))
	f.lifted = f.lifted[:0]
	for i, a := range f.anchors {
		f.text.EachCopy(f.rows[i], f.rows[i], 0, 0, func(segment, position int) bool {
			if a.position, a.segment = position, int32(segment); f.text.GenomeOf[segment] == home && position+int(a.length) <= f.text.Segments[segment].End {
				f.lifted = append(f.lifted, a)
			}
			return true
		})
	}
	return f.lifted
}
