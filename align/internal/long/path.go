package long

import (
	"encoding/binary"
	"math/bits"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/band"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// A point is a place between bases, in the query and in the text.
type point struct {
	at, position int
}

func (p point) plus(pairs int) point { return point{p.at + pairs, p.position + pairs} }

func (p point) after(op hts.CigarOp) point {
	switch op.Type() {
	case hts.CigarInsertion:
		return point{p.at + op.Len(), p.position}
	case hts.CigarDeletion:
		return point{p.at, p.position + op.Len()}
	}
	return p.plus(op.Len())
}

// A path is an alignment from a point on.
type path struct {
	start, end point
	cigar      hts.Cigar
}

func (p *path) add(op hts.CigarOpType, length int) {
	p.cigar, p.end = hit.AppendOp(p.cigar, op, length), p.end.after(hts.CigarOp(length<<4)|hts.CigarOp(op))
}

func (p *path) addAll(cigar hts.Cigar) {
	for _, op := range cigar {
		p.add(op.Type(), op.Len())
	}
}

// A chainAligner turns a chain into the alignment of every base.
type chainAligner struct {
	text    *genome.Reader
	scoring hit.Scoring
	// drop is limits.Drop as a score. A path is not cut with wholeRead.
	drop      int
	wholeRead bool
	band      *band.Band
	cigars    mem.Pool[hts.CigarOp]
	flaws     mem.Pool[uint64]

	query   *dna.Query
	strand  dna.Strand
	segment int32
	// window holds the text from origin on.
	window []dna.Word
	origin int

	guides                []Anchor
	parts                 []part
	queryCodes, textCodes []byte
	chained, extended     hts.Cigar
}

// bandScale times as large are the scores in the band, so that a base of a long gap can cost half a point.
const bandScale = 2

func newChainAligner(text *genome.Reader, options *judge.Options) chainAligner {
	// From longFrom bases on, a gap is likelier to be a variant than an error.
	const longFrom = 20
	s := options.LongScoring
	p := chainAligner{text: text, scoring: s, wholeRead: options.WholeRead, drop: limits.Drop * s.Match}
	longOpen, longExtend := bandScale*s.GapOpen+longFrom*s.GapExtend, s.GapExtend
	if m := options.Minimap2; m != nil {
		longOpen, longExtend, p.drop = bandScale*m.LongGap.Open, bandScale*m.LongGap.Extend, m.Drop
	}
	p.band = band.New(band.Scoring{
		Match: int32(bandScale * s.Match), Mismatch: int32(bandScale * s.Mismatch), Unknown: int32(bandScale * s.Unknown),
		Open: int32(bandScale * s.GapOpen), Extend: int32(bandScale * s.GapExtend),
		LongOpen: int32(longOpen), LongExtend: int32(longExtend),
	})
	return p
}

func (p *chainAligner) reset() {
	p.cigars.Reset()
	p.flaws.Reset()
}

// turnTo makes a strand of a read the query. It says whether that strand is searched.
func (p *chainAligner) turnTo(r *judge.Read, strand dna.Strand) bool {
	s := r.StrandFor(strand, dna.Unconverted)
	if s != nil {
		p.query, p.strand = s.Query, strand
	}
	return s != nil
}

func (p *chainAligner) load(start, end int) {
	p.text.Want(start, end)
	p.window, p.origin = p.text.Window(p.window, &p.text.Segments[p.segment], start-64, end-start+192), start-64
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
		if mismatches, _ := p.mismatches(from.plus(count)); mismatches>>(at&63) != 0 {
			return min(count+bits.TrailingZeros64(mismatches>>(at&63)), most)
		}
		count += 64 - at&63
	}
	return most
}

// matchesBefore mirrors matchesAfter.
func (p *chainAligner) matchesBefore(to point, most int) (count int) {
	for count < most {
		at := to.at - count - 1
		if mismatches, _ := p.mismatches(to.plus(-count - 1)); mismatches<<(63-at&63) != 0 {
			return min(count+bits.LeadingZeros64(mismatches<<(63-at&63)), most)
		}
		count += at&63 + 1
	}
	return most
}

// spread has a byte for each bit.
var spread = func() (table [256]uint64) {
	for i := range table {
		for bit := range 8 {
			table[i] |= uint64(i>>bit&1) << (8 * bit)
		}
	}
	return table
}()

// codesOf returns those of so many bases of the text, which are valid until the next call.
func (p *chainAligner) codesOf(position, count int) []byte {
	p.textCodes = mem.Resize(p.textCodes, count+64)
	for first := 0; first < count; first += 64 {
		w := dna.WordAt(p.window, position+first-p.origin)
		for bit := 0; bit < min(64, count-first); bit += 8 {
			codes := spread[byte(w.Low&^w.Void>>bit)] | spread[byte(w.High&^w.Void>>bit)]<<1 | spread[byte(w.Void>>bit)]<<2
			binary.LittleEndian.PutUint64(p.textCodes[first+bit:], codes)
		}
	}
	return p.textCodes[:count]
}

