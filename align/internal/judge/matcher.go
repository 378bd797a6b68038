package judge

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/mem"
)

// A place is one copy of a hit in a collection.
type place struct {
	start        int
	segment, hit int32
	// next is the next of its list, counting from 1.
	next int32
}

// A matcher finds the genomes of a collection in which two mates pair best.
type matcher struct {
	pairer   *pairer
	genomeOf []int32
	genomes  int
	// heads starts the lists of the first mate's places: one for each genome or, if shift is not 0, for each few stretches of the text.
	heads  []int32
	places []place
	shift  int

	first, second *Spread
	// best is the cost of the best pairing so far, if found, and otherwise that of leaving the mates apart.
	best  int32
	found bool
}

// match puts those genomes in the first mate's holders, and says whether such a pairing is likelier than the mates' own best nets.
func (m *matcher) match(first, second *Spread, nets [2]int32) bool {
	p, mismatch := m.pairer, int32(model.Mismatch)
	m.first, m.second, m.found = first, second, false
	m.best = int32(model.Unpaired*p.swing) - mismatch*(max(nets[0], p.junkNet)+max(nets[1], p.junkNet))
	// Mostly the best hits of both are a proper pair somewhere, and the others need no look.
	if m.matchFrom(nets); !m.found || m.best > -mismatch*(nets[0]+nets[1]) {
		m.matchFrom([2]int32{hit.NoNet, hit.NoNet})
	}
	return m.found
}

// matchFrom tries the hits of each mate that have at least a net score.
func (m *matcher) matchFrom(least [2]int32) {
	m.list(least[0])
	for _, p := range m.second.Places {
		if m.second.Hits[p.Hit].Net < least[1] {
			continue
		}
		// Most genomes have the same hits at the same distance.
		lastHit, lastDistance, holds := int32(-1), 0, false
		for _, c := range p.Copies {
			b := place{start: c.Base() + p.Shift, segment: c.Segment(), hit: p.Hit}
			genome := m.genomeOf[b.segment]
			if m.shift != 0 {
				m.tryNear(&b, genome)
				continue
			}
			for at := m.heads[genome]; at != 0; at = m.places[at].next {
				a := &m.places[at]
				if a.hit != lastHit || b.start-a.start != lastDistance || a.segment != b.segment {
					if lastHit, lastDistance, holds = a.hit, b.start-a.start, m.try(a, &b); a.segment != b.segment {
						lastHit = -1
					}
				}
				if holds {
					m.first.Holders[genome>>6] |= 1 << (genome & 63)
				}
			}
		}
	}
}

// list files the places of the first mate's hits that have at least a net score.
func (m *matcher) list(least int32) {
	count, lists := 0, m.genomes
	for _, p := range m.first.Places {
		if m.first.Hits[p.Hit].Net >= least {
			count += len(p.Copies)
		}
	}
	// In a repeat the places in one genome are too many to try each with each.
	if m.shift = 0; count > 3*m.genomes {
		m.shift, lists = bits.Len(uint(m.pairer.rule.farthest()+int(m.first.Length+m.second.Length))), 1<<bits.Len(uint(count))
	}
	m.heads, m.places = mem.Resize(m.heads, lists), mem.Resize(m.places, count+1)
	clear(m.heads)
	at := int32(1)
	for _, p := range m.first.Places {
		if m.first.Hits[p.Hit].Net < least {
			continue
		}
		for _, c := range p.Copies {
			start, list := c.Base()+p.Shift, int(m.genomeOf[c.Segment()])
			if m.shift != 0 {
				list = m.listOf(start >> m.shift)
			}
			m.places[at], m.heads[list] = place{start, c.Segment(), p.Hit, m.heads[list]}, at
			at++
		}
	}
}

func (m *matcher) listOf(stretch int) int {
	return int(uint64(stretch)*0x9e3779b97f4a7c15>>32) & (len(m.heads) - 1)
}

// tryNear tries a place of the second mate with those of the first in its stretch and the two beside it.
func (m *matcher) tryNear(b *place, genome int32) {
	for stretch := b.start>>m.shift - 1; stretch <= b.start>>m.shift+1; stretch++ {
		for at := m.heads[m.listOf(stretch)]; at != 0; at = m.places[at].next {
			if a := &m.places[at]; a.start>>m.shift == stretch && m.try(a, b) {
				m.first.Holders[genome>>6] |= 1 << (genome & 63)
			}
		}
	}
}

// try says whether two places are a pairing as good as the best, which they may become. The length
// of a proper insert does not count: a small indel between the mates is no reason to prefer a genome.
func (m *matcher) try(a, b *place) bool {
	p, one, other := m.pairer, &m.first.Hits[a.hit], &m.second.Hits[b.hit]
	cost := -int32(model.Mismatch) * (one.Net + other.Net)
	if cost > m.best || max(a.start-b.start, b.start-a.start) > 2*p.rule.farthest() || !credible(m.first.Set, m.second.Set, one, other) {
		return false
	}
	penalty, fit := p.rule.Weigh(p.placementAt(one, a.segment, a.start), p.placementAt(other, b.segment, b.start))
	if fit == Near {
		cost += int32(penalty * p.swing)
	}
	if fit == Apart || cost > m.best {
		return false
	}
	if cost < m.best {
		clear(m.first.Holders)
	}
	m.best, m.found = cost, true
	return true
}
