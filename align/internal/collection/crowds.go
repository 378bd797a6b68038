package collection

import (
	"cmp"
	"slices"
	"sort"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
)

// crowd is the most places that are compared each with each. In a tandem repeat a read has thousands in one genome.
const crowd = 64

// addCrowd fills an empty set from s.others. In the order of the text, a hit can share its place only with the last few.
func (s *selector) addCrowd(to *hit.Set, r *spread) {
	slices.SortFunc(s.others, func(a, b place) int { return cmp.Or(a.start-b.start, int(a.hit-b.hit)) })
	// A hit's diagonals lie within its gaps of the one on which it starts.
	reach := 0
	for i := range r.Hits {
		h := &r.Hits[i]
		for run := range h.Runs() {
			reach = max(reach, 2*(run.Diagonal-h.Start), 2*(h.Start-run.Diagonal))
		}
	}
	for _, p := range slices.Compact(s.others) {
		first := len(to.Hits)
		for first > 0 && to.Hits[first-1].Start >= p.start-reach {
			first--
		}
		h := r.Hits[p.hit].MovedTo(p.segment, p.start)
		to.Hits = slices.Grow(to.Hits, 1)
		near := hit.Set{Hits: to.Hits[first:], MinScore: r.MinScore}
		near.Add(&h)
		to.Hits = to.Hits[:first+len(near.Hits)]
	}
}

// matchCrowds is matchFrom for mates with many places side by side. It tries the best first, so that most need no look.
func (m *matcher) matchCrowds(least [2]int32) {
	m.crowds[0], m.crowds[1] = m.first.ranked(m.crowds[0][:0], least[0]), m.second.ranked(m.crowds[1][:0], least[1])
	for firsts := m.crowds[0]; len(firsts) > 0; {
		net := m.first.Hits[firsts[0].hit].Net
		equal := sort.Search(len(firsts), func(i int) bool { return m.first.Hits[firsts[i].hit].Net < net })
		for i := range m.crowds[1] {
			b := &m.crowds[1][i]
			leastCost := judge.CostOf(net + m.second.Hits[b.hit].Net)
			if leastCost > m.best {
				break
			}
			m.tryAmong(firsts[:equal], b, leastCost)
		}
		firsts = firsts[equal:]
	}
}

// tryAmong tries a place of the second mate with some of the first, which are in the order of the text. None costs less than leastCost.
func (m *matcher) tryAmong(firsts []place, b *place, leastCost int32) {
	genome := m.genomeOf[b.segment]
	at := sort.Search(len(firsts), func(i int) bool { return firsts[i].start >= b.start-m.reach })
	for ; at < len(firsts) && firsts[at].start <= b.start+m.reach; at++ {
		if leastCost >= m.best && m.first.holders.Has(genome) {
			return
		}
		if m.try(&firsts[at], b) {
			m.first.holders.Add(genome)
		}
	}
}

// ranked appends the places that have at least a net score, each once: the best first, and then in the order of the text.
func (r *spread) ranked(all []place, least int32) []place {
	for _, p := range r.places {
		for i := 0; i < len(p.copies) && r.Hits[p.hit].Net >= least; i++ {
			all = append(all, p.at(p.copies[i]))
		}
	}
	slices.SortFunc(all, func(a, b place) int {
		return cmp.Or(int(r.Hits[b.hit].Net-r.Hits[a.hit].Net), a.start-b.start, int(a.hit-b.hit))
	})
	return slices.Compact(all)
}
