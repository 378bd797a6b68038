package build

import (
	"cmp"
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
	// contigBytes is the most that a contig took to load. The heap may stay that large.
	contigBytes int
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
	c.admit = c.checkBudget
	last, unfinished := -1, false
	for contig, err := range loadMembers(ctx, c.budget, members) {
		if err != nil {
			return err
		}
		name := members[contig.member].Name
		if contig.member != last || name == "" && !unfinished {
			if err := c.startMember(cmp.Or(name, contig.name), contig.file); err != nil {
				return err
			}
			c.Progress("reading genomes", int64(contig.member), int64(len(members)))
		}
		last, unfinished = contig.member, contig.resume != nil
		c.contigBytes = max(c.contigBytes, contig.bytes)
		if !unfinished {
			if err := c.add(contig); err != nil {
				return err
			}
		}
		if err := c.checkBudget(c.core.length); err != nil {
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
	l, offset, member := c.layout, c.bases, &c.members[len(c.members)-1]
	c.bases += contig.text.length
	if c.bases > c.Limits.ReferenceBases {
		return fmt.Errorf("genome %q: the collection is longer than the limit of %d bases", member.Name, c.Limits.ReferenceBases)
	}
	c.budget.layoutBytes += contig.keptBytes(member.Name)
	if err := c.checkBudget(c.core.length); err != nil {
		return err
	}
	for _, run := range contig.layout.Runs {
		contig.text.refill(run.Start, run.End())
		run.Start += offset
		l.Runs = append(l.Runs, run)
	}
	for _, segment := range contig.layout.Segments {
		if err := c.parse(&contig.text, segment.Start, segment.End, offset); err != nil {
			return err
		}
		segment.Start, segment.End, segment.Contig = segment.Start+offset, segment.End+offset, int32(len(l.Contigs))
		l.Segments = append(l.Segments, segment)
	}
	l.Contigs = append(l.Contigs, contig.layout.Contigs[0])
	member.Contigs++
	if len(l.Segments) > genome.MostSegments {
		return fmt.Errorf("%s: the collection has more than the limit of %d contigs", contig.file, genome.MostSegments)
	}
	c.probe(&contig.text, offset)
	return nil
}

// checkBudget refuses a collection that would not fit with a core of so many bases.
func (c *collector) checkBudget(coreBases int) error {
	sizes := footprint{bases: c.bases, coreBases: coreBases, phrases: len(c.phrases), tableBytes: c.tableBytes(coreBases), contigBytes: c.contigBytes}
	if c.budget.collectionBytes(sizes) <= c.budget.limit {
		return nil
	}
	advice := "allow more with --memory"
	if c.Threads > 1 && c.Threads*threadBytes > c.budget.limit/4 {
		advice += ", or use fewer --threads"
	}
	return fmt.Errorf("the collection needs more than %d MiB of memory by genome %q, number %d; %s",
		c.budget.limit>>20, c.members[len(c.members)-1].Name, len(c.members), advice)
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
