package build

import (
	"fmt"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/internal/packed"
)

const (
	// programBytes covers the program, the runtime, input buffers and the rounding of huge pages.
	programBytes = 36 << 20
	threadBytes  = 4 << 20
	// recordBytes covers a contig, segment or run in lists that grow and are collected.
	recordBytes = 160
	// maxPasses bounds how often the text is scanned under a tight budget.
	maxPasses = 64
	// usualPasses is as few as pay: fewer need more memory and are no faster.
	usualPasses = 8
	// usualBytes is what a default build stays under, if it can.
	usualBytes = 3_800_000_000
)

// A budget decides what fits in the memory that a build may use.
type budget struct {
	Options
	limit int
	// layoutBytes is what the contigs, segments and runs take so far.
	layoutBytes int
}

func newBudget(options Options) *budget {
	b := &budget{Options: options, limit: int(options.Memory)}
	if options.Memory == 0 {
		b.limit = int(machine.Memory())
	}
	return b
}

// besidesEntries returns the bytes in use while rotations are sorted, without the pass's entries.
func (b *budget) besidesEntries(rows int) int {
	return b.always(rows) + b.transformBytes(rows) + b.rankBytes(rows)
}

func (b *budget) always(rows int) int {
	return programBytes + b.Threads*threadBytes + b.layoutBytes + rows/4
}

func (b *budget) transformBytes(rows int) int {
	width := packed.WidthFor(rows)
	return 8 * (fm.BlockWords(rows) + fm.SuperWords(rows) + packed.WordsFor(rows>>b.SampleShift+rows/genome.ChunkBases, width))
}

func (b *budget) rankBytes(rows int) int {
	if samples := coverSamples(rows); samples>>b.Limits.NarrowRankBits != 0 {
		return 5 * samples
	}
	return 4 * coverSamples(rows)
}

// least returns the smallest budget that builds any text of so many rows.
func (b *budget) least(rows int) int {
	// Ranking a wholly repetitive sample takes three integers for each, and a few bits.
	integer := 4
	if coverSamples(rows)>>b.Limits.NarrowRankBits != 0 {
		integer = 8
	}
	ranking := b.always(rows) + b.rankBytes(rows) + (3*integer+1+integer/2)*coverSamples(rows)
	sorting := b.besidesEntries(rows) + 8*rows/maxPasses
	return max(ranking, sorting, b.always(rows)+b.transformBytes(rows)+kmerTableBytes(rows))
}

// kmerTableBytes includes the tables for shorter strings, which add a third.
func kmerTableBytes(rows int) int {
	return 8 * packed.WordsFor(fm.KmerEntries(fm.KmerLengthFor(max(rows, period)))*4/3, packed.WidthFor(rows))
}

func (b *budget) fits(rows int) bool { return b.least(rows) <= b.limit }

func (b *budget) refusal(rows int) error {
	least := (b.least(rows) + 1<<20 - 1) >> 20
	if b.Memory == 0 {
		return fmt.Errorf("indexing this reference needs at least %dM of memory, and this process may use only %dM", least, b.limit>>20)
	}
	given := fmt.Sprintf("%dM", b.limit>>20)
	if b.limit < 1<<20 { // a unit was probably forgotten
		given = fmt.Sprintf("%d bytes", b.limit)
	}
	return fmt.Errorf("%s of memory is too little to index this reference with %d threads: the least that works is %dM", given, b.Threads, least)
}

// passEntries returns how many rotations one pass sorts.
func (b *budget) passEntries(rows, largestBucket int) int {
	limit := b.limit
	if b.Memory == 0 {
		least := b.least(rows)
		limit = max(least, min(b.limit/4*3, max(usualBytes, least/4*5)))
	}
	wanted := max(rows/usualPasses+largestBucket, min(rows, 1<<18))
	return min(wanted, (limit-b.besidesEntries(rows))/8, b.Limits.PassEntries)
}
