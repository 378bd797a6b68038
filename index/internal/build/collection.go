package build

import (
	"context"
	"crypto/md5"
	"encoding/binary"
	"runtime/debug"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// A collector gathers the members of a collection.
type collector struct {
	gatherer
	parser
	// probes holds a few strings of the text, spread evenly, and stride is the distance between them.
	probes            []uint64
	stride, nextProbe int
}

// Collect indexes some genomes. It reads each once, and keeps only what is new in it.
func Collect(ctx context.Context, options Options, members []Member) (_ *genome.Genome, err error) {
	g := genome.New(false)
	c := newCollector(options, &g.Layout)
	defer c.kmers.memory.Free()
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	if err := c.collect(ctx, members); err != nil {
		return nil, err
	}
	c.kmers.memory.Free()
	coreBases := c.core.length
	if err := c.indexCore(ctx, g); err != nil {
		return nil, err
	}
	g.PhraseWords = genome.EncodePhrases(&g.Memory, &g.Layout, c.phrases, c.members, contextBases, c.redundancy(&g.FM), coreBases)
	c.phrases = nil
	debug.FreeOSMemory() // the budget counts on it
	options.Progress("listing copies", 0, 0)
	if err := g.DecodePhrases(); err != nil {
		return nil, err
	}
	return g, g.DeriveCopies(ctx, options.Threads)
}

func newCollector(options Options, layout *genome.Layout) *collector {
	return &collector{gatherer: newGatherer(options, "collection", layout), stride: 16}
}

func (c *collector) collect(ctx context.Context, members []Member) error {
	c.kmers.reset(0)
	c.credit = mostCredit
	c.needed = func() int { return c.bytesFor(c.core.length) }
	c.admit = func(coreBases int) error { return c.allow(c.bytesFor(coreBases)) }
	return c.gather(ctx, members, c.take)
}

func (c *collector) take(contig *loadedContig, offset int) error {
	for _, run := range contig.layout.Runs {
		contig.text.refill(run.Start, run.End())
	}
	for _, segment := range contig.layout.Segments {
		if err := c.parse(&contig.text, segment.Start, segment.End, offset); err != nil {
			return err
		}
	}
	c.probe(&contig.text, offset)
	return nil
}

// bytesFor returns the memory that the collection needs with a core of so many bases.
func (c *collector) bytesFor(coreBases int) int {
	sizes := footprint{bases: c.bases, coreBases: coreBases, phrases: len(c.phrases), tableBytes: c.tableBytes(coreBases), contigBytes: c.contigBytes}
	return c.budget.collectionBytes(sizes)
}

// refill replaces the filler of a run by one that depends only on the distance from its start, so that like runs are alike in every genome.
func (t *text) refill(start, end int) {
	for position := start; position < end; position++ {
		x := uint64(position-start+1) * 0x9e3779b97f4a7c15
		shift := 62 - 2*uint(position&31)
		t.words[position>>5] = t.words[position>>5]&^(3<<shift) | (x^x>>29)*0xbf58476d1ce4e5b9>>62<<shift
	}
}

// indexCore builds the FM-index of the core, as of any reference.
func (c *collector) indexCore(ctx context.Context, g *genome.Genome) error {
	var writer textWriter
	defer writer.free()
	for i := 0; i < c.core.length; i += 32 {
		writer.put(c.core.words[i>>5], min(32, c.core.length-i))
	}
	digest := md5.Sum(mem.Cast[byte](c.core.words[:c.core.length>>5]))
	c.core = text{}
	debug.FreeOSMemory() // the budget counts on it
	c.budget.layoutBytes += 16 * cap(c.phrases)
	core := writer.finish(binary.LittleEndian.Uint64(digest[:]), false, &g.Memory)
	// The core is small beside the phrases, so a shorter k-mer table suits it.
	return indexText(ctx, c.Options, c.budget, core, g, max(fm.KmerLengthFor(core.length)-1, 1))
}

const mostProbes, probeBases = 4096, 20

func (c *collector) probe(contig *text, offset int) {
	for ; c.nextProbe < c.bases; c.nextProbe += c.stride {
		if c.nextProbe+probeBases <= c.bases {
			c.probes = append(c.probes, contig.window(c.nextProbe-offset))
		}
		if len(c.probes) == mostProbes {
			for i := range mostProbes / 2 {
				c.probes[i] = c.probes[2*i]
			}
			c.probes, c.stride = c.probes[:mostProbes/2], 2*c.stride
		}
	}
}

// redundancy returns the rows that all but a tenth of the probes keep within.
func (c *collector) redundancy(index *fm.Index) int {
	rows := []int{1}
	for _, probe := range c.probes {
		first, end := 0, index.Rows
		for i := probeBases - 1; i >= 0; i-- {
			code := byte(probe >> (62 - 2*i) & (dna.Other - 1))
			first, end = index.LF(code, first), index.LF(code, end)
		}
		rows = append(rows, max(end-first, 1))
	}
	slices.Sort(rows)
	return min(rows[len(rows)*9/10], 2*len(c.members), 1<<16)
}
