package judge

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Spread is what was found for one read in a collection: hits that each stand for many places.
type Spread struct {
	*hit.Set
	Places []hit.Places
	// Holders gets a bit for each genome that holds the read, or its pair, best.
	Holders []uint64
	// Home gets the genome on which the read is placed, or -1.
	Home int32
}

// A Selector picks a genome of a collection for each read. Only the hits within that genome
// then compete, so that choice, pairing and MAPQ are as on an index of it alone.
type Selector struct {
	genomeOf []int32
	genomes  int
	// firsts has each genome's first segment, and then the number of segments.
	firsts    []int32
	matcher   matcher
	projected []hit.Hit
	others    []place
}

// NewSelector returns a Selector for so many genomes, given that of each segment.
func (j *Judge) NewSelector(genomeOf []int32, genomes int) *Selector {
	s := &Selector{genomeOf: genomeOf, genomes: genomes, firsts: make([]int32, genomes+1), matcher: matcher{pairer: &j.pairer, genomeOf: genomeOf, genomes: genomes}}
	for segment, genome := range genomeOf {
		s.firsts[genome+1] = int32(segment + 1)
	}
	return s
}

// SegmentsOf returns a genome's segments, from first up to end.
func (s *Selector) SegmentsOf(genome int32) (first, end int32) {
	return s.firsts[genome], s.firsts[genome+1]
}

// Select finds the holders and the home of each read of a template. Among genomes that tie, the first wins.
// It says whether a hit that is worse than its read's best could have changed that.
func (s *Selector) Select(template []Spread) (worseMatter bool) {
	var nets [2]int32
	for i := range template {
		r := &template[i]
		r.Holders, nets[i] = mem.Resize(r.Holders, (s.genomes+63)/64), hit.NoNet
		clear(r.Holders)
		for k := range r.Hits {
			if r.Hits[k].Score >= r.MinScore {
				nets[i] = max(nets[i], r.Hits[k].Net)
			}
		}
	}
	if len(template) == 2 && s.matcher.match(&template[0], &template[1], nets) {
		copy(template[1].Holders, template[0].Holders)
		template[0].Home = firstOfBoth(template[0].Holders, template[1].Holders)
		template[1].Home = template[0].Home
		return s.matcher.widened
	}
	for i := range template {
		r := &template[i]
		for _, p := range r.Places {
			if h := &r.Hits[p.Hit]; h.Net != nets[i] || h.Score < r.MinScore {
				continue
			}
			for _, c := range p.Copies {
				addHolder(r.Holders, s.genomeOf[c.Segment()])
			}
		}
		r.Home = firstOfBoth(r.Holders, r.Holders)
	}
	if len(template) == 2 {
		if both := firstOfBoth(template[0].Holders, template[1].Holders); both >= 0 {
			template[0].Home, template[1].Home = both, both
		}
	}
	return len(template) == 2 && len(template[0].Hits) > 0 && len(template[1].Hits) > 0
}

func firstOfBoth(a, b []uint64) int32 {
	for i, word := range a {
		if word&b[i] != 0 {
			return int32(64*i + bits.TrailingZeros64(word&b[i]))
		}
	}
	return -1
}

// Project makes view the read's hits in its home. A part of the read that is not there goes to the first genome that has it best.
// The best so many of its other places follow, as extra hits.
func (s *Selector) Project(view *hit.Set, r *Spread, extra int) {
	earlier, projected := view.Hits, hit.Set{Hits: s.projected[:0], MinScore: r.MinScore}
	s.gather(&projected, r, r.Home, nil)
	for r.Home >= 0 {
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
	if extra > 0 {
		s.appendOthers(view, r, extra)
	}
}

// gather adds a read's hits in one genome: all, or those that compete with a part.
func (s *Selector) gather(to *hit.Set, r *Spread, home int32, part *hit.Hit) {
	if home < 0 {
		return
	}
	first, end := s.SegmentsOf(home)
	for i := range r.Places {
		p := &r.Places[i]
		for rest := genome.FirstIn(p.Copies, first, end); len(rest) > 0; rest = genome.FirstIn(rest[1:], first, end) {
			h := r.Hits[p.Hit].MovedTo(rest[0].Segment(), rest[0].Base()+p.Shift)
			if (part == nil || h.Competes(part, r.Length)) && to.Improves(&h) {
				to.Drop(&h)
				to.Hits = append(to.Hits, h)
			}
		}
	}
}

// missingPart returns the best reportable hit that competes with none of those that are placed, and the first genome that has one as good.
func (s *Selector) missingPart(placed []hit.Hit, r *Spread) (part *hit.Hit, genome int32) {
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
	for i := 0; part != nil && i < len(r.Places); i++ {
		if h := &r.Hits[r.Places[i].Hit]; h.Net == part.Net && h.From == part.From && h.To == part.To && h.Strand == part.Strand {
			for _, c := range r.Places[i].Copies {
				genome = min(genome, s.genomeOf[c.Segment()])
			}
		}
	}
	return part, genome
}
