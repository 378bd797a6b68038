package report

import (
	"fmt"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

const shownGenomes = 12

// A genomeChart has a bar for each of the genomes of a collection that have the largest shares of one sample.
type genomeChart struct {
	Sample sample
	Bars   []genomeBar
}

// A genomeBar's width is in percent.
type genomeBar struct {
	Name, Label, Covered string
	Width                float64
}

func newGenomeChart(s sample) genomeChart {
	chart, others, lacking := genomeChart{Sample: s}, 0, s.LacksShares()
	rest := genomeBar{Label: "their shares together"}
	for rank, g := range s.RankedGenomes() {
		bar := genomeBar{Name: g.Name, Label: fmt.Sprintf("best for %s, alone for %s", stats.Grouped(g.Best), stats.Grouped(g.Only))}
		if lacking {
			bar.Width = rounded(percent(g.Best, s.Counts.Reads-s.Counts.Paired/2))
		} else {
			bar.Width, bar.Covered = rounded(100*g.Share), fmt.Sprintf("%.1f%%", 100*g.Covered)
		}
		if rank < shownGenomes && bar.Width > 0 {
			chart.Bars = append(chart.Bars, bar)
			continue
		}
		others++
		rest.Width = rounded(rest.Width + 100*g.Share)
	}
	if !lacking && others > 0 {
		rest.Name = fmt.Sprintf("All others (%s)", stats.Grouped(uint64(others)))
		chart.Bars = append(chart.Bars, rest)
	}
	return chart
}
