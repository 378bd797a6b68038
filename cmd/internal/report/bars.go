package report

import (
	"fmt"
	"math"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

// A breakdown sorts each sample's reads into classes.
type breakdown struct {
	id, Title, Meaning string
	Classes            []class
}

type class struct {
	Name, Colour string
	reads        func(*stats.Stats) uint64
}

var breakdowns = []breakdown{
	{"outcomes", "Outcomes", "Share of all reads. A multiple read has several best places.", []class{
		{"Unique", "#2166ac", func(s *stats.Stats) uint64 { return s.Counts.Unique }},
		{"Multiple", "#92c5de", func(s *stats.Stats) uint64 { return s.Counts.Multiple }},
		{"Too many hits (-m)", "#f4c27a", func(s *stats.Stats) uint64 { return s.Counts.TooManyHits }},
		{"Unmapped", "#c9503c", func(s *stats.Stats) uint64 { return s.Counts.Unmapped - s.Counts.TooManyHits }},
	}},
	{"mapq", "Mapping quality", "Share of mapped reads by MAPQ. At 20, one read in a hundred may be misplaced.", []class{
		{"60", "#2166ac", mapQBetween(60, math.MaxInt)},
		{"40-59", "#5a9bcb", mapQBetween(40, 59)},
		{"20-39", "#b3d5e8", mapQBetween(20, 39)},
		{"4-19", "#f4c27a", mapQBetween(4, 19)},
		{"0-3", "#c9503c", mapQBetween(0, 3)},
	}},
}

func mapQBetween(low, high int) func(*stats.Stats) uint64 {
	return func(s *stats.Stats) (reads uint64) {
		for mapQ, n := range s.MapQ {
			if low <= mapQ && mapQ <= high {
				reads += n
			}
		}
		return reads
	}
}

// A barChart has one stacked bar for each sample.
type barChart struct {
	breakdown
	Bars []bar
}

type bar struct {
	Sample sample
	Parts  []barPart
}

// A barPart is placed in percent of the bar's width.
type barPart struct {
	Start, Width  float64
	Colour, Label string
}

func newBarChart(b breakdown, samples []sample) barChart {
	chart := barChart{breakdown: b}
	for _, s := range samples {
		var total, before uint64
		for _, c := range b.Classes {
			total += c.reads(s.Stats)
		}
		row := bar{Sample: s}
		for _, c := range b.Classes {
			if reads := c.reads(s.Stats); reads > 0 {
				share := percent(reads, total)
				label := fmt.Sprintf("%s: %s reads, %.2f%%", c.Name, stats.Grouped(reads), share)
				row.Parts = append(row.Parts, barPart{rounded(percent(before, total)), rounded(share), c.Colour, label})
				before += reads
			}
		}
		chart.Bars = append(chart.Bars, row)
	}
	return chart
}
