package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/fmalign/fmalign/index/internal/build"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// BuildOptions adjust [Build], [BuildCollection] and [BuildRunLength]. The zero value gives the defaults.
type BuildOptions struct {
	// Threads is how many goroutines work; 0 means one for each core.
	Threads int
	// Memory bounds the peak resident bytes of a process that does nothing
	// else. With 0, the build suits the machine and its control group.
	Memory int64
	// SARate is the rows to each suffix-array sample: a power of two up to
	// 128, or 0 for 32. A lower rate locates faster in a larger index.
	// In an r-index it is the least distance in the text between two samples.
	SARate int
	// Compact leaves the packed text out. Results are the same, but slower.
	Compact bool
	// Bisulfite makes an index for bisulfite and EM-seq reads. It serves nothing else but Extract, and cannot be compact.
	Bisulfite bool
	// Alts names the ALT contigs. Names that the reference lacks are ignored.
	Alts []string
	// Warn, if set, hears of oddities that do not stop the build. A collection's may call it from several goroutines at once.
	Warn func(message string)
	// Progress, if set, is called from one goroutine at a time. A total of 0 is unknown.
	Progress func(stage string, done, total int64)
}

// Build indexes the contigs of one or more FASTA sources, in memory.
func Build(ctx context.Context, options BuildOptions, sources ...seqio.Source) (*Index, error) {
	settled, err := options.settle(len(sources))
	if err != nil {
		return nil, err
	}
	g, err := build.Build(ctx, settled, sources)
	if err != nil {
		return nil, err
	}
	return wrap(g), nil
}

// A GenomeSource is a FASTA file for [BuildCollection] or [BuildRunLength].
type GenomeSource struct {
	// Name is the genome's. If it is empty, each record is a genome, named as the record is.
	Name string
	// Open is called when the build comes to the file, perhaps beside others. A Reader that is an [io.Closer] is closed.
	Open func() (seqio.Source, error)
}

// BuildCollection indexes many related genomes, in space that follows what is new in each. It reads
// each once, and never holds them all. Contigs keep their names if all are different; otherwise each
// becomes GENOME#CONTIG. A collection cannot be compact or for bisulfite reads, and has no ALT contigs.
func BuildCollection(ctx context.Context, options BuildOptions, genomes ...GenomeSource) (*Index, error) {
	return options.buildFrom(ctx, genomes, build.Collect)
}

// BuildRunLength makes an r-index of many related genomes, which it reads and names as [BuildCollection] does. Its size follows
// the runs of its BWT, and counting in it costs the same for any number of copies. It serves [Index.Locate] and [Index.Count]
// without bulges, super-maximal matches and [Index.Extract], but no aligner.
func BuildRunLength(ctx context.Context, options BuildOptions, genomes ...GenomeSource) (*Index, error) {
	return options.buildFrom(ctx, genomes, build.RunLength)
}

type genomesBuilder func(context.Context, build.Options, []build.Member) (*genome.Genome, error)

func (o BuildOptions) buildFrom(ctx context.Context, genomes []GenomeSource, builder genomesBuilder) (*Index, error) {
	settled, err := o.settle(len(genomes))
	if err != nil {
		return nil, err
	}
	if o.Compact || o.Bisulfite || len(o.Alts) > 0 {
		return nil, errors.New("an index of several genomes cannot be compact or for bisulfite reads, and has no ALT contigs")
	}
	members, named := make([]build.Member, len(genomes)), map[string]int{}
	for i, source := range genomes {
		if earlier := named[source.Name]; earlier > 0 && source.Name != "" {
			return nil, fmt.Errorf("genome %q is named twice: as number %d and as number %d", source.Name, earlier, i+1)
		}
		if err := build.CheckName(source.Name); err != nil {
			return nil, err
		}
		members[i], named[source.Name] = build.Member(source), i+1
	}
	g, err := builder(ctx, settled, members)
	if err != nil {
		return nil, err
	}
	return wrap(g), nil
}

// settle checks the options for a build from so many sources, and fills in the defaults.
func (o BuildOptions) settle(sources int) (settled build.Options, err error) {
	rate := cmp.Or(o.SARate, 32)
	switch {
	case rate < 0 || rate > 1<<fm.MaxSampleShift || rate&(rate-1) != 0:
		return settled, fmt.Errorf("the suffix-array rate must be a power of two up to %d, not %d", 1<<fm.MaxSampleShift, rate)
	case o.Memory < 0:
		return settled, errors.New("the memory budget is negative")
	case o.Bisulfite && o.Compact:
		return settled, errors.New("a bisulfite index cannot be compact")
	case sources == 0:
		return settled, errors.New("no reference to index")
	}
	settled = build.Options{
		Threads: parallel.Threads(o.Threads), Memory: o.Memory, SampleShift: bits.TrailingZeros(uint(rate)),
		Compact: o.Compact, Converted: o.Bisulfite, Alts: map[string]bool{}, Warn: o.Warn, Progress: o.Progress, Limits: build.DefaultLimits(),
	}
	for _, name := range o.Alts {
		settled.Alts[name] = true
	}
	if settled.Warn == nil {
		settled.Warn = func(string) {}
	}
	if settled.Progress == nil {
		settled.Progress = func(string, int64, int64) {}
	}
	return settled, nil
}
