package collection

import (
	"slices"
	"sync"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A genome is aligned to another a block at a time, when a read first needs that block. All threads share the result.

const (
	// blockFlank is longer than a ribosomal operon or a transposon.
	blockBases, blockFlank = 1 << 15, 8000
	// An insertion of shortestMoved bases may be an element that lies elsewhere in the other genome.
	shortestMoved = 1000
	// Where the genomes differ in more than mostDivergence percent of the bases within divergenceReach, they have related
	// genes and not alleles of one. A read may be shown there, but with MAPQ 0.
	mostDivergence, divergenceReach, cellBases = 18, 512, 32
)

type blockKey struct {
	segment, block, genome int32
}

type block struct {
	once  sync.Once
	links []link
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
