package collection

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

const (
	// triedGenomes is in how many different versions a long read is aligned at a time, unless more hits are wanted.
	triedGenomes = 8
	// mostRankings bounds how often the genomes are ranked again, by a better alignment.
	mostRankings = 3
)

// A longPlacer has a long read aligned in the genomes that share the most seeds with it. A noisy read's seeds miss
// most of the sites at which close genomes differ, so the best alignment then ranks the rest (ranker.go). The scores decide.
type longPlacer struct {
	anchorCopier
	lifter  *lifter
	ranker  ranker
	tallies []tally
	order   []int32
}

// A tally counts the votes for a genome, and the read's anchors there.
type tally struct {
	votes, anchors, lastVoter int32
	// done says that the read has been aligned there, or in a genome with the same text.
	done bool
}

// vote adds a weight to each genome that has a position of the core, once for each voter. Voters count from 1.
func (p *longPlacer) vote(position int, voter, weight, anchors int32) {
	groups, copies := p.text.Phrases.Bucket(position)
	for _, group := range groups {
		for i := 0; i < group.Count() && group.Holds(position&(1<<genome.BucketShift-1)); i++ {
			t := &p.tallies[p.selector.genomeOf[copies[i].Segment()]]
			if t.lastVoter != voter {
				t.votes += weight
			}
			t.anchors, t.lastVoter = t.anchors+anchors, voter
		}
		copies = copies[group.Count():]
	}
}

// place is the Place of a long.Engine.
func (p *longPlacer) place(r *judge.Read, inCore []long.Anchor, align func([]long.Anchor) *hit.Hit) {
	p.tallies = mem.Resize(p.tallies, p.selector.genomes)
	clear(p.tallies)
	slices.SortFunc(inCore, func(a, b long.Anchor) int {
		return cmp.Or(int(a.At-b.At), int(a.Strand)-int(b.Strand), a.Position-b.Position)
	})
	for _, a := range inCore {
		p.vote(a.Position, 2*a.At+int32(a.Strand)+1, 1, 1)
	}
	best := hit.Hit{Net: hit.NoNet}
	for rankings := 0; ; rankings++ {
		before := best.Net
		if !p.tryLeaders(&best, inCore, align) || best.Net == before || rankings == mostRankings {
			return
		}
		for i := range p.tallies {
			p.tallies[i].votes, p.tallies[i].lastVoter = 0, 0
		}
		query := r.StrandFor(best.Strand, dna.Unconverted).Query
		p.ranker.cast(&best, query, func(position int, voter, weight int32) { p.vote(position, voter, weight, 0) })
	}
}

// tryLeaders aligns a read in the genomes with the most votes, and keeps the best hit so far. It says whether any genomes are left.
func (p *longPlacer) tryLeaders(best *hit.Hit, inCore []long.Anchor, align func([]long.Anchor) *hit.Hit) bool {
	p.order = p.order[:0]
	for g, t := range p.tallies {
		if t.anchors > 0 && !t.done {
			p.order = append(p.order, int32(g))
		}
	}
	slices.SortFunc(p.order, func(a, b int32) int { return int(cmp.Or(p.tallies[b].votes-p.tallies[a].votes, a-b)) })
	left := max(triedGenomes, p.selector.matcher.Wanted())
	for _, g := range p.order {
		if p.tallies[g].done {
			continue
		}
		if left == 0 {
			return true
		}
		left, p.tallies[g].done = left-1, true
		h := align(p.anchorsIn(g, inCore))
		if h == nil {
			continue
		}
		if h.Net > best.Net {
			*best = *h
		}
		p.lifter.equal.Reset()
		for _, c := range p.lifter.equalCopies(h) {
			if other := &p.tallies[p.selector.genomeOf[c.Segment()]]; other.anchors == p.tallies[g].anchors {
				other.done = true
			}
		}
	}
	return false
}
