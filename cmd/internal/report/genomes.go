package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

const shownGenomes = 12

// A genomeChart has a bar for each of the genomes of a collection that hold most of one sample.
type genomeChart struct {
	Sample sample
	Bars   []genomeBar
}

// A genomeBar's widths are in percent of the sample's reads or pairs.
type genomeBar struct {
	Name, Label string
	Best, Only  float64
}

func newGenomeChart(s sample) genomeChart {
	genomes := slices.Clone(s.Genomes)
	slices.SortStableFunc(genomes, func(a, b stats.Genome) int { return cmp.Or(cmp.Compare(b.Best, a.Best), cmp.Compare(b.Only, a.Only)) })
	chart, templates := genomeChart{Sample: s}, s.Counts.Reads-s.Counts.Paired/2
	for _, g := range genomes[:min(len(genomes), shownGenomes)] {
		label := fmt.Sprintf("best for %s, alone for %s", stats.Grouped(g.Best), stats.Grouped(g.Only))
		chart.Bars = append(chart.Bars, genomeBar{g.Name, label, rounded(percent(g.Best, templates)), rounded(percent(g.Only, templates))})
	}
	return chart
}
