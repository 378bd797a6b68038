// Package judge decides what a read's hits mean. It sees no index and no text.
//
// After each stage of the search:
//
//   - Choose takes the best hit of each read, or the likeliest pairing of two (choose.go, pairings.go).
//     A long read is first divided among its hits (divide.go).
//   - AppendWindows says where a mate is still worth seeking, and Settled whether more
//     search could change anything (settle.go). Both go by the read's resolved seeds, which
//     tell how far behind the chosen hit every unseen one must be (read.go), and by
//     the stretches in which another part of a split read may lie (parts.go).
//
// Once a template is settled, Decide lists its primary, the other parts of a split read and the
// secondary hits (selection.go), and those for the tag XA (alternatives.go). MAPQ is the share of the
// likelihood that lies in other places, seen or unseen (mapq.go). A hit's likelihood follows from
// its score and its base qualities (likelihood.go). bound.go gives the tag ZB.
//
// A Counter does all this for the hits of an exhaustive search, which may be millions (counted.go).
// The rules in which bwa mem and minimap2 differ are in dialects.go. bowtie2 has its own for pairs and for MAPQ (bowtie2.go).
package judge

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
)

// Options say how hits are scored, and which are reported.
type Options struct {
	Scoring, LongScoring hit.Scoring
	// WholeRead says that clips are forbidden.
	WholeRead bool
	// Report is the most hits to report for a read. MaxHits, unless 0, unmaps one that has more.
	Report, MaxHits int
	// Strata reports only hits as good as the best.
	Strata bool
	// Alts lets hits on ALT contigs yield to those on the primary assembly (alts.go).
	Alts bool
	// NoRescue seeks no mate beside its partner, NoPairing lets neither bear on the other's
	// choice or MAPQ, and FivePrime makes the first part of a split read the primary.
	NoRescue, NoPairing, FivePrime bool
	Alternatives                   Alternatives
	// BWA and Minimap2 are nil, unless that program's rules hold.
	BWA      *BWA
	Minimap2 *Minimap2
}

// Wanted returns how many hits of a read must be known: those to report, or one more than the limit.
func (o *Options) Wanted() int { return max(o.Report, o.MaxHits+1) }

// WantsAll says whether hits that are worse than the best are reported or counted.
func (o *Options) WantsAll() bool { return o.Wanted() > 1 && !o.Strata }

// A Decider is how short and long reads reach a Judge: directly, or through the choice of a collection's genome.
type Decider interface {
	Admit(reads []Read)
	Choose(template Template)
	AppendWindows(windows []hit.Window, pair Template, sources int) []hit.Window
	Settled(template Template) bool
	Decide(template Template) []Selection
}

// A Judge holds one goroutine's scratch space.
type Judge struct {
	Options
	layout *genome.Layout
	scale  scale
	// unpaired is how much less likely mates are to lie apart, in the units of a Pairing's cost.
	unpaired     int32
	pairings     []Pairing
	grid         hit.Grid
	near         []int32
	aside        []hit.Hit
	alternatives []*hit.Hit
	bounder      bounder
	order        []int32
	stretches    []stretch
	taken        []bool
	selections   [2]Selection
}

// New returns a Judge of hits in a text of some layout.
func New(layout *genome.Layout, options Options) *Judge {
	s := options.Scoring
	j := &Judge{
		Options: options, layout: layout,
		scale:   scale{s.MismatchLoss(), s.Match, s.Clip},
		bounder: newBounder(s, options.WholeRead, layout.Runs),
	}
	j.unpaired = int32(model.Unpaired * s.MismatchLoss())
	if options.BWA != nil {
		j.unpaired = -CostOf(int32(options.BWA.Unpaired))
	}
	return j
}

// Admit starts a group of reads, which are judged by all the hits that are found for them.
func (j *Judge) Admit(reads []Read) {
	for i := range reads {
		reads[i].Set = reads[i].Found
	}
}
