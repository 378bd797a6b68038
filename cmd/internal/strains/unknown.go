package strains

import (
	"iter"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
)

// A genome's bases are unknown in its runs of N and other codes, and just past the ends of its contigs. A read that lies
// there is placed on another genome, and its markers must lead back to this one.

const (
	// reach is how far a contig may have been cut short, and how far from unknown bases the markers of a pair over them may lie.
	reach = 600
	// mostDonors is how many other genomes lend their markers to a stretch of unknown bases.
	mostDonors = 2
)

// A blindSpot is a marker where it lies, or would lie, in a segment whose bases from first up to end are unknown.
type blindSpot struct {
	marker
	segment, first, end int
}

func (p *Panel) findBlindSpots() {
	p.nearUnknown = map[uint32][]blindSpot{}
	reader := genome.NewReader(p.text, 0)
	for i, segment := range p.text.Segments {
		before, after := p.leftOut(i-1, i), p.leftOut(i, i+1)
		first, end := segment.Start, segment.End
		for _, run := range p.text.RunsIn(segment.Start, segment.End) {
			switch {
			case run.Start <= first:
				first = run.End()
			case run.End() >= segment.End:
				end = run.Start
			default:
				p.addBlindSpots(reader, blindSpot{segment: i, first: run.Start, end: run.End()})
			}
		}
		p.addBlindSpots(reader, blindSpot{segment: i, first: segment.Start - before, end: first})
		p.addBlindSpots(reader, blindSpot{segment: i, first: end, end: segment.End + after})
	}
}

// leftOut returns how many unknown bases lie between two neighbouring segments.
func (p *Panel) leftOut(left, right int) int {
	segments := p.text.Segments
	if left < 0 || right == len(segments) || segments[left].Contig != segments[right].Contig {
		return reach
	}
	return int(segments[right].Offset) - segments[left].InContig(segments[left].End)
}

// addBlindSpots files the markers around one stretch: the genome's own, and those that others have there.
func (p *Panel) addBlindSpots(reader *genome.Reader, spot blindSpot) {
	filed := map[marker]bool{}
	for _, d := range append(p.donors(reader, spot), donor{segment: spot.segment}) {
		segment := &p.text.Segments[d.segment]
		start, end := d.span(spot.first-reach, spot.end+reach)
		start, end = max(start, segment.Start), min(end, segment.End)
		for m := range markersIn(reader.Window(nil, segment, start, end-start), start, end-start, p.level) {
			if d.flipped {
				m.start, m.flipped = d.shift-m.start-markerBases, !m.flipped
			} else {
				m.start -= d.shift
			}
			if !filed[m] {
				filed[m], spot.marker = true, m
				p.nearUnknown[m.hash] = append(p.nearUnknown[m.hash], spot)
			}
		}
	}
}

// A donor is a segment that has so many called bases where another has none.
type donor struct {
	segment, shift, called int
	flipped                bool
}

// span returns where the donor has what lies from start up to end in the other segment.
func (d donor) span(start, end int) (int, int) {
	if d.flipped {
		return d.shift - end, d.shift - start
	}
	return d.shift + start, d.shift + end
}

// donors returns, for each flank of a stretch, the segments that share the flank and know most of the stretch.
func (p *Panel) donors(reader *genome.Reader, spot blindSpot) (all []donor) {
	for _, flank := range [][]int{{spot.first - 40, spot.first - 120}, {spot.end + 20, spot.end + 100}} {
		var best []donor
		for _, at := range flank {
			for d := range p.sharers(reader, spot.segment, at) {
				start, end := d.span(spot.first, spot.end)
				d.called = p.called(d.segment, start, end)
				if d.called > 0 && !slices.Contains(best, d) {
					best = append(best, d)
					slices.SortStableFunc(best, func(a, b donor) int { return b.called - a.called })
					best = best[:min(len(best), mostDonors)]
				}
				if len(best) == mostDonors && best[mostDonors-1].called == spot.end-spot.first {
					break
				}
			}
		}
		all = append(all, best...)
	}
	return all
}

// sharers yields the segments that have the k-mer at a position of one, on either strand.
func (p *Panel) sharers(reader *genome.Reader, segment, at int) iter.Seq[donor] {
	return func(yield func(donor) bool) {
		if p.called(segment, at, at+markerBases) < markerBases {
			return
		}
		more, source := true, p.text.Phrases.SourceOf(at)
		p.text.EachCopy(source, source, 0, 0, func(segment, start int) bool {
			more = more && yield(donor{segment: segment, shift: start - at})
			return more
		})
		if !more {
			return
		}
		for _, source := range p.reversedInCore(reader.Window(nil, &p.text.Segments[segment], at, markerBases)) {
			p.text.EachCopy(source, source, 0, 0, func(segment, start int) bool {
				more = more && yield(donor{segment: segment, shift: start + markerBases + at, flipped: true})
				return more
			})
		}
	}
}

// reversedInCore returns a few places of a k-mer's other strand. A contig that was assembled the other way round copies these.
func (p *Panel) reversedInCore(kmer []dna.Word) (places []int) {
	const most = 4
	codes, searches := make([]byte, markerBases), []fm.Search{{At: markerBases}}
	for i := range codes {
		codes[i] = complement(dna.CodeAt(kmer, markerBases-1-i))
	}
	p.cursor.Start(codes, searches)
	p.cursor.Run(codes, searches, 0)
	for row := searches[0].First; row < searches[0].End && len(places) < most; row++ {
		places = append(places, row)
	}
	p.cursor.Locate(places)
	return places
}
