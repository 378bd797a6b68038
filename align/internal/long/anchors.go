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

func (a *Anchor) end() int { return a.Position + int(a.Length) }

// middle is the surest point of an anchor. An error just beside it may shift its ends.
func (a *Anchor) middle() point { return point{int(a.At + a.Length/2), a.Position + int(a.Length/2)} }

// span returns its bases in a read of some length, as sequenced.
func (a *Anchor) span(length int32) proof.Span {
	if a.Strand == dna.Reverse {
		return proof.Span{Start: length - a.At - a.Length, End: length - a.At}
	}
	return proof.Span{Start: a.At, End: a.At + a.Length}
}

type anchorFinder struct {
	text               *genome.Reader
	chainer            *chainer
	cursor             fm.Cursor
	specific           int32
	alts, rivalsWanted bool
	// lift, unless nil, moves anchors from the core of a collection to one of its genomes.
	lift     func(inCore []Anchor) []Anchor
	searches []fm.Search
	// seeds goes with searches, and the last anchors with rows.
	seeds, anchors []Anchor
	rows           []int
	blanks, spans  []proof.Span
	// frequent has the read's seeds that had too many places. They have no position.
	frequent []Anchor
}

func newAnchorFinder(text *genome.Reader, ch *chainer, options *judge.Options) anchorFinder {
	return anchorFinder{
		text: text, chainer: ch, alts: options.Alts, rivalsWanted: options.WantsAll(),
		cursor: fm.Cursor{Index: &text.FM}, specific: int32(seed.SpecificFor(text.FM.Rows)),
	}
}

// find returns the anchors of a read, which are valid until the next call. On a collection they lie in the core, and have no segment yet.
func (f *anchorFinder) find(read *judge.Read, codes []byte) []Anchor {
	f.anchors, f.blanks = f.anchors[:0], append(f.blanks[:0], proof.Span{End: read.Found.Length})
	f.frequent = f.frequent[:0]
	for number, r := range limits.Rounds {
		if number > 0 && f.findBlanks(read.Found.Length) == 0 {
			break
		}
		if f.rivalsWanted { // a seed that is lengthened until it is unique hides them
			r.few = r.rows
		}
		r.few, r.rows = r.few*f.text.Redundancy, r.rows*f.text.Redundancy
		f.searches, f.seeds = f.searches[:0], f.seeds[:0]
		for _, s := range read.Strands {
			for _, blank := range f.blanks {
				f.listSeeds(&s, r, blank)
			}
		}
		f.cursor.Start(codes, f.searches)
		f.cursor.Run(codes, f.searches, 0)
		first := len(f.anchors)
		f.listRows(read, r)
		f.cursor.Locate(f.rows)
		for i, position := range f.rows {
			f.anchors[first+i].Position = position
			if f.text.Phrases == nil {
				f.anchors[first+i].Segment = int32(f.text.SegmentAt(position))
			}
		}
		if f.lift != nil {
			f.anchors = append(f.anchors[:first], f.lift(f.anchors[first:])...)
		}
	}
	return f.anchors
}

// listSeeds lists the searches for a stretch of one strand of a read.
func (f *anchorFinder) listSeeds(s *judge.Strand, r round, span proof.Span) {
	query, offset, longest := s.Query, int32(s.Query.Offset), min(limits.LongestSeed, f.text.LongestSeed)
	shortest := min(f.specific+r.margin, longest)
	// On a collection the seeds abut, so that every base has a say in which genome is nearest.
	if r.stride > longest && f.text.Phrases != nil && f.lift == nil {
		r.stride, shortest = longest, longest
	}
	for from := span.Start; from+shortest <= span.End; from += r.stride {
		// Both strands look at the same bases first.
		end := from + shortest
		if s.Strand() == dna.Reverse {
			end = int32(query.Len()) - from
		}
		stop := max(0, end-longest)
		if !query.Plain && slices.Contains(query.Codes[stop:end], dna.Other) {
			stop = int32(query.PlainFrom(int(end)))
		}
		if end-stop >= shortest {
			f.searches = append(f.searches, fm.Search{
				At: offset + end, Stop: offset + stop, Enough: offset + end - shortest, Few: int32(r.few),
			})
			f.seeds = append(f.seeds, Anchor{At: offset + end, Length: end, Strand: s.Strand()})
		}
	}
}

