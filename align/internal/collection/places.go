package collection

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A place is one copy of a hit in a collection.
type place struct {
	start        int
	segment, hit int32
	// next is the next of its list, counting from 1.
	next int32
}

// A places is some places that have the same text as a hit. Each starts at a copy's base plus shift.
type places struct {
	copies []genome.Copy
	shift  int
	// hit is that hit's number in its set.
	hit int32
}

// at returns the place of one of the copies.
func (p *places) at(c genome.Copy) place {
	return place{start: c.Base() + p.shift, segment: c.Segment(), hit: p.hit}
}

// appendPlaces appends every place that has the same text as one of a read's hits. A place may come twice.
func (l *lifter) appendPlaces(all []places, r *judge.Read) []places {
	clear(l.listed)
	for i := range r.Found.Hits {
		h, classed := &r.Found.Hits[i], false
		readStrand := dna.StrandOf(int(r.Number), h.Strand)
		list := func(class int32, diagonal int) {
			classed = classed || class != 0
			if class != 0 && (len(r.Found.Hits) <= fewHits || l.firstOfKind(h, class, diagonal)) {
				all = l.appendClass(all, class, h.Start-diagonal, int32(i))
			}
		}
		for run := range h.Runs() {
			if spans(r.Found, h, run.Diagonal) {
				list(l.class(readStrand, h.Segment, run.Diagonal), run.Diagonal)
			}
		}
		if diagonal := h.FirstDiagonal(); !classed && !r.Long && spans(r.Found, h, diagonal) {
			list(l.classify(readStrand, h.Segment, diagonal), diagonal)
		}
		if !classed {
			all = append(all, places{copies: l.equalCopies(h), hit: int32(i)})
		}
	}
	return all
}

// fewHits are quicker to list twice than to compare.
const fewHits = 8

// A hitKind is what hits have in common if they stand for the same places. In a tandem repeat hundreds do.
type hitKind struct {
	class, start, end, from, to, net, score int32
}

// firstOfKind says that no hit before has listed the places that this one has in a class.
func (l *lifter) firstOfKind(h *hit.Hit, class int32, diagonal int) bool {
	kind := hitKind{class, int32(h.Start - diagonal), int32(h.End - diagonal), h.From, h.To, h.Net, h.Score}
	known := l.listed[kind]
	l.listed[kind] = true
	return !known
}

// spans says whether the places of a diagonal's class are alike over the whole of a hit.
func spans(set *hit.Set, h *hit.Hit, diagonal int) bool {
	return h.Start >= diagonal-seed.ClassMargin && h.End <= diagonal+int(set.Length)+seed.ClassMargin
}

// appendClass appends the ranges of a class, if it is one. A copy may be in several.
func (l *lifter) appendClass(all []places, class int32, offset int, number int32) []places {
	for ; class != 0; class = l.ranges[class].next {
		all = append(all, places{l.ranges[class].Copies, l.ranges[class].Shift + offset, number})
	}
	return all
}

// equalCopies finds the copies of a hit that has no class, by comparing their text with its own.
func (l *lifter) equalCopies(h *hit.Hit) (copies []genome.Copy) {
	const step = 512 // most copies of a long hit differ early
	text, length := l.Text, h.End-h.Start
	l.window = text.Window(l.window, &text.Segments[h.Segment], h.Start, length)
	source := text.Phrases.SourceOf(h.Start)
	text.EachCopy(source, source, length, 0, func(segment, start int) bool {
		s := &text.Segments[segment]
		same := start+length <= s.End && (!overhangs(h, 0) || start == s.Start) && (!overhangs(h, len(h.Cigar)-1) || start+length == s.End)
		for at := 0; same && at < length; at += step {
			bases := min(step, length-at)
			l.copied = text.Window(l.copied, &text.Segments[segment], start+at, bases)
			same = dna.Hash(l.copied, bases) == dna.Hash(l.window[at/64:][:len(l.copied)], bases)
		}
		if same {
			*l.equal.Extend(&copies) = genome.NewCopy(start, segment)
		}
		return same
	})
	return copies
}

// overhangs says that a hit's first or last operation inserts what hangs over the end of its contig.
func overhangs(h *hit.Hit, op int) bool {
	return len(h.Cigar) > 0 && h.Cigar[op].Type() == hts.CigarInsertion
}

// liftHits treats some hits that were found without a seed as if their bases had been located
// there, so that the other genomes' versions of them become diagonals too. Call Flush before using those.
func (l *lifter) liftHits(read int, hits []hit.Hit) {
	// Beside a mate in a tandem repeat there are hundreds, each of which would bring every genome's version of its own.
	const mostLifted = 16
	if len(hits) > mostLifted {
		l.leaders = append(l.leaders[:0], hits...)
		slices.SortStableFunc(l.leaders, func(a, b hit.Hit) int { return int(b.Net - a.Net) })
		hits = l.leaders[:mostLifted]
	}
	step := int(l.Text.LongestSeed)
	for i := range hits {
		for run := range hits[i].Runs() {
			for at := run.From; at < run.To; at += step {
				source := l.Text.Phrases.SourceOf(run.Diagonal + at)
				span := proof.Span{Start: int32(at), End: int32(min(at+step, run.To))}
				l.add(lifting{position: source, diagonal: source - at, readStrand: dna.StrandOf(read, hits[i].Strand), seed: span})
			}
		}
	}
}
