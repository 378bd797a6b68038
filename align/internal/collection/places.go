package collection

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A places is some places that have the same text as a hit. Each starts at a copy's base plus shift.
type places struct {
	copies []genome.Copy
	shift  int
	// hit is that hit's number in its set.
	hit int32
}

// appendPlaces appends every place that has the same text as one of a read's hits. A place may come twice.
func (l *lifter) appendPlaces(all []places, r *judge.Read) []places {
	for i := range r.Found.Hits {
		h, before := &r.Found.Hits[i], len(all)
		readStrand := dna.StrandOf(int(r.Number), h.Strand)
		for run := range h.Runs() {
			if class := l.class(readStrand, h.Segment, run.Diagonal); class != 0 && spans(r.Found, h, run.Diagonal) {
				all = l.appendClass(all, class, h.Start-run.Diagonal, int32(i))
			}
		}
		if diagonal := h.FirstDiagonal(); len(all) == before && !r.Long && spans(r.Found, h, diagonal) {
			all = l.appendClass(all, l.classify(readStrand, h.Segment, diagonal), h.Start-diagonal, int32(i))
		}
		if len(all) == before {
			all = append(all, places{copies: l.equalCopies(h), hit: int32(i)})
		}
	}
	return all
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
