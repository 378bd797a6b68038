package collection

import (
	"iter"
	"sort"
	"sync"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
)

// A place's counterpart in another genome is found by aligning a long stretch around it there, as a contig would be: the copies of a
// repeat are told apart by their neighbours. The way back must lead to the same place, or else the place is a further copy.
// blocks.go makes those alignments.

// A stretch is the text from start up to end.
type stretch struct {
	start, end int
}

// part returns the bases of a stretch from one up to another, counted along one of its strands.
func (s stretch) part(from, to int, strand dna.Strand) stretch {
	if strand == dna.Reverse {
		return stretch{s.end - to, s.end - from}
	}
	return stretch{s.start + from, s.start + to}
}

// A link is a run of bases that lie in another genome too.
type link struct {
	stretch
	// A base p lies at offset+p there or, if reverse, at offset-p.
	offset  int
	segment int32
	reverse bool
	mapQ    uint8
}

func (l *link) at(position int) int {
	if l.reverse {
		return l.offset - position
	}
	return l.offset + position
}

// near says whether one alignment with gaps of up to some length can follow both links.
func (l *link) near(other *link, gap int) bool {
	away := l.offset - other.offset
	return l.segment == other.segment && l.reverse == other.reverse && max(away, -away) <= gap
}

// A linker finds counterparts, for one goroutine.
type linker struct {
	text     *genome.Reader
	shared   *sync.Map
	confined *confined
	queries  dna.Queries
	letters  []byte
	window   []dna.Word
	// sums counts a hit's pairs of bases and its edits, before each cell of the query.
	sums []struct{ pairs, edits int }
}

func newLinker(handle *genome.Handle, text *genome.Reader, s *selector) *linker {
	// The user's scores play no part, so that aligners with different ones can share the blocks.
	scoring := hit.Scoring{Match: 1, Mismatch: 2, Unknown: 1, GapOpen: 2, GapExtend: 1}
	options := judge.Options{Scoring: scoring, LongScoring: scoring, Report: 1}
	return &linker{text: text, shared: handle.Shared(), confined: newConfined(text, s, options)}
}

// oneWay yields the links to a genome within a stretch of a segment.
func (k *linker) oneWay(segment int32, start, end int, genome int32) iter.Seq[link] {
	return func(yield func(link) bool) {
		s := &k.text.Segments[segment]
		for number := (max(start, s.Start) - s.Start) / blockBases; s.Start+number*blockBases < min(end, s.End); number++ {
			links := k.linksOf(blockKey{segment, int32(number), genome})
			for _, l := range links[sort.Search(len(links), func(i int) bool { return links[i].end > start }):] {
				if l.start >= end {
					break
				}
				l.start, l.end = max(l.start, start), min(l.end, end)
				if !yield(l) {
					return
				}
			}
		}
	}
}

// appendLinks appends those within a stretch of a segment that lead to a genome, and from there back.
func (k *linker) appendLinks(links []link, segment int32, start, end int, genome int32) []link {
	// The two ways may put a gap in different places.
	const slack = 40
	for l := range k.oneWay(segment, start, end, genome) {
		middle := (l.start + l.end) / 2
		there := l.at(middle)
		for back := range k.oneWay(l.segment, there-slack, there+slack, k.text.GenomeOf[segment]) {
			if away := back.at(there) - middle; back.segment == segment && back.reverse == l.reverse && max(away, -away) <= slack {
				l.mapQ = min(l.mapQ, back.mapQ)
				links = append(links, l)
				break
			}
		}
	}
	return links
}
