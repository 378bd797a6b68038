package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/fmalign/fmalign/index/internal/build"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// BuildOptions adjust [Build]. The zero value gives the defaults.
type BuildOptions struct {
	// Threads is how many goroutines work; 0 means one for each core.
	Threads int
	// Memory bounds the peak resident bytes of a process that does nothing
	// else. With 0, the build suits the machine and its control group.
	Memory int64
	// SARate is the rows to each suffix-array sample: a power of two up to
	// 128, or 0 for 32. A lower rate locates faster in a larger index.
	SARate int
	// Compact leaves the packed text out. Results are the same, but slower.
	Compact bool
	// Warn, if set, hears of oddities that do not stop the build.
	Warn func(message string)
	// Progress, if set, is called from one goroutine at a time. A total of 0 is unknown.
	Progress func(stage string, done, total int64)
}

// Build indexes the contigs of one or more FASTA sources, in memory.
func Build(ctx context.Context, options BuildOptions, sources ...seqio.Source) (*Index, error) {
	rate := cmp.Or(options.SARate, 32)
	switch {
	case rate < 0 || rate > 1<<fm.MaxSampleShift || rate&(rate-1) != 0:
		return nil, fmt.Errorf("the suffix-array rate must be a power of two up to %d, not %d", 1<<fm.MaxSampleShift, rate)
	case options.Memory < 0:
		return nil, errors.New("the memory budget is negative")
	case len(sources) == 0:
		return nil, errors.New("no reference to index")
	}
	settled := build.Options{
		Threads: parallel.Threads(options.Threads), Memory: options.Memory, SampleShift: bits.TrailingZeros(uint(rate)),
		Compact: options.Compact, Warn: options.Warn, Progress: options.Progress, Limits: build.DefaultLimits(),
	}
	if settled.Warn == nil {
		settled.Warn = func(string) {}
	}
	if settled.Progress == nil {
		settled.Progress = func(string, int64, int64) {}
	}
	g, err := build.Build(ctx, settled, sources)
	if err != nil {
		return nil, err
	}
	return wrap(g), nil
}
