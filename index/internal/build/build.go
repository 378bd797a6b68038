// Package build makes an index from FASTA in bounded memory.
//
// It never holds a suffix array. The text's rotations are bucketed by their
// first bases; each pass scans the packed text for a range of buckets, sorts
// them in parallel, and turns them into BWT rows and samples. Rotations that
// agree for a thousand bases are ordered by the ranks of a difference-cover
// sample (Kärkkäinen, 2007), so repeats cost only a constant factor.
//
// A collection is first parsed against a core of what is new in it (parser.go), and only the core is indexed so.
package build

import (
	"context"
	"sync"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// Options are those of a build, with no defaults left to fill but Memory.
type Options struct {
	Threads int
	// Memory is the budget in bytes; 0 suits the machine.
	Memory      int64
	SampleShift int
	Compact     bool
	Converted   bool
	// Alts has the names of the ALT contigs.
	Alts     map[string]bool
	Warn     func(message string)
	Progress func(stage string, done, total int64)
	Limits   Limits
}

// Limits are thresholds that only tests lower.
type Limits struct {
	ContigBases, ReferenceBases int
	// PassEntries caps the rotations that one pass sorts.
	PassEntries int
	// ScratchEntries is the most that one thread sorts out of place.
	ScratchEntries int
	// NarrowRankBits is the widest rank that is stored without an extra byte.
	NarrowRankBits int
	// PositionBits is the least width of a stored text position.
	PositionBits int
}

// DefaultLimits returns the limits of a real build.
func DefaultLimits() Limits {
	return Limits{ContigBases: 1<<31 - 1, ReferenceBases: 1 << 40, PassEntries: 1 << 40, ScratchEntries: 1 << 17, NarrowRankBits: 31}
}

// Build indexes the contigs of the sources, in order.
func Build(ctx context.Context, options Options, sources []seqio.Source) (_ *genome.Genome, err error) {
	g := genome.New(options.Converted)
	var scratch mem.Arena
	defer scratch.Free()
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	budget := newBudget(options)
	textOwner := &g.Memory
	if options.Compact || options.Converted {
		textOwner = &scratch
	}
	text, err := readReference(ctx, options, budget, sources, &g.Layout, textOwner)
	if err != nil {
		return nil, err
	}
	return g, indexText(ctx, options, budget, text, g, fm.KmerLengthFor(text.length), &scratch)
}

// indexText gives a genome the FM-index of a text. It frees the arenas given once the text is no longer needed.
func indexText(ctx context.Context, options Options, budget *budget, text text, g *genome.Genome, kmerLength int, done ...*mem.Arena) (err error) {
	b := builder{Options: options, text: text, format: newEntryFormat(text.length, options.Limits.PositionBits)}
	err = b.transform(ctx, g, budget)
	if err != nil {
		return err
	}
	if !options.Compact {
		g.Text, err = text.intoPlanes(ctx, options.Threads)
		if err != nil {
			return err
		}
	}
	if g.Converted {
		g.Unconvert()
		whole := g.Text
		g.Text = mem.Make[uint64](&g.Memory, len(whole))
		copy(g.Text, whole)
	}
	for _, arena := range done {
		arena.Free()
	}
	options.Progress("tabulating", 0, 0)
	return g.FM.DeriveKmers(ctx, &g.Memory, kmerLength, options.Threads)
}

type builder struct {
	Options
	text   text
	format entryFormat
}

// A meter adds up the work that threads report in one stage.
type meter struct {
	stage       string
	report      func(stage string, done, total int64)
	lock        sync.Mutex
	done, total int64
}

func (b *builder) startStage(stage string, total int) *meter {
	b.Progress(stage, 0, int64(total))
	return &meter{stage: stage, report: b.Progress, total: int64(total)}
}

func (m *meter) add(work int) {
	m.lock.Lock()
	defer m.lock.Unlock()
	const steps = 1000
	before := m.done * steps / m.total
	m.done += int64(work)
	if m.done*steps/m.total != before {
		m.report(m.stage, m.done, m.total)
	}
}
