// Package strains tells which genomes of a collection a sample holds, and how much of each.
//
// A marker is a k-mer whose hash ends in enough zeros, so it names the same place in every genome that has it (markers.go).
// An Observer notes the markers under each read or pair, and the genomes that it fits (observer.go), allowing for those whose
// bases are not known there (unknown.go, excuse.go). A Pileup counts these (pileup.go). From its sums (sample.go) come the
// genomes that are present (present.go), and then their shares (shares.go).
package strains

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
)

const (
	markerBases = 21
	// At level n, one k-mer in 2^n is a marker.
	densestLevel, levels = 3, 32
	// mostMarkers bounds how many a genome of the mean length starts with.
	mostMarkers = 1 << 15
)

// A marker is an occurrence of one in the text. flipped says that its hash is that of the other strand.
type marker struct {
	hash    uint32
	flipped bool
	start   int
}

func levelOf(hash uint32) int { return min(bits.TrailingZeros32(hash), levels-1) }

// markersIn yields the markers of a level in a window of length bases that was read from start on.
func markersIn(window []dna.Word, start, length, level int) iter.Seq[marker] {
	return func(yield func(marker) bool) {
		var forward, reverse uint64
		known := 0
		for i := range length {
			code := uint64(dna.CodeAt(window, i))
			if code == uint64(dna.Other) {
				known = 0
				continue
			}
			forward = (forward<<2 | code) & (1<<(2*markerBases) - 1)
			reverse = reverse>>2 | (3-code)<<(2*markerBases-2)
			known++
			mixed := (min(forward, reverse) + 1) * 0x9e3779b97f4a7c15
			hash := uint32((mixed ^ mixed>>32) * 0xd6e8feb86659fd93 >> 32)
			if hash&(1<<level-1) == 0 && known >= markerBases && !yield(marker{hash, reverse < forward, start + i + 1 - markerBases}) {
				return
			}
		}
	}
}

// A Panel is what the observers of a run share of a collection. Nothing changes it once it is made.
type Panel struct {
	text  *genome.Genome
	level int
	// cursor serves only while the panel is made.
	cursor fm.Cursor
	// nearUnknown has, by hash, the markers that lie beside a genome's unknown bases, or would lie in them.
	nearUnknown map[uint32][]blindSpot
}

// NewPanel prepares a collection.
func NewPanel(x *index.Index) *Panel {
	text := (*genome.Handle)(x).Genome()
	p := &Panel{text: text, level: max(bits.Len(uint(text.End()/text.GenomeCount()/mostMarkers)), densestLevel)}
	p.cursor.Index = &text.FM
	p.findBlindSpots()
	return p
}

// called counts the known bases that a segment has from start up to end.
func (p *Panel) called(segment, start, end int) int {
	start, end = max(start, p.text.Segments[segment].Start), min(end, p.text.Segments[segment].End)
	count := end - start
	for _, run := range p.text.RunsIn(start, end) {
		count -= min(run.End(), end) - max(run.Start, start)
	}
	return max(count, 0)
}

// owners yields each marker of a level, by rising hash, with the genomes that have it. The core has every k-mer, so no genome is read.
func (p *Panel) owners(level int) iter.Seq2[uint32, set] {
	return func(yield func(uint32, set) bool) {
		all, owners := p.coreMarkers(level), newSet(len(p.text.Members))
		for i, m := range all {
			p.text.EachCopy(m.start, m.start, 0, 0, func(segment, start int) bool {
				if p.called(segment, start, start+markerBases) == markerBases {
					owners.add(int(p.text.GenomeOf[segment]))
				}
				return true
			})
			if i+1 < len(all) && all[i+1].hash == m.hash {
				continue
			}
			if !yield(m.hash, owners) {
				return
			}
			clear(owners)
		}
	}
}

// coreMarkers returns those of the core, sorted by hash.
func (p *Panel) coreMarkers(level int) (all []marker) {
	const step = 1 << 16
	reader := genome.NewReader(p.text, 0)
	var window []dna.Word
	for start := 0; start < p.text.Circle(); start += step {
		length := min(step+markerBases-1, p.text.Circle()-start)
		window = reader.Core(window, start, length)
		all = slices.AppendSeq(all, markersIn(window, start, length, level))
	}
	slices.SortFunc(all, func(a, b marker) int { return cmp.Compare(a.hash, b.hash) })
	return all
}
