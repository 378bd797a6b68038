package long

import (
	"math/bits"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A point is a place between bases, in the query and in the text.
type point struct {
	at, position int
}

func (p point) after(op hts.CigarOp) point {
	consumes := op.Type().Consumes()
	return point{p.at + consumes.Query*op.Len(), p.position + consumes.Reference*op.Len()}
}

// A chainAligner turns a chain into the alignment of every base.
type chainAligner struct {
	text      *genome.Reader
	scoring   hit.Scoring
	wholeRead bool
	band      band
	cigars    mem.Pool[hts.CigarOp]

	query   *dna.Query
	segment *genome.Segment
	// window holds the text from origin on.
	window []dna.Word
	origin int
	// path is the alignment so far, and head an extension of its start.
	path, head hts.Cigar
}

func (p *chainAligner) reset() { p.cigars.Reset() }

func (p *chainAligner) load(start, end int) {
	p.text.Want(start, end)
	p.window, p.origin = p.text.Window(p.window, p.segment, start-64, end-start+192), start-64
}

// mismatches returns those of the word of the query that holds a point, on that point's diagonal.
func (p *chainAligner) mismatches(from point) (mismatches, unknown uint64) {
	accepts, text := &p.query.Accepts[from.at>>6], dna.WordAt(p.window, from.position-from.at&63-p.origin)
	return accepts.Mismatches(text), accepts.Unknown(text)
}

// matchesAfter counts the matches in a row after a point, up to most.
func (p *chainAligner) matchesAfter(from point, most int) (count int) {
	for count < most {
		at := from.at + count
		if mismatches, _ := p.mismatches(point{at, from.position + count}); mismatches>>(at&63) != 0 {
			return min(count+bits.TrailingZeros64(mismatches>>(at&63)), most)
		}
		count += 64 - at&63
	}
	return most
}

func (p *chainAligner) codeAt(position int) byte { return dna.CodeAt(p.window, position-p.origin) }

// align finds the hits of a chain: one, unless a stretch of it is too unlike the text.
func (p *chainAligner) align(query *dna.Query, c chain, found func(h *hit.Hit, anchors int)) {
	p.query, p.segment = query, &p.text.Segments[c.anchors[0].Segment]
	for anchors := c.anchors; len(anchors) > 0; {
		first, last := &anchors[0], &anchors[len(anchors)-1]
		p.load(first.Position, last.Position+int(last.Length))
		start, joined := point{int(first.At), first.Position}, 1
		end := start
		for p.path = p.path[:0]; joined < len(anchors); joined++ {
			next := point{int(anchors[joined].At), anchors[joined].Position}
			if !p.join(end, next) {
				break
			}
			end = next
		}
		p.path = appendOp(p.path, hts.CigarMatch, int(anchors[joined-1].Length))
		for _, part := range p.cut(start) {
			inside := within(anchors[:joined], part)
			if h, ok := p.finish(part, c.strand, inside); ok {
				h.Segment = first.Segment
				found(&h, len(inside))
			}
		}
		anchors = anchors[joined:]
	}
}

// within returns the anchors that start in a part.
func within(anchors []Anchor, p part) []Anchor {
	byStart := func(a Anchor, at int) int { return int(a.At) - at }
	first, _ := slices.BinarySearchFunc(anchors, p.start.at, byStart)
	end, _ := slices.BinarySearchFunc(anchors, p.end.at, byStart)
	return anchors[first:end]
}

// join aligns the bases between two points, and says whether that was within bounds.
func (p *chainAligner) join(from, to point) bool {
	before := p.matchesAfter(from, min(to.at-from.at, to.position-from.position))
	from = point{from.at + before, from.position + before}
	after := 0
	for ; to.at > from.at && to.position > from.position && p.query.Codes[to.at-1] == p.codeAt(to.position-1); after++ {
		to = point{to.at - 1, to.position - 1}
	}
	rows, columns := to.at-from.at, to.position-from.position
	if p.band.shape(rows, columns, 6+min(rows, columns)/16) > limits.MostCells {
		return false
	}
	p.path = appendOp(p.path, hts.CigarMatch, before)
	if rows == 0 || columns == 0 {
		p.path = appendOp(appendOp(p.path, hts.CigarInsertion, rows), hts.CigarDeletion, columns)
	} else {
		p.fillBand(from, rows, columns, 1)
		p.band.fill(&p.scoring)
		for _, op := range p.band.trace(rows, columns, false) {
			p.path = appendOp(p.path, op.Type(), op.Len())
		}
	}
	p.path = appendOp(p.path, hts.CigarMatch, after)
	return true
}

// fillBand gives the band so many bases of each string from a point on, in a direction of 1 or -1.
func (p *chainAligner) fillBand(from point, rows, columns, direction int) {
	b := &p.band
	b.query, b.text = mem.Resize(b.query, rows), mem.Resize(b.text, columns)
	if direction < 0 {
		from = point{from.at - 1, from.position - 1}
	}
	for i := range b.query {
		b.query[i] = p.query.Codes[from.at+direction*i]
	}
	for j := range b.text {
		b.text[j] = p.codeAt(from.position + direction*j)
	}
}

// scoreOf returns the score of one operation from a point on.
func (p *chainAligner) scoreOf(from point, op hts.CigarOp) int {
	s := &p.scoring
	if op.Type() != hts.CigarMatch {
		return -s.Gap(min(op.Len(), limits.CheapAfter)) - s.GapExtend*max(op.Len()-limits.CheapAfter, 0)/limits.CheapShare
	}
	score := s.Match * op.Len()
	for end := from.at + op.Len(); from.at < end; from = (point{from.at&^63 + 64, from.position + 64 - from.at&63}) {
		mismatches, unknown := p.mismatches(from)
		mismatches &= dna.Span(from.at&63, end-from.at&^63)
		score -= s.MismatchLoss()*bits.OnesCount64(mismatches) - (s.Mismatch-s.Unknown)*bits.OnesCount64(mismatches&unknown)
	}
	return score
}

// A part is a stretch of a path that starts and ends with pairs of bases.
type part struct {
	start, end point
	cigar      hts.Cigar
}

// cut divides the path where it falls too far below its best, as through unrelated sequence. One gap alone does not do that.
func (p *chainAligner) cut(start point) (parts []part) {
	drop := limits.DropMismatches * p.scoring.MismatchLoss()
	var cigar hts.Cigar
	best, at, score, top, fallen := part{start, start, nil}, start, 0, 0, false
	keep := func() {
		if top > 0 {
			textBases, queryBases := best.end.position-best.start.position, best.end.at-best.start.at
			best.cigar = p.cigars.Copy(prefixOf(cigar, queryBases, textBases))
			parts = append(parts, best)
		}
	}
	for _, op := range p.path {
		// A long run of pairs is taken in steps, since the fall may lie within it.
		for left := op.Len(); left > 0; {
			step := op
			if op.Type() == hts.CigarMatch {
				step = hts.NewCigarOp(hts.CigarMatch, min(left, 64-at.at&63))
			}
			gain := max(p.scoreOf(at, step), -drop/2)
			at, left, score, cigar = at.after(step), left-step.Len(), score+gain, appendOp(cigar, step.Type(), step.Len())
			if score > top {
				best.end, top = at, score
			}
			if !p.wholeRead && (score < top-drop || fallen && score <= 0) {
				keep()
				best, score, top, fallen, cigar = part{at, at, nil}, 0, 0, true, cigar[:0]
			}
		}
	}
	if !fallen || top-score < drop/2 {
		best.end = at
	}
	if p.wholeRead {
		top = 1
	}
	keep()
	return parts
}

// prefixOf shortens a CIGAR, in place, to so many bases of each sequence. They end within a run of pairs.
func prefixOf(cigar hts.Cigar, queryBases, textBases int) hts.Cigar {
	at := point{}
	for i, op := range cigar {
		next := at.after(op)
		if op.Type() == hts.CigarMatch && next.at >= queryBases && next.position >= textBases {
			cigar[i] = hts.NewCigarOp(hts.CigarMatch, queryBases-at.at)
			return cigar[:i+1]
		}
		at = next
	}
	return cigar
}

// extend appends to a CIGAR the best extension from a point, in a direction of 1 or -1, and returns where that ends.
func (p *chainAligner) extend(cigar hts.Cigar, from point, direction int) (hts.Cigar, point) {
	const stretch, margin = 256, 24
	for {
		left, room := p.query.Len()-from.at, p.segment.End-from.position
		if direction < 0 {
			left, room = from.at, from.position-p.segment.Start
		}
		rows := min(left, stretch)
		columns := min(room, rows+margin)
		if rows == 0 || columns == 0 {
			return cigar, from
		}
		p.load(from.position-columns, from.position+columns)
		p.band.shape(rows, rows, margin)
		p.band.stride = min(p.band.width, columns+1)
		p.fillBand(from, rows, columns, direction)
		best, last := p.band.fill(&p.scoring)
		if last.row > 0 && (p.wholeRead || rows == left && int(last.score)+p.scoring.Clip >= int(best.score)) {
			best = last
		}
		for _, op := range p.band.trace(best.row, best.column, true) {
			cigar = appendOp(cigar, op.Type(), op.Len())
		}
		from = (point{from.at + direction*best.row, from.position + direction*best.column})
		if best.row < stretch/4 {
			return cigar, from
		}
	}
}

// finish extends a part at both ends, and makes a hit of it.
func (p *chainAligner) finish(part part, strand dna.Strand, anchors []Anchor) (h hit.Hit, ok bool) {
	var start, end point
	p.head, start = p.extend(p.head[:0], part.start, -1)
	slices.Reverse(p.head)
	for _, op := range part.cigar {
		p.head = appendOp(p.head, op.Type(), op.Len())
	}
	p.head, end = p.extend(p.head, part.end, 1)
	p.load(start.position, end.position)
	cigar := p.leftAlign(p.head, start)
	if p.wholeRead { // what hangs over the contig's end is inserted
		atEdge := start.at == 0 || p.segment.InContig(start.position) == 0
		if !atEdge || end.at < p.query.Len() && p.segment.InContig(end.position) < p.text.Contigs[p.segment.Contig].Length {
			return h, false
		}
		cigar, start.at, end.at = hit.AppendEnds(nil, hts.CigarInsertion, start.at, cigar, p.query.Len()-end.at), 0, p.query.Len()
	}
	h = hit.Hit{
		Start: start.position, End: end.position, From: int32(start.at), To: int32(end.at), Cigar: p.cigars.Copy(cigar),
		Strand: strand,
	}
	score, at := 0, start
	for _, op := range cigar {
		score, at = score+p.scoreOf(at, op), at.after(op)
	}
	for i := range anchors {
		if anchors[i].counted && h.Support < 1<<7 {
			h.Support++
		}
	}
	p.scoring.Rate(&h, score, p.query.Len())
	return h, true
}

// leftAlign moves each gap of a CIGAR as far left as it goes, in place, but leaves a pair of bases before it.
func (p *chainAligner) leftAlign(cigar hts.Cigar, at point) hts.Cigar {
	for i, op := range cigar {
		if op.Type() != hts.CigarMatch && i > 0 && i+1 < len(cigar) && cigar[i-1].Type() == hts.CigarMatch && cigar[i+1].Type() == hts.CigarMatch {
			shift := 0
			for ; shift+1 < cigar[i-1].Len(); shift++ {
				if op.Type() == hts.CigarInsertion && p.query.Codes[at.at-1-shift] != p.query.Codes[at.at-1-shift+op.Len()] ||
					op.Type() == hts.CigarDeletion && p.codeAt(at.position-1-shift) != p.codeAt(at.position-1-shift+op.Len()) {
					break
				}
			}
			cigar[i-1], cigar[i+1] = cigar[i-1]-hts.CigarOp(shift<<4), cigar[i+1]+hts.CigarOp(shift<<4)
			at = point{at.at - shift, at.position - shift}
		}
		at = at.after(cigar[i])
	}
	return cigar
}
