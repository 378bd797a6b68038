package collection

import (
	"math"
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A lonePlace is where a hit starts, and its number plus one; or 0 for none.
type lonePlace struct {
	genome.Copy
	hit int32
}

// A matcher finds the genomes of a collection in which two mates pair best.
type matcher struct {
	*judge.Judge
	genomeOf []int32
	genomes  int
	// lone has the first mate's place in each genome. Where a genome has several, heads
	// starts lists of its places instead, by stretches of 2^shift bases of the text.
	lone   []lonePlace
	heads  []int32
	places []place
	shift  int
	// patience is how many more places of those lists may be visited, before sorting them pays. crowds has both mates' places then.
	patience int
	crowds   [2][]place

	first, second *spread
	// reach is more than the distance between the starts of two mates that pair.
	reach int
	// firstBest is the highest net score of the first mate.
	firstBest int32
	// best is the cost of the best pairing so far, if found, and otherwise that of leaving the mates apart.
	best  int32
	found bool
	// widened says that the best hits of both mates were not enough.
	widened bool
	// weighed remembers the costs of this template's pairings, since most genomes have the same few. templates counts the templates.
	weighed   [256]weighing
	templates int
}

// A weighing is the cost of two hits at a distance within a segment.
type weighing struct {
	template      int
	first, second int32
	distance      int32
	cost          int32
}

// match puts those genomes in the first mate's holders, and says whether such a pairing is likelier than the mates' own best nets.
func (m *matcher) match(first, second *spread, nets [2]int32) bool {
	m.first, m.second, m.found, m.best = first, second, false, m.UnpairedCost(nets[0], nets[1])
	m.reach, m.firstBest = 2*first.rule.Farthest(), hit.NoNet
	for i := range first.Hits {
		m.firstBest = max(m.firstBest, first.Hits[i].Net)
	}
	m.templates++
	// Mostly the best hits of both are a proper pair somewhere, and the others need no look.
	m.matchFrom(nets)
	m.widened = !m.found || m.best > judge.CostOf(nets[0]+nets[1])
	if m.widened {
		m.matchFrom([2]int32{hit.NoNet, hit.NoNet})
	}
	return m.found
}

// matchFrom tries the hits of each mate that have at least a net score.
func (m *matcher) matchFrom(least [2]int32) {
	alone := m.listByGenome(least[0])
	if !alone {
		m.listByStretch(least[0])
	}
	for i := range m.second.places {
		p := &m.second.places[i]
		net := m.second.Hits[p.hit].Net
		switch leastCost := judge.CostOf(m.firstBest + net); {
		case net < least[1] || leastCost > m.best:
		case alone:
			m.tryByGenome(p)
		default:
			m.tryByStretch(p, leastCost)
			if m.patience < 0 {
				m.matchCrowds(least)
				return
			}
		}
	}
}

// listByGenome files the places of the first mate's hits that have at least a net score, if no genome has two.
func (m *matcher) listByGenome(least int32) bool {
	m.lone = mem.Resize(m.lone, m.genomes)
	clear(m.lone)
	for i := range m.first.places {
		if p := &m.first.places[i]; m.first.Hits[p.hit].Net >= least && !fileLone(m.lone, m.genomeOf, p) {
			return false
		}
	}
	return true
}

func fileLone(lone []lonePlace, genomeOf []int32, p *places) bool {
	shift, number := p.shift, p.hit+1
	for _, c := range p.copies {
		slot := &lone[genomeOf[c.Segment()]]
		c = c.Plus(shift)
		if slot.hit != 0 && (slot.Copy != c || slot.hit != number) {
			return false
		}
		slot.Copy, slot.hit = c, number
	}
	return true
}

// tryByGenome tries some places of the second mate, each with the first mate's in its genome.
func (m *matcher) tryByGenome(p *places) {
	for rest := p.copies; len(rest) > 0; {
		b := rest[0].Plus(p.shift)
		a, holders := m.lone[m.genomeOf[b.Segment()]], m.first.holders
		switch {
		case a.hit == 0 || !m.try(
			&place{start: a.Base(), segment: a.Segment(), hit: a.hit - 1},
			&place{start: b.Base(), segment: b.Segment(), hit: p.hit}):
			rest = rest[1:]
		case a.Segment() != b.Segment():
			holders.Add(m.genomeOf[b.Segment()])
			rest = rest[1:]
		default:
			rest = addAlike(holders, m.lone, m.genomeOf, rest, lonePlace{rest[0] - a.Copy, a.hit})
		}
	}
}

// addAlike adds the genomes of the first copies while the first mate has the same hit as far away there, as most do. It returns the rest.
func addAlike(holders hit.Genomes, lone []lonePlace, genomeOf []int32, copies []genome.Copy, away lonePlace) []genome.Copy {
	for i, c := range copies {
		g := genomeOf[c.Segment()]
		if a := &lone[g]; c-a.Copy == away.Copy && a.hit == away.hit {
			holders.Add(g)
		} else if a.hit != 0 {
			return copies[i:]
		}
	}
	return nil
}

// listByStretch files the places of the first mate's hits that have at least a net score, by where in the text they lie.
func (m *matcher) listByStretch(least int32) {
	// Stretches are so long that most places are out of reach of the next one.
	m.shift, m.places = bits.Len(uint(m.reach))+2, append(m.places[:0], place{})
	for _, p := range m.first.places {
		for i := 0; i < len(p.copies) && m.first.Hits[p.hit].Net >= least; i++ {
			m.places = append(m.places, p.at(p.copies[i]))
		}
	}
	m.patience = crowd * len(m.places)
	m.heads = mem.Resize(m.heads, 4<<bits.Len(uint(len(m.places))))
	clear(m.heads)
	for i := 1; i < len(m.places); i++ {
		head := &m.heads[m.listOf(m.places[i].start>>m.shift)]
		m.places[i].next, *head = *head, int32(i)
	}
}

func (m *matcher) listOf(stretch int) int {
	return int(uint64(stretch)*0x9e3779b97f4a7c15>>32) & (len(m.heads) - 1)
}

// tryByStretch tries some places of the second mate, each with those of the first within reach.
// None costs less than leastCost.
func (m *matcher) tryByStretch(p *places, leastCost int32) {
	for _, c := range p.copies {
		if m.patience < 0 {
			return
		}
		if leastCost >= m.best && m.first.holders.Has(m.genomeOf[c.Segment()]) {
			continue
		}
		b := p.at(c)
		for stretch := (b.start - m.reach) >> m.shift; stretch <= (b.start+m.reach)>>m.shift; stretch++ {
			for at := m.heads[m.listOf(stretch)]; at != 0; at = m.places[at].next {
				m.patience--
				if a := &m.places[at]; a.start>>m.shift == stretch && m.try(a, &b) {
					m.first.holders.Add(m.genomeOf[b.segment])
				}
			}
		}
	}
}

// try says whether two places are a pairing as good as the best, which they may become.
func (m *matcher) try(a, b *place) bool {
	distance := b.start - a.start
	if max(distance, -distance) > m.reach {
		return false
	}
	now := weighing{template: m.templates, first: a.hit, second: b.hit, distance: int32(distance)}
	known := &m.weighed[uint8(distance+int(a.hit)*41+int(b.hit)*109)]
	now.cost = known.cost
	switch {
	case a.segment != b.segment:
		now.cost = m.weigh(a, b)
	case now != *known:
		now.cost = m.weigh(a, b)
		*known = now
	}
	if now.cost > m.best {
		return false
	}
	if now.cost < m.best {
		clear(m.first.holders)
	}
	m.best, m.found = now.cost, true
	return true
}

// weigh returns the cost of a pairing. The length of a proper insert does not count,
// because a small indel between the mates is no reason to prefer a genome.
func (m *matcher) weigh(a, b *place) int32 {
	cost := judge.CostOf(m.first.Hits[a.hit].Net + m.second.Hits[b.hit].Net)
	if cost > m.best {
		return cost
	}
	one, other := m.first.Hits[a.hit].MovedTo(a.segment, a.start), m.second.Hits[b.hit].MovedTo(b.segment, b.start)
	switch pairing := m.Pair(m.first.rule, m.first.Set, m.second.Set, &one, &other); pairing.Fit {
	case judge.Apart:
		return math.MaxInt32
	case judge.Near:
		return pairing.Cost
	default:
		return cost
	}
}
