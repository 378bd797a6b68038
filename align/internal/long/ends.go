package long

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/band"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
)

// beyond returns how many bases of the query and of the text lie past a point, in a direction of 1 or -1.
func (p *chainAligner) beyond(from point, direction int) (left, room int) {
	segment := &p.text.Segments[p.segment]
	if direction < 0 {
		return from.at, from.position - segment.Start
	}
	return p.query.Len() - from.at, segment.End - from.position
}

// extend appends to a CIGAR the best extension from a point, in a direction of 1 or -1, and returns where that ends.
// With forced, it goes on to the end of the query or of the text.
func (p *chainAligner) extend(cigar hts.Cigar, from point, direction int, forced bool) (hts.Cigar, point) {
	const stretch, margin = 256, 23
	for {
		left, room := p.beyond(from, direction)
		rows, columns := min(left, stretch, room+margin), min(room, left+margin, stretch+margin)
		if rows == 0 || columns == 0 {
			return cigar, from
		}
		p.load(from.position-columns, from.position+columns)
		p.band.Shape(rows, columns, 0, margin)
		if direction > 0 {
			p.band.Fill(p.query.Codes[from.at:][:rows], p.codesOf(from.position, columns))
		} else {
			text := p.codesOf(from.position-columns, columns)
			p.queryCodes = append(p.queryCodes[:0], p.query.Codes[from.at-rows:from.at]...)
			slices.Reverse(text)
			slices.Reverse(p.queryCodes)
			p.band.Fill(p.queryCodes, text)
		}
		best := p.band.Best()
		if forced || rows == left {
			edge := p.bestAtEdge(rows, columns, forced && columns == room)
			if forced || p.scoring.Clip > 0 && edge.Score+bandScale*p.scoring.Clip >= best.Score {
				best = edge
			}
		}
		for _, op := range p.band.Trace(best.Row, best.Column, true) {
			cigar = hit.AppendOp(cigar, op.Type(), op.Len())
		}
		from = point{from.at + direction*best.Row, from.position + direction*best.Column}
		if best.Row == 0 || !forced && (best.Row < stretch/4 || rows < stretch) {
			return cigar, from
		}
	}
}

// bestAtEdge returns the best pair of bases in the band's last row. With overhang it looks in the last column instead,
// and the rest of the query is inserted.
func (p *chainAligner) bestAtEdge(rows, columns int, overhang bool) band.Corner {
	best := band.Corner{Score: hit.NoNet}
	for column := 1; column <= columns; column++ {
		if score := p.band.Paired(rows, column); score > best.Score {
			best = band.Corner{Row: rows, Column: column, Score: score}
		}
	}
	for row := 1; row < rows && overhang; row++ {
		if score := p.band.Paired(row, columns) - p.band.Gap(rows-row); score >= best.Score {
			best = band.Corner{Row: row, Column: columns, Score: score}
		}
	}
	return best
}

// lengthen extends a path at the ends that are open.
func (p *chainAligner) lengthen(part part, forced bool) path {
	whole := path{part.start, part.start, p.extended[:0]}
	if part.openStart {
		whole.cigar, whole.start = p.extend(whole.cigar, part.start, -1, forced)
		slices.Reverse(whole.cigar)
	}
	whole.addAll(part.cigar)
	if part.openEnd {
		whole.cigar, whole.end = p.extend(whole.cigar, part.end, 1, forced)
	}
	p.extended = whole.cigar
	return whole
}

// finish makes a hit of a part.
func (p *chainAligner) finish(part part) hit.Hit { return p.hitOf(p.lengthen(part, false)) }

func (p *chainAligner) hitOf(whole path) hit.Hit {
	p.load(whole.start.position, whole.end.position)
	h := hit.Hit{
		Start: whole.start.position, End: whole.end.position, From: int32(whole.start.at), To: int32(whole.end.at),
		Cigar: p.cigars.Copy(p.leftAlign(whole.cigar, whole.start)), Strand: p.strand, Segment: p.segment,
	}
	h.Flaws = p.flaws.Take(h.FlawWords())
	clear(h.Flaws)
	for run := range h.Runs() {
		for word := run.From >> 6; word<<6 < run.To; word++ {
			mismatches, unknown := p.mismatches(point{word << 6, run.Diagonal + word<<6})
			mismatches &= dna.Span(max(run.From-word<<6, 0), run.To-word<<6)
			flaws := h.FlawsAt(word)
			flaws[0], flaws[1] = flaws[0]|mismatches, flaws[1]|mismatches&unknown
		}
	}
	p.scoring.RateLong(&h, p.query.Len())
	return h
}

// complete forces a hit through to both ends of its read, and says whether it got there. What hangs over the contig's end is inserted.
func (p *chainAligner) complete(r *judge.Read, h *hit.Hit) bool {
	start, end, length := point{int(h.From), h.Start}, point{int(h.To), h.End}, int(r.Found.Length)
	head, roomBefore := p.beyond(start, -1)
	tail, roomAfter := p.beyond(end, 1)
	if 100*(length-min(head, roomBefore)-min(tail, roomAfter)) < limits.WholePercent*length {
		return false
	}
	whole := p.lengthen(part{path{start, end, h.Cigar}, h.Strand, true, true}, true)
	segment := &p.text.Segments[h.Segment]
	head, tail = whole.start.at, length-whole.end.at
	if head > 0 && segment.InContig(whole.start.position) > 0 ||
		tail > 0 && segment.InContig(whole.end.position) < p.text.Contigs[segment.Contig].Length {
		return false
	}
	whole.cigar = hit.AppendEnds(nil, hts.CigarInsertion, head, whole.cigar, tail)
	whole.start.at, whole.end.at = 0, length
	support := h.Support
	*h = p.hitOf(whole)
	h.Support = support
	return true
}

// leftAlign moves each gap of a CIGAR as far left as it goes, in place, but leaves a pair of bases before it.
func (p *chainAligner) leftAlign(cigar hts.Cigar, at point) hts.Cigar {
	for i, op := range cigar {
		if op.Type() != hts.CigarMatch && i > 0 && i+1 < len(cigar) &&
			cigar[i-1].Type() == hts.CigarMatch && cigar[i+1].Type() == hts.CigarMatch {
			shift := 0
			for ; shift+1 < cigar[i-1].Len(); shift++ {
				row, column := at.at-1-shift, at.position-1-shift-p.origin
				if op.Type() == hts.CigarInsertion && p.query.Codes[row] != p.query.Codes[row+op.Len()] ||
					op.Type() == hts.CigarDeletion && dna.CodeAt(p.window, column) != dna.CodeAt(p.window, column+op.Len()) {
					break
				}
			}
			cigar[i-1], cigar[i+1], at = cigar[i-1]-hts.CigarOp(shift<<4), cigar[i+1]+hts.CigarOp(shift<<4), at.plus(-shift)
		}
		at = at.after(cigar[i])
	}
	return cigar
}
