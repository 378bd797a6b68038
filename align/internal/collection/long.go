package collection

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// triedGenomes is in how many different versions a long read is aligned, unless more hits are wanted.
const triedGenomes = 8

// A longPlacer has a long read aligned in the genomes that share the most seeds with it. Their scores then decide.
type longPlacer struct {
	lifter   *lifter
	selector *selector
	tallies  []tally
	order    []int32
	anchors  []long.Anchor
}

// A tally counts the seeds that occur in a genome, and their anchors there.
type tally struct {
	seeds, anchors, lastSeed int32
	// done says that an alignment in another genome stands for this one.
	done bool
}

// place is the Place of a long.Engine.
func (p *longPlacer) place(inCore []long.Anchor, align func([]long.Anchor) *hit.Hit) {
	p.count(inCore)
	left := max(triedGenomes, p.selector.matcher.Wanted())
	for _, g := range p.order {
		if p.tallies[g].done || left == 0 {
			continue
		}
		left--
		best := align(p.anchorsIn(g, inCore))
		if best == nil {
			continue
		}
		p.lifter.equal.Reset()
		for _, c := range p.lifter.equalCopies(best) {
			if other := &p.tallies[p.selector.genomeOf[c.Segment()]]; other.anchors == p.tallies[g].anchors {
				other.done = true
			}
		}
	}
}

// count orders the genomes that have any seed by how many they have.
func (p *longPlacer) count(inCore []long.Anchor) {
	p.tallies, p.order = mem.Resize(p.tallies, p.selector.genomes), p.order[:0]
	clear(p.tallies)
	for _, a := range inCore {
		seed := 2*a.At + int32(a.Strand) + 1
		p.lifter.Text.EachCopy(a.Position, a.Position, 0, 0, func(segment, _ int) bool {
			g := p.selector.genomeOf[segment]
			t := &p.tallies[g]
			if t.anchors == 0 {
				p.order = append(p.order, g)
			}
			if t.lastSeed != seed {
				t.seeds++
			}
			t.anchors, t.lastSeed = t.anchors+1, seed
			return true
		})
	}
	slices.SortFunc(p.order, func(a, b int32) int { return int(cmp.Or(p.tallies[b].seeds-p.tallies[a].seeds, a-b)) })
}

// anchorsIn returns the copies of some anchors in one genome.
func (p *longPlacer) anchorsIn(g int32, inCore []long.Anchor) []long.Anchor {
	first, end := p.selector.segmentsOf(g)
	p.anchors = p.anchors[:0]
	for _, a := range inCore {
		groups, copies := p.lifter.Text.Phrases.Bucket(a.Position)
		offset, shift := a.Position&(1<<genome.BucketShift-1), genome.Shift(a.Position, a.Position)
		for _, group := range groups {
			for rest := copies[:group.Count()]; group.Holds(offset) && len(rest) > 0; {
				rest = genome.FirstIn(rest, first, end)
				if len(rest) > 0 {
					a.Position, a.Segment, rest = rest[0].Base()+shift, rest[0].Segment(), rest[1:]
					p.anchors = append(p.anchors, a)
				}
			}
			copies = copies[group.Count():]
		}
	}
	return p.anchors
}
