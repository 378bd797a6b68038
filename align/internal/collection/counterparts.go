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
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A place's counterpart in another genome is found by aligning a long stretch around it there, as a contig would be: the copies of a
// repeat are told apart by their neighbours. The way back must lead to the same place, or else the place is a further copy.
// A genome is aligned a block at a time, when a read first needs that, and all threads share the result.

const (
	// blockFlank is longer than a ribosomal operon or a transposon.
	blockBases, blockFlank = 1 << 15, 8000
	// An insertion of shortestMoved bases may be an element that lies elsewhere in the other genome.
	shortestMoved = 1000
	// Where the genomes differ in more than mostDivergence percent of the bases within divergenceReach, they have related
	// genes and not alleles of one. A read may be shown there, but with MAPQ 0.
	mostDivergence, divergenceReach, cellBases = 18, 512, 32
)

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
	c := &confined{judge: judge.New(&text.Layout, options)}
	copier := &anchorCopier{text: text, selector: s}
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
	segment := &k.text.Segments[key.segment]
	first := segment.Start + int(key.block)*blockBases
	stretches := []stretch{{max(first-blockFlank, segment.Start), min(first+blockBases+blockFlank, segment.End)}}
	for i := 0; i < len(stretches); i++ {
		if s := stretches[i]; s.end > first && s.start < first+blockBases {
			links, stretches = k.align(links, stretches, s, key.genome)
		}
	}
	for i := range links {
		links[i].start, links[i].end = max(links[i].start, first), min(links[i].end, first+blockBases)
	}
	links = slices.DeleteFunc(links, func(l link) bool { return l.start >= l.end })
	slices.SortFunc(links, func(a, b link) int { return a.start - b.start })
	return slices.Clone(links)
}

// align aligns a stretch to a genome, and appends its links. It also appends the long insertions between them,
// since those may lie elsewhere in that genome.
func (k *linker) align(links []link, inserted []stretch, s stretch, genome int32) ([]link, []stretch) {
	const leastScore = 30
	k.letters = k.text.AppendLetters(k.letters[:0], s.start, s.end)
	k.queries.Reset(1, len(k.letters))
	k.queries.AddRead(k.letters)
	length := int32(len(k.letters))
	r := judge.Read{Source: &seqio.Read{Seq: k.letters}, Long: true, Found: &hit.Set{Length: length, Perfect: length, MinScore: leastScore}}
	for _, readStrand := range dna.StrandsOf(0) {
		r.Strands = append(r.Strands, judge.Strand{ReadStrand: readStrand, Query: &k.queries.Strands[readStrand]})
	}
	for _, part := range k.confined.parts(r, k.queries.Codes, genome) {
		if part.Flags&hts.Secondary != 0 {
			continue
		}
		h, last := part.Hit, int(part.Hit.From)
		k.countEdits(h, r.StrandFor(h.Strand, dna.Unconverted).Query)
		for run := range h.Runs() {
			if run.From-last >= shortestMoved {
				inserted = append(inserted, s.part(last, run.From, h.Strand))
			}
			for from := run.From; from < run.To; from = last {
				diverged := k.diverged(from)
				for last = from; last < run.To && k.diverged(last) == diverged; {
					last = min(last+cellBases, run.To)
				}
				l := link{stretch: s.part(from, last, h.Strand), offset: run.Diagonal - s.start, segment: h.Segment, mapQ: uint8(part.MapQ)}
				if h.Strand == dna.Reverse {
					l.offset, l.reverse = run.Diagonal+s.end-1, true
				}
				if diverged {
					l.mapQ = 0
				}
				links = append(links, l)
			}
		}
	}
	return links, inserted
}

// countEdits fills k.sums for a hit. A gap counts once, whatever its length.
func (k *linker) countEdits(h *hit.Hit, query *dna.Query) {
	k.sums = mem.Resize(k.sums, query.Len()/cellBases+2)
	clear(k.sums)
	for run := range h.Runs() {
		k.window = k.text.Window(k.window, &k.text.Segments[h.Segment], run.Diagonal+run.From, run.To-run.From)
		k.sums[run.From/cellBases+1].edits++
		for at := run.From; at < run.To; at++ {
			word, bit, sum := &k.window[(at-run.From)/64], (at-run.From)%64, &k.sums[at/cellBases+1]
			code := byte(word.Low>>bit&1 | word.High>>bit&1<<1)
			if word.Void>>bit&1 == 0 && query.Codes[at] != dna.Other {
				sum.pairs++
				if code != query.Codes[at] {
					sum.edits++
				}
			}
		}
	}
	for i := 1; i < len(k.sums); i++ {
		k.sums[i].pairs += k.sums[i-1].pairs
		k.sums[i].edits += k.sums[i-1].edits
	}
}

// diverged says whether the genomes differ too much around a base of the last hit that was counted.
func (k *linker) diverged(at int) bool {
	const cells = divergenceReach / cellBases
	before, after := k.sums[max(at/cellBases-cells, 0)], k.sums[min(at/cellBases+cells+1, len(k.sums)-1)]
	return 100*(after.edits-before.edits) > mostDivergence*(after.pairs-before.pairs)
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
