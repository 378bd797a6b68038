package collection

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A spread is what was found for one read in a collection: hits that each stand for many places.
type spread struct {
	*hit.Set
	rule   *judge.Rule
	places []places
	// holders gets a bit for each genome that holds the read, or its pair, best.
	holders hit.Genomes
	// home gets the genome on which the read is placed, or -1.
	home int32
}

// A selector picks a genome of a collection for each read. Only the hits within that genome
// then compete, so that choice, pairing and MAPQ are as on an index of it alone.
type selector struct {
	genomeOf []int32
	genomes  int
	// favourite, unless -1, wins among genomes that tie.
	favourite int32
	// firsts has each genome's first segment, and then the number of segments.
	firsts    []int32
	matcher   matcher
	projected []hit.Hit
	others    []place
}

func newSelector(j *judge.Judge, g *genome.Genome) *selector {
	genomes := g.GenomeCount()
	s := &selector{
		genomeOf: g.GenomeOf, genomes: genomes, favourite: -1, firsts: make([]int32, genomes+1),
		matcher: matcher{Judge: j, genomeOf: g.GenomeOf, genomes: genomes},
	}
	for segment, genome := range g.GenomeOf {
		s.firsts[genome+1] = int32(segment + 1)
	}
	return s
}

// segmentsOf returns a genome's segments, from first up to end.
func (s *selector) segmentsOf(genome int32) (first, end int32) {
	return s.firsts[genome], s.firsts[genome+1]
}

// homeAmong returns a genome of two sets, or -1.
func (s *selector) homeAmong(a, b hit.Genomes) int32 {
	if g := s.favourite; g >= 0 && a.Has(g) && b.Has(g) {
		return g
	}
	return a.FirstShared(b)
}

// pick finds the holders and the home of each read of a template. Among genomes that tie, the first wins.
// It says whether a hit that is worse than its read's best could have changed that.
func (s *selector) pick(template []spread) (worseMatter bool) {
	var nets [2]int32
	for i := range template {
		r := &template[i]
		r.holders, nets[i] = mem.Resize(r.holders, (s.genomes+63)/64), hit.NoNet
		clear(r.holders)
		for k := range r.Hits {
			if r.Hits[k].Score >= r.MinScore {
				nets[i] = max(nets[i], r.Hits[k].Net)
			}
		}
	}
	if len(template) == 2 && !s.matcher.NoPairing && s.matcher.match(&template[0], &template[1], nets) {
		copy(template[1].holders, template[0].holders)
		template[0].home = s.homeAmong(template[0].holders, template[1].holders)
		template[1].home = template[0].home
		return s.matcher.widened
	}
	for i := range template {
		r := &template[i]
		for _, p := range r.places {
			if h := &r.Hits[p.hit]; h.Net != nets[i] || h.Score < r.MinScore {
				continue
			}
			for _, c := range p.copies {
				r.holders.Add(s.genomeOf[c.Segment()])
			}
		}
		r.home = s.homeAmong(r.holders, r.holders)
	}
	if len(template) == 2 {
		if both := s.homeAmong(template[0].holders, template[1].holders); both >= 0 {
			template[0].home, template[1].home = both, both
		}
	}
	return len(template) == 2 && len(template[0].Hits) > 0 && len(template[1].Hits) > 0
}

// project makes view the read's hits in its home. A part of the read that is not there goes to the first genome that has it best.
// As many of its other places as are wanted follow, as extra hits.
func (s *selector) project(view *hit.Set, r *spread) {
	earlier, projected := view.Hits, hit.Set{Hits: s.projected[:0], MinScore: r.MinScore}
	s.gather(&projected, r, r.home, nil)
	for r.home >= 0 {
		part, genome := s.missingPart(projected.Hits, r)
		if part == nil {
			break
		}
		s.gather(&projected, r, genome, part)
	}
	for i := range projected.Hits {
		for k := range earlier {
			if h, known := &projected.Hits[i], &earlier[k]; known.MateSought && known.Start == h.Start && known.Strand == h.Strand {
				h.MateSought = true
			}
		}
	}
	*view = *r.Set
	earlier = append(earlier[:0], projected.Hits...)
	view.Hits, view.Best, view.Extra, s.projected = earlier, -1, 0, projected.Hits
	switch {
	case s.matcher.MaxHits > 0: // a pair is counted where both mates have a hit, which need not be the best of either
		s.appendOthers(view, r, math.MaxInt)
	case s.matcher.Report > 1:
		s.appendOthers(view, r, s.matcher.Report)
	}
}

// gather adds a read's hits in one genome: all, or those that compete with a part.
func (s *selector) gather(to *hit.Set, r *spread, home int32, part *hit.Hit) {
	if home < 0 {
		return
	}
	first, end := s.segmentsOf(home)
	s.others = s.others[:0]
	for i := range r.places {
		p := &r.places[i]
		if part != nil && !r.Hits[p.hit].Competes(part, r.Length) {
			continue
		}
		for rest := genome.FirstIn(p.copies, first, end); len(rest) > 0; rest = genome.FirstIn(rest[1:], first, end) {
			s.others = append(s.others, p.at(rest[0]))
		}
	}
	if len(s.others) > crowd && part == nil {
		s.addCrowd(to, r)
		return
	}
	for _, p := range s.others {
		h := r.Hits[p.hit].MovedTo(p.segment, p.start)
		to.Add(&h)
	}
}

// missingPart returns the best reportable hit that competes with none of those that are placed, and the first genome that has one as good.
func (s *selector) missingPart(placed []hit.Hit, r *spread) (part *hit.Hit, genome int32) {
next:
	for i := range r.Hits {
		h := &r.Hits[i]
		if h.Score < r.MinScore || part != nil && h.Net <= part.Net {
			continue
		}
		for k := range placed {
			if placed[k].Competes(h, r.Length) {
				continue next
			}
		}
		part = h
	}
	genome = int32(s.genomes)
	for i := 0; part != nil && i < len(r.places); i++ {
		if h := &r.Hits[r.places[i].hit]; h.Net == part.Net && h.From == part.From && h.To == part.To && h.Strand == part.Strand {
			for _, c := range r.places[i].copies {
				genome = min(genome, s.genomeOf[c.Segment()])
			}
		}
	}
	return part, genome
}
