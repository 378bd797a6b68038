package build

import (
	"context"
	"crypto/md5"
	"encoding/binary"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// A collector gathers the members of a collection.
type collector struct {
	Options
	parser
	budget  *budget
	layout  *genome.Layout
	bases   int
	members []genome.Member
	// fileOf has the file that each member came from.
	fileOf map[string]string
	// probes holds a few strings of the text, spread evenly, and stride is the distance between them.
	probes            []uint64
	stride, nextProbe int
}

// Collect indexes some genomes. It reads each once, and keeps only what is new in it.
func Collect(ctx context.Context, options Options, members []Member) (_ *genome.Genome, err error) {
	g := genome.New(false)
	c := collector{Options: options, budget: newBudget(options), layout: &g.Layout, fileOf: map[string]string{}, stride: 16}
	defer c.kmers.memory.Free()
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	if err := c.collect(ctx, members); err != nil {
		return nil, err
	}
	c.kmers.memory.Free()
	qualifyNames(g.Contigs, c.members)
	g.Prepare()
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

func (c *collector) collect(ctx context.Context, members []Member) error {
	c.kmers.reset(0)
	c.credit = mostCredit
	last := -1
	for contig, err := range loadMembers(ctx, c.Options, members) {
		if err != nil {
			return err
		}
		name := members[contig.member].Name
		if name == "" || contig.member != last {
			if name == "" {
				name = contig.layout.Contigs[0].Name
			}
			if err := c.startMember(name, contig.file); err != nil {
				return err
			}
			c.Progress("reading genomes", int64(contig.member), int64(len(members)))
		}
		last = contig.member
		if c.bases+contig.text.length > c.Limits.ReferenceBases {
			return fmt.Errorf("genome %q: the collection is longer than the limit of %d bases", c.members[len(c.members)-1].Name, c.Limits.ReferenceBases)
		}
		if err := c.add(contig); err != nil {
			return err
		}
	}
	return nil
}

// CheckName says why a name cannot be a genome's. Names stand in lists with commas, and in the names of contigs.
func CheckName(name string) error {
	if i := strings.IndexFunc(name, func(r rune) bool { return r < ' ' || r == ',' || r == 0x7f }); i >= 0 {
		return fmt.Errorf("genome %q: a name cannot hold %q", name, name[i])
	}
	return nil
}

func (c *collector) startMember(name, file string) error {
	if earlier, taken := c.fileOf[name]; taken {
		return fmt.Errorf("genome %q is named twice: in %s and in %s", name, earlier, file)
	}
	c.members, c.fileOf[name] = append(c.members, genome.Member{Name: name}), file
	return CheckName(name)
}

func (c *collector) add(contig *loadedContig) error {
	l, offset := c.layout, c.bases
	for _, run := range contig.layout.Runs {
		contig.text.refill(run.Start, run.End())
		run.Start += offset
		l.Runs = append(l.Runs, run)
	}
	for _, segment := range contig.layout.Segments {
		c.parse(&contig.text, segment.Start, segment.End, offset)
		segment.Start, segment.End, segment.Contig = segment.Start+offset, segment.End+offset, int32(len(l.Contigs))
		l.Segments = append(l.Segments, segment)
	}
	l.Contigs, c.bases = append(l.Contigs, contig.layout.Contigs[0]), offset+contig.text.length
	c.members[len(c.members)-1].Contigs++
	if len(l.Segments) > genome.MostSegments {
		return fmt.Errorf("%s: the collection has more than the limit of %d contigs", contig.file, genome.MostSegments)
	}
	c.probe(&contig.text, offset)
	c.budget.layoutBytes += 4*len(contig.layout.Contigs[0].Name) + recordBytes*(1+len(contig.layout.Segments)+len(contig.layout.Runs))
	return c.checkBudget(contig.text.length)
}

// checkBudget refuses a collection as soon as one of the build's three phases is known not to fit.
func (c *collector) checkBudget(contigBases int) error {
	const phraseBytes = 3 * 16 // in a list that grows, and is collected
	b, rows := c.budget, paddedLength(c.core.length)
	reading := b.always(3*rows) + 8*len(c.kmers.slots)*3/2 + phraseBytes*len(c.phrases) + b.Threads*3*(contigBases+basesAhead)/2
	listing := b.always(rows) + b.transformBytes(rows) + kmerTableBytes(rows) + 8*len(c.phrases) + genome.FragmentBytes(len(c.phrases), c.bases)
	if need := max(reading, listing, b.least(rows)+phraseBytes*len(c.phrases)); need > b.limit {
		return fmt.Errorf("the collection needs more than %d MiB of memory by genome %q, number %d; allow more with --memory",
			b.limit>>20, c.members[len(c.members)-1].Name, len(c.members))
	}
	return nil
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