// listRows lists the rows to locate, each with its anchor.
func (f *anchorFinder) listRows(read *judge.Read, r round) {
	f.rows = f.rows[:0]
	hash := uint64(0)
	if r.window > 0 {
		hash = judge.Hash(read.Source)
	}
	for i := 0; i < len(f.searches); i++ {
		if r.window > 0 {
			i = f.rarestOfWindow(i, r.window)
		}
		s, a := &f.searches[i], f.seeds[i]
		a.At, a.Length, a.counted = a.Length-(a.At-s.At), a.At-s.At, s.Len() <= r.rows
		// A seed that had to grow until it met an error was frequent too.
		if !a.counted || s.Len() == 0 && a.Length > f.specific+2*limits.Rounds[0].margin {
			f.frequent = append(f.frequent, a)
		}
		// Like copies keep their order from seed to seed, so the same share of the rows tends to give the same ones.
		for k, count := 0, min(s.Len(), r.rows); k < count && (a.counted || r.window > 0); k++ {
			f.rows, f.anchors = append(f.rows, s.First+(k*s.Len()+int(hash>>48)*s.Len()>>16)/count), append(f.anchors, a)
		}
	}
}

// rarestOfWindow moves the rarest seed that is not rare enough to have been located before, among those within
// some bases of a first, to the last of their places. It returns that place.
func (f *anchorFinder) rarestOfWindow(first int, window int32) (last int) {
	rarest, start := first, f.seeds[first]
	rank := func(i int) uint { return uint(f.searches[i].Len() - 2) } // none and one come last
	for last = first; last+1 < len(f.seeds); last++ {
		next := &f.seeds[last+1]
		if next.Strand != start.Strand || max(next.At-start.At, start.At-next.At) >= window {
			break
		}
		if rank(last+1) < rank(rarest) {
			rarest = last + 1
		}
	}
	f.searches[last], f.seeds[last] = f.searches[rarest], f.seeds[rarest]
	return last
}

func (f *anchorFinder) onAlt(a *Anchor) bool {
	return f.alts && int(a.Segment) < len(f.text.Segments) && f.text.OnAlt(a.Segment)
}

// findBlanks lists the stretches of a read, as sequenced, that need more seeds, and counts them.
func (f *anchorFinder) findBlanks(length int32) int {
	f.spans = append(f.spans[:0], proof.Span{Start: length, End: length})
	for _, c := range f.chainer.find(f.anchors) {
		if c.score < limits.SoundChain {
			break
		}
		if f.onAlt(&c.anchors[0]) { // the primary assembly is still to be found
			continue
		}
		first := 0
		for i := range c.anchors {
			if i+1 < len(c.anchors) && c.anchors[i+1].At-c.anchors[i].At < limits.InnerBlank {
				continue
			}
			a, b := c.anchors[first].span(length), c.anchors[i].span(length)
			f.spans, first = append(f.spans, proof.Span{Start: min(a.Start, b.Start), End: max(a.End, b.End)}), i+1
		}
	}
	slices.SortFunc(f.spans, func(x, y proof.Span) int { return int(x.Start - y.Start) })
	f.blanks = f.blanks[:0]
	covered := int32(0)
	for _, span := range f.spans {
		if span.Start-covered >= limits.OuterBlank {
			f.blanks = append(f.blanks, proof.Span{Start: covered, End: span.Start})
		}
		covered = max(covered, span.End)
	}
	return len(f.blanks)
}
