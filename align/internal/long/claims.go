package long

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// claims knows which stretches of a read have a hit already, so that only their close rivals are aligned too.
type claims struct {
	length                   int32
	rivalPercent, mostRivals int
	// owners has, for each cell of the read, the number of the first claim on it plus one.
	owners []int32
	list   []claim
	// seeded marks the cells in which the middle of a rare seed lies, and crowded those of a frequent one.
	seeded, crowded []bool
}

// A claim counts a hit's anchors, and the rivals that have been tried for it.
type claim struct {
	anchors, rivals int
}

// cellBases is about the length of a seed, so that those of different cells are separate evidence.
const cellBases = 24

func (c *claims) cellOf(a *Anchor) int32 {
	span := a.span(c.length)
	return (span.Start + span.End) / (2 * cellBases)
}

// cellAt returns the cell of a base of one strand's query.
func (c *claims) cellAt(at int32, strand dna.Strand) int32 {
	at = min(at, c.length-1)
	if strand == dna.Reverse {
		at = c.length - 1 - at
	}
	return at / cellBases
}

func (c *claims) reset(length int32) {
	c.length, c.list = length, c.list[:0]
	c.owners, c.seeded = mem.Resize(c.owners, int(length)/cellBases+1), mem.Resize(c.seeded, int(length)/cellBases+1)
	c.crowded = mem.Resize(c.crowded, len(c.seeded))
	clear(c.crowded)
	clear(c.owners)
	clear(c.seeded)
}

func (c *claims) cellsOf(h *hit.Hit) (first, end int32) {
	from, to := h.Span(c.length)
	return from / cellBases, (to-1)/cellBases + 1
}

func (c *claims) add(h *hit.Hit, anchors int) {
	c.list = append(c.list, claim{anchors: anchors})
	for cell, end := c.cellsOf(h); cell < end; cell++ {
		if c.owners[cell] == 0 {
			c.owners[cell] = int32(len(c.list))
		}
	}
}

// worthAligning says whether a chain reaches well into what no hit covers yet, or has nearly as many anchors as the hit that covers it.
func (c *claims) worthAligning(ch *chain) bool {
	const freeShare = 20
	free, owner := 0, int32(0)
	for i := range ch.anchors {
		switch number := c.owners[c.cellOf(&ch.anchors[i])]; {
		case number == 0:
			free++
		case owner == 0 || 2*i <= len(ch.anchors):
			owner = number
		}
	}
	if owner == 0 || free >= max(2, len(ch.anchors)/freeShare) {
		return true
	}
	first := &c.list[owner-1]
	if 100*len(ch.anchors) < c.rivalPercent*first.anchors || first.rivals >= c.mostRivals {
		return false
	}
	first.rivals++
	return true
}

// support counts the disjoint rare seeds that lead to a hit, less half of those in its aligned bases that do not.
// In the wrong copy of a repeat, errors can give a hit some of its own.
func (c *claims) support(h *hit.Hit, anchors []Anchor) uint8 {
	own, others, covered, last := 0, 0, int32(0), int32(-1)
	for _, a := range anchors {
		if cell := c.cellOf(&a); cell != last && c.seeded[cell] {
			others, last = others-1, cell
		}
		if a.counted && a.At >= covered {
			own, covered = own+1, a.At+a.Length
		}
	}
	next, crowded := int32(0), 0
	for run := range h.Runs() {
		for step := max(next, int32(run.From)/cellBases); step*cellBases < int32(run.To); step++ {
			next = step + 1
			cell := c.cellAt(step*cellBases+cellBases/2, h.Strand)
			if c.seeded[cell] {
				others++
			}
			if c.crowded[cell] {
				crowded++
			}
		}
	}
	// Among very many like copies, one has an error of the read for its own base, which makes a seed rare.
	const crowdedShare = 4
	if crowded >= crowdedShare*own {
		own--
	}
	return uint8(min(max(own-max(others, 0)/2, 0), math.MaxUint8))
}
