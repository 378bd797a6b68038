// Package genome ties an FM-index to the reference that it was built from: the
// contigs, the letters that are not bases, and the text for verification.
package genome

import (
	"math"
	"sync"
	"time"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/rindex"
)

// ChunkBases is the spacing of a compact genome's inverse samples. The length
// of the text is a multiple of it.
const ChunkBases = 256

// A Genome is a whole index in memory. Nothing changes it once it is built.
type Genome struct {
	Layout
	FM fm.Index
	// Text holds the low and then the high bits of each 64 bases. It is empty in a compact genome.
	Text []uint64
	// Inverse, in a compact genome, holds the row of every ChunkBases-th text
	// position. The text before that position is decoded from there.
	Inverse packed.Ints
	// Phrases is nil, unless this is a collection.
	Phrases *Phrases
	// PhraseWords holds the phrases, and CopyWords what follows from them, as the file does. A plain index has none.
	PhraseWords, CopyWords []uint64
	// RunLength is nil, unless this is an r-index. It then stands in for FM and Text, which are empty.
	RunLength *rindex.Index
	// RunWords holds it, and MemberWords the genomes' names, as the file does.
	RunWords, MemberWords []uint64
	// Members names the genomes of a collection or an r-index. The one genome of a plain index has no name.
	Members []Member
	// LongestSeed is the length of the longest string that the FM-index is sure to have, if the text has it.
	LongestSeed int32
	// Redundancy is how many rows a unique piece of a read may have, for the variants that surround it.
	Redundancy int
	// verbatim bounds the text positions that are also those of the FM-index. Phrases leave none.
	verbatim int
	// Converted says that the FM-index is of the text twice over, first with T for each C and then with A for each G.
	Converted bool
	// Memory owns the arrays.
	Memory mem.Arena
	// Saved is when the file that the genome came from was written.
	Saved time.Time
}

// New returns a plain genome that has yet to be filled. DecodePhrases can make it a collection.
func New(converted bool) *Genome {
	return &Genome{Converted: converted, LongestSeed: math.MaxInt32, Redundancy: 1, verbatim: math.MaxInt}
}

// GenomeCount returns the number of genomes.
func (g *Genome) GenomeCount() int { return max(len(g.Members), 1) }

// Compact says whether the text was left out.
func (g *Genome) Compact() bool { return len(g.Text) == 0 }

// TextBases returns the length of the text that the layout describes, with any padding.
func (g *Genome) TextBases() int { return max(g.End(), min(g.Circle(), g.verbatim)) }

// Circle returns the length of the circular text that Text holds.
func (g *Genome) Circle() int {
	if g.Converted {
		return g.FM.Rows / 2
	}
	return g.FM.Rows
}

// Unconvert replaces the two converted texts in Text by the true one. Each has kept what the other has lost.
func (g *Genome) Unconvert() {
	half := len(g.Text) / 2
	for i := 0; i < half; i += 2 {
		low := g.Text[i]
		g.Text[i+1] = g.Text[i+1]&^low | g.Text[half+i+1]&low
	}
	g.Text = g.Text[:half]
}

// TextWords returns the length of Text for a text of so many bases.
func TextWords(bases int) int { return bases / 32 }

// A Handle carries a Genome inside a public type without exporting it.
type Handle struct {
	genome *Genome
	spare  sync.Pool
	shared sync.Map
}

// NewHandle wraps a genome.
func NewHandle(g *Genome) *Handle { return &Handle{genome: g} }

// Spare keeps searchers between calls, since they are costly to warm up.
func (h *Handle) Spare() *sync.Pool { return &h.spare }

// Shared keeps what searchers have worked out about the genome, for each other.
func (h *Handle) Shared() *sync.Map { return &h.shared }

// Genome unwraps it.
func (h *Handle) Genome() *Genome { return h.genome }

// Allocate makes the empty BWT and samples of a text of so many rows.
func (g *Genome) Allocate(rows, sampleShift int, compact bool) {
	g.FM.SampleShift = sampleShift
	g.FM.BWT = fm.MakeBWT(&g.Memory, rows)
	g.FM.Samples = packed.Make(&g.Memory, rows>>sampleShift, packed.WidthFor(rows))
	if compact {
		g.Inverse = packed.Make(&g.Memory, rows/ChunkBases, packed.WidthFor(rows))
	}
}
