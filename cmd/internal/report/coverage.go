package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

const (
	stripWidth                      = 1000
	stripHeight, crowdedStripHeight = 110, 36
	// minBandWidth is the least width at which a segment is marked apart from its neighbours.
	minBandWidth = 4
	// letterWidth is about that of a letter in a band's label.
	letterWidth = 6.5
)

// A coverageStrip draws one sample's depth along its whole reference.
type coverageStrip struct {
	Sample  sample
	Height  int
	Top     string // the depth at the upper edge
	Outline string
	Bands   []band
}

// FullHeight includes the margin above the strip and the labels below it.
func (s coverageStrip) FullHeight() int { return s.Height + 24 }

// A band marks a segment of the reference.
type band struct {
	Start, Width, Middle float64
	Shaded               bool
	// Label is what fits under the band; Title tells all.
	Label, Title string
}

type bin struct {
	end   int64
	depth float64
}

func newCoverageStrip(s sample, crowded bool) coverageStrip {
	strip := coverageStrip{Sample: s, Height: stripHeight}
	if crowded {
		strip.Height = crowdedStripHeight
	}
	x := axis{high: float64(referenceLength(s.Stats)), to: stripWidth}
	var bins []bin
	var offset int64
	for _, segment := range s.Coverage.Segments {
		for i, bases := range segment.Bases {
			start, end := segment.BinStart(i), segment.BinStart(i+1)
			bins = append(bins, bin{offset + end, float64(bases) / float64(end-start)})
		}
		start, end := x.place(float64(offset)), x.place(float64(offset+segment.Length))
		if end-start >= minBandWidth {
			strip.Bands = append(strip.Bands, newBand(segment, start, end, len(strip.Bands)%2 == 1))
		}
		offset += segment.Length
	}
	y := axis{high: topDepth(bins), from: float64(strip.Height)}
	strip.Top, strip.Outline = short(y.high), outline(bins, x, y)
	return strip
}

func newBand(segment stats.Segment, start, end float64, shaded bool) band {
	name := segment.Name
	if segment.Contigs > 1 {
		name = fmt.Sprintf("%s and %d more", name, segment.Contigs-1)
	}
	b := band{Start: start, Width: rounded(end - start), Middle: rounded((start + end) / 2), Shaded: shaded}
	b.Title = fmt.Sprintf("%s: %s bases, depth %.2f×", name, stats.Grouped(uint64(segment.Length)),
		float64(segment.Bases.Sum())/float64(segment.Length))
	room := int(b.Width / letterWidth)
	if len(name) > room {
		name = strings.TrimPrefix(name, "chr")
	}
	if letters := []rune(name); len(letters) <= room {
		b.Label = name
	} else if room > 5 {
		b.Label = string(letters[:room-1]) + "…"
	}
	return b
}

// topDepth is a round depth above nearly all covered bins: an organelle or a
// collapsed repeat must not flatten the rest.
func topDepth(bins []bin) float64 {
	var depths []float64
	for _, b := range bins {
		if b.depth > 0 {
			depths = append(depths, b.depth)
		}
	}
	if len(depths) == 0 {
		return 1
	}
	slices.Sort(depths)
	high := 1.1 * depths[len(depths)*99/100]
	step := roundStep(high / 10)
	return math.Ceil(high/step) * step
}

// outline is an SVG path around the area under the bins' depths.
func outline(bins []bin, x, y axis) string {
	var path strings.Builder
	fmt.Fprintf(&path, "M0 %g", y.from)
	height := func(b bin) float64 { return math.Round(y.place(min(b.depth, y.high))) }
	for i, b := range bins {
		if i+1 == len(bins) || height(b) != height(bins[i+1]) {
			fmt.Fprintf(&path, "V%gH%.1f", height(b), x.place(float64(b.end)))
		}
	}
	fmt.Fprintf(&path, "V%gZ", y.from)
	return path.String()
}
