package collection

import (
	"iter"
	"slices"
	"sort"
	"sync"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/seqio"
)

// A place's counterpart in another genome is found by aligning a long stretch around it there, as a contig would be: the copies of a
// repeat are told apart by their neighbours. The way back must lead to the same place, or else the place is a further copy.
// A genome is aligned a block at a time, when a read first needs that, and all threads share the result.

// blockFlank is longer than a ribosomal operon or a transposon.
const blockBases, blockFlank = 1 << 15, 8000

// A link is a run of bases that lie in another genome too.
type link struct {
	// start and end bound it in the text. A base p lies at offset+p there or, if reverse, at offset-p.
	start, end, offset int
	segment            int32
	reverse            bool
	mapQ               uint8
}

func (l *link) at(position int) int {
	if l.reverse {
		return l.offset - position
	}
	return l.offset + position
}

type blockKey struct {
	segment, block, genome int32
}

type block struct {
	once  sync.Once
	links []link
}

// A confined aligns long reads in one genome of a collection.
type confined struct {
	engine *long.Engine
	judge  *judge.Judge
	genome int32
}

func newConfined(text *genome.Reader, s *selector, options judge.Options) *confined {
	c, copier := &confined{judge: judge.New(&text.Layout, options)}, &anchorCopier{text: text, selector: s}
	c.engine = long.New(text, &c.judge.Options)
	c.engine.Confine(func(inCore []long.Anchor) []long.Anchor { return copier.anchorsIn(c.genome, inCore) })
	return c
}

// parts returns those of a read in a genome, which are valid until the next call.
func (c *confined) parts(r judge.Read, codes []byte, genome int32) []judge.Reported {
	r.Found = &hit.Set{Length: r.Found.Length, MinScore: r.Found.MinScore, Perfect: r.Found.Perfect, Best: -1}
	template := judge.Template{r}
	c.genome = genome
	c.judge.Admit(template)
	c.engine.Search(codes, template, nil)
	c.judge.Choose(template)
	return c.judge.Decide(template)[0].Hits
}

// A linker finds counterparts, for one goroutine.
type linker struct {
	text     *genome.Reader
	shared   *sync.Map
	confined *confined
	queries  dna.Queries
	letters  []byte
}

func newLinker(handle *genome.Handle, text *genome.Reader, s *selector) *linker {
	// The user's scores play no part, so that aligners with different ones can share the blocks.
	scoring := hit.Scoring{Match: 1, Mismatch: 2, Unknown: 1, GapOpen: 2, GapExtend: 1}
	return &linker{text: text, shared: handle.Shared(), confined: newConfined(text, s, judge.Options{Scoring: scoring, LongScoring: scoring, Report: 1})}
}

// linksOf returns those of a block, in order.
func (k *linker) linksOf(key blockKey) []link {
	found, known := k.shared.Load(key)
	if !known {
		found, _ = k.shared.LoadOrStore(key, new(block))
	}
	b := found.(*block) //nolint:forcetypeassert // only blocks have such keys
	b.once.Do(func() { b.links = k.alignBlock(key) })
	return b.links
}

func (k *linker) alignBlock(key blockKey) (links []link) {
	const leastScore = 30
	segment := &k.text.Segments[key.segment]
	first := segment.Start + int(key.block)*blockBases
	start, end := max(first-blockFlank, segment.Start), min(first+blockBases+blockFlank, segment.End)
	k.letters = k.text.AppendLetters(k.letters[:0], start, end)
	k.queries.Reset(1, len(k.letters))
	k.queries.AddRead(k.letters)
	r := judge.Read{Source: &seqio.Read{Seq: k.letters}, Long: true, Found: &hit.Set{Length: int32(end - start), Perfect: int32(end - start), MinScore: leastScore}}
	for _, readStrand := range dna.StrandsOf(0) {
		r.Strands = append(r.Strands, judge.Strand{ReadStrand: readStrand, Query: &k.queries.Strands[readStrand]})
	}
	for _, part := range k.confined.parts(r, k.queries.Codes, key.genome) {
		for run := range part.Hit.Runs() {
			l := link{start: start + run.From, end: start + run.To, offset: run.Diagonal - start, segment: part.Hit.Segment, mapQ: uint8(part.MapQ)}
			if part.Hit.Strand == dna.Reverse {
				l.start, l.end, l.offset, l.reverse = end-run.To, end-run.From, run.Diagonal+end-1, true
			}
			l.start, l.end = max(l.start, first), min(l.end, first+blockBases)
			if l.start < l.end && part.Flags&hts.Secondary == 0 {
				links = append(links, l)
			}
		}
	}
	slices.SortFunc(links, func(a, b link) int { return a.start - b.start })
	return links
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
