package long

import (
	"math/bits"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
)

// A part is a stretch of a path that starts and ends with pairs of bases.
type part struct {
	path
	strand dna.Strand
	// openStart and openEnd say that an end is to be extended. One that was cut is where the score peaks already.
	openStart, openEnd bool
}

// A mark is a point of a path, with the score up to there.
type mark struct {
	point
	// op is the operation in which it lies, and first is where that starts in the query.
	op, first int
	score     int
	// inserted and deleted sum up the gaps so far that have cost less than their price.
	inserted, deleted int
}

// walk yields the marks at both ends of each run of matches along a path. A long gap lowers the score only a little, as it is one event.
func (p *chainAligner) walk(whole path, yield func(start, end *mark)) {
	s, m := &p.scoring, mark{point: whole.start}
	var start mark
	matches := func(count int) {
		if count > 0 {
			start = m
			m.point, m.score = m.plus(count), m.score+s.Match*count
			yield(&start, &m)
		}
	}
	for i, op := range whole.cigar {
		if op.Type() != hts.CigarMatch {
			cost, most := s.Gap(op.Len()), max(limits.GapDrop*s.Match, s.Gap(1))
			m.point, m.score = m.after(op), m.score-min(cost, most)
			if op.Type() == hts.CigarInsertion {
				m.inserted += max(cost-most, 0)
			} else {
				m.deleted += max(cost-most, 0)
			}
			continue
		}
		m.op, m.first = i, m.at
		for word, end := m.at>>6, m.at+op.Len(); word<<6 < end; word++ {
			mismatches, unknown := p.mismatches(m.plus(word<<6 - m.at))
			for mismatches &= dna.Span(max(m.at-word<<6, 0), end-word<<6); mismatches != 0; mismatches &= mismatches - 1 {
				bit := bits.TrailingZeros64(mismatches)
				matches(word<<6 + bit - m.at)
				m.point, m.score = m.plus(1), m.score-s.Mismatch+int(unknown>>bit&1)*(s.Mismatch-s.Unknown)
			}
		}
		matches(m.first + op.Len() - m.at)
	}
}

// stretchOf returns the stretch of a path between two marks.
func (p *chainAligner) stretchOf(whole path, from, to *mark) path {
	cigar := p.cigars.Copy(whole.cigar[from.op : to.op+1])
	cigar[len(cigar)-1] = hts.NewCigarOp(hts.CigarMatch, to.at-to.first)
	cigar[0] = hts.NewCigarOp(hts.CigarMatch, cigar[0].Len()-(from.at-from.first))
	return path{from.point, to.point, cigar}
}

// A dip is a poor stretch of a path, from a peak of its score down to the lowest point after it.
type dip struct {
	top, bottom mark
}

// fall returns its depth. An insertion beside a deletion is unrelated sequence, not two events.
func (d *dip) fall() int {
	return d.top.score - d.bottom.score + min(d.bottom.inserted-d.top.inserted, d.bottom.deleted-d.top.deleted)/2
}

// dips returns the deeper ones of a path, and the mark at its end.
func (p *chainAligner) dips(whole path) (found []dip, last mark) {
	// A dip is over once the score has risen so many matches from its bottom.
	const recovery = 60
	var d dip
	note := func() {
		if d.fall() >= limits.InversionDrop*p.scoring.Match {
			found = append(found, d)
		}
	}
	p.walk(whole, func(start, end *mark) {
		if start.score < d.bottom.score {
			d.bottom = *start
		}
		if end.score > d.top.score || end.score-d.bottom.score >= recovery*p.scoring.Match {
			note()
			d = dip{*end, *end}
		}
		last = *end
	})
	note()
	return found, last
}

// cut divides a path at its inversions and at unrelated sequence. The parts are valid until the next call.
func (p *chainAligner) cut(r *judge.Read, whole path) []part {
	p.parts = p.parts[:0]
	if p.wholeRead {
		return append(p.parts, part{whole, p.strand, true, true})
	}
	dips, last := p.dips(whole)
	start := mark{point: whole.start, first: whole.start.at}
	keep := func(end *mark) {
		if end.at > start.at {
			p.parts = append(p.parts, part{p.stretchOf(whole, &start, end), p.strand, start.point == whole.start, end.point == whole.end})
		}
	}
	for i := range dips {
		d := &dips[i]
		inverted, found := p.invert(r, d)
		if !found && d.fall() < p.drop {
			continue
		}
		keep(&d.top)
		start = d.bottom
		if found {
			p.parts = append(p.parts, inverted)
		}
	}
	keep(&last)
	return p.parts
}

// invert returns the best alignment of a dip on the other strand, and says whether that explains it.
func (p *chainAligner) invert(r *judge.Read, d *dip) (inverted part, found bool) {
	rows, columns, strand := d.bottom.at-d.top.at, d.bottom.position-d.top.position, p.strand
	shorter, longer := min(rows, columns), max(rows, columns)
	if shorter < limits.ShortestInversion || longer > limits.LongestInversion || longer > 2*shorter || !p.turnTo(r, strand.Opposite()) {
		return inverted, false
	}
	defer p.turnTo(r, strand)
	// Chance matches blur a dip's ends.
	const margin = 32
	start := point{p.query.Len() - d.bottom.at, d.top.position}
	p.band.Shape(rows, columns, columns-rows, margin+shorter/16)
	p.band.Fill(p.query.Codes[start.at:][:rows], p.codesOf(start.position, columns))
	other := path{start: start, cigar: p.band.Trace(rows, columns, false)}
	var lowest, from, to mark
	p.walk(other, func(start, end *mark) {
		if lowest.point == (point{}) || start.score <= lowest.score {
			lowest = *start
		}
		if end.score-lowest.score > to.score-from.score {
			from, to = lowest, *end
		}
	})
	if to.score-from.score < int(r.Found.MinScore) || 2*(to.at-from.at) < shorter {
		return inverted, false
	}
	return part{p.stretchOf(other, &from, &to), p.strand, true, true}, true
}