// align finds the hits of a chain, each with the anchors in it: one hit, unless a stretch is inverted or too unlike the text.
func (p *chainAligner) align(r *judge.Read, c *chain, found func(h *hit.Hit, anchors []Anchor)) {
	strand := c.anchors[0].Strand
	p.segment, p.guides = c.anchors[0].Segment, untangle(p.guides[:0], c.anchors)
	var guides []Anchor
	for rest := p.guides; len(guides)+len(rest) > 0; {
		if len(guides) == 0 {
			count := p.beforeDearGap(rest)
			guides, rest = loosen(rest[:count]), rest[count:]
		}
		p.turnTo(r, strand)
		whole, joined := p.follow(guides)
		for _, part := range p.cut(r, whole) {
			p.turnTo(r, part.strand)
			h, anchors := p.finish(part), within(c.anchors, part.start.at, part.end.at)
			if part.strand != strand { // its flanks vouch for it
				anchors = c.anchors
			}
			found(&h, anchors)
		}
		guides = guides[joined:]
	}
}

// within returns the anchors that end in a stretch of the query.
func within(anchors []Anchor, from, to int) []Anchor {
	byEnd := func(a Anchor, at int) int { return int(a.At+a.Length) - at }
	first, _ := slices.BinarySearchFunc(anchors, from+1, byEnd)
	end, _ := slices.BinarySearchFunc(anchors, to+1, byEnd)
	return anchors[first:end]
}

// beforeDearGap counts the anchors before the first gap that a flank cannot pay for. Such a flank is a part of its own.
func (p *chainAligner) beforeDearGap(anchors []Anchor) int {
	const unseeded = 50
	first, last := &anchors[0], &anchors[len(anchors)-1]
	for i := 1; i < len(anchors); i++ {
		a, b := &anchors[i-1], &anchors[i]
		flank := int(min(a.At+a.Length-first.At, last.At+last.Length-b.At)) + unseeded
		gap := unexplained(b.diagonal()-a.diagonal(), min(int(b.At-a.At), b.Position-a.Position))
		if gap > 0 && p.scoring.LongGap(gap) > p.scoring.Match*flank {
			return i
		}
	}
	return len(anchors)
}

// follow returns the path through as many of the first anchors as can be joined, and how many those are.
func (p *chainAligner) follow(anchors []Anchor) (whole path, joined int) {
	first, last := &anchors[0], &anchors[len(anchors)-1]
	p.load(first.Position, last.Position+int(last.Length))
	start := point{int(first.At), first.Position}
	whole = path{start, start, p.chained[:0]}
	whole.add(hts.CigarMatch, int(first.Length/2))
	joined = 1
	for joined < len(anchors) && p.join(&whole, anchors[joined].middle()) {
		joined++
	}
	a := &anchors[joined-1]
	whole.add(hts.CigarMatch, int(a.Length-a.Length/2))
	p.chained = whole.cigar
	return whole, joined
}

// join lengthens a path up to a point, and says whether that was within bounds.
func (p *chainAligner) join(whole *path, to point) bool {
	from := whole.end
	pairs := min(to.at-from.at, to.position-from.position)
	before := p.matchesAfter(from, pairs)
	after := p.matchesBefore(to, pairs-before)
	from, to = from.plus(before), to.plus(-after)
	rows, columns := to.at-from.at, to.position-from.position
	trivial := rows == 0 || columns == 0
	if !trivial && (rows > 1 || columns > 1) && !p.fillBetween(from, to) {
		return false
	}
	whole.add(hts.CigarMatch, before)
	switch {
	case trivial:
		whole.add(hts.CigarInsertion, rows)
		whole.add(hts.CigarDeletion, columns)
	case rows == 1 && columns == 1:
		whole.add(hts.CigarMatch, 1)
	default:
		whole.addAll(p.band.Trace(rows, columns, false))
	}
	whole.add(hts.CigarMatch, after)
	return true
}

// fillBetween fills the band between two points, and says whether that was within bounds.
// The band is narrow, unless the best path within it is so poor that two gaps may have cancelled out.
func (p *chainAligner) fillBetween(from, to point) bool {
	const leastMargin, marginShare, widestMargin, poorShare = 6, 40, 250, 4
	rows, columns := to.at-from.at, to.position-from.position
	pairs := min(rows, columns)
	margin := min(leastMargin+pairs/marginShare, widestMargin)
	if p.band.Shape(rows, columns, columns-rows, margin) > limits.MostCells {
		return false
	}
	query, text := p.query.Codes[from.at:to.at], p.codesOf(from.position, columns)
	p.band.Fill(query, text)
	gained := p.band.At(rows, columns)
	if rows != columns {
		gained += p.band.Gap(max(rows-columns, columns-rows))
	}
	wider := min(pairs/2, widestMargin)
	if wider > 2*margin && poorShare*gained < int(p.band.Match)*pairs &&
		(rows+columns)*(wider+max(rows, columns)-pairs) < limits.MostCells {
		p.band.Shape(rows, columns, columns-rows, wider)
		p.band.Fill(query, text)
	}
	return true
}
