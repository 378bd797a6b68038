// Package judge decides what a read's hits mean. It sees no index and no text.
//
// After each stage of the search:
//
//   - Choose takes the best hit of each read, or the likeliest pairing of two (pairings.go).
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
	"math"
	"slices"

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

// Choose picks the primary hit of each read of a template, as things stand.
func (j *Judge) Choose(template Template) {
	for i := range template {
		if j.Alts {
			j.setAltsAside(&template[i])
		}
		if template[i].Long {
			j.divide(&template[i])
		}
		chooseSingly(&template[i], j.scale)
	}
	if len(template) == 2 && !j.NoPairing {
		j.choosePair(&template[0], &template[1])
		if j.Alts {
			j.keepWeakMate(template)
		}
	}
	for i := range template {
		r := &template[i]
		r.Unseen, r.uncounted, r.copies, r.PartUnseen, r.Blank = 0, 0, copies{}, MaxMapQ, false
		if r.Chosen >= 0 {
			r.uncounted = r.unseenBehind(&r.Hits[r.Chosen])
			r.Unseen = r.uncounted
			if r.Counted {
				r.copies = r.weighFamilies(&r.Hits[r.Chosen], j.scale)
				r.Unseen = min(r.Unseen, int32(PhredOf(r.copies.all)))
			}
			j.weighParts(r, &template[len(template)-1-i])
		}
	}
}

// chooseSingly takes the hit of the highest net score. Among equals the
// base qualities decide, and then the read's hash.
func chooseSingly(r *Read, s scale) {
	best, ties := int32(-1), 0
	for i := range r.Contenders() {
		switch h := &r.Hits[i]; {
		case h.Score < r.MinScore:
		case best < 0 || h.Net > r.Hits[best].Net:
			best, ties = int32(i), 1
		case h.Net == r.Hits[best].Net:
			ties++
		}
	}
	if ties > 1 {
		net, draw, w := r.Hits[best].Net, newDraw(Hash(r.Source)), weigher{scale: s, read: r, chosen: &r.Hits[best]}
		for i := range r.Contenders() {
			if h := &r.Hits[i]; h.Net == net && h.Score >= r.MinScore && draw.wins(w.costOf(h)) {
				best = int32(i)
			}
		}
	}
	r.Best, r.Chosen, r.Fit, r.lead = best, best, Apart, MaxMapQ
}

// choosePair replaces the mates' own choices by the best pairing, if that is likelier.
// Among pairings of one net score, the base qualities count beside the insert.
func (j *Judge) choosePair(first, second *Read) {
	pairings := j.listPairings(first, second, first.Contenders(), second.Contenders())
	// Both mates of a fragment show the same conversion.
	pairings = slices.DeleteFunc(pairings, func(p Pairing) bool {
		return first.Hits[p.hits[0]].Conversion != second.Hits[p.hits[1]].Conversion
	})
	if j.BWA != nil {
		pairings = dropWeakerParts(pairings, first, second)
	}
	if len(pairings) == 0 {
		return
	}
	best := cheapest(pairings)
	if best.Cost > j.UnpairedCost(first.BestNet(), second.BestNet()) {
		return
	}
	leads := [2]int32{MaxMapQ, MaxMapQ}
	if len(pairings) > 1 {
		for _, p := range pairings {
			for mate := range leads {
				if p.hits[mate] != best.hits[mate] {
					leads[mate] = min(leads[mate], (p.Cost-best.Cost)/int32(j.scale.mismatchLoss))
				}
			}
		}
		net, draw := best.net, newDraw(Hash(first.Source)+3*Hash(second.Source))
		a := weigher{scale: j.scale, read: first, chosen: &first.Hits[best.hits[0]]}
		b := weigher{scale: j.scale, read: second, chosen: &second.Hits[best.hits[1]]}
		for i := range pairings {
			p := &pairings[i]
			if p.net == net && draw.wins(int(p.penalty)+a.costOf(&first.Hits[p.hits[0]])+b.costOf(&second.Hits[p.hits[1]])) {
				best = p
			}
		}
	}
	first.Chosen, second.Chosen, first.Fit, second.Fit = best.hits[0], best.hits[1], best.Fit, best.Fit
	if !first.Counted && !second.Counted { // the counts' costs rest on it
		overlap := int32(first.Hits[first.Chosen].SharedText(&second.Hits[second.Chosen]))
		first.overlap, second.overlap = min(overlap, first.Length), min(overlap, second.Length)
	}
	contested := int(min(leads[0], leads[1])) <= model.NearRival
	first.Contested, second.Contested, first.lead, second.lead = contested, contested, leads[0], leads[1]
}

// A draw picks the cheapest of a series, and among equals each with the same chance.
type draw struct {
	hash       uint64
	cost, ties int
}

func newDraw(hash uint64) draw { return draw{hash: hash, cost: math.MaxInt} }

// wins says whether the next of the series replaces the pick so far.
func (d *draw) wins(cost int) bool {
	if cost > d.cost {
		return false
	}
	if cost < d.cost {
		d.cost, d.ties = cost, 0
	}
	d.ties++
	return uint64(d.next())*uint64(d.ties)>>32 == 0
}

func (d *draw) next() uint32 {
	d.hash = d.hash*6364136223846793005 + 1442695040888963407
	return uint32(d.hash >> 32)
}
