// Package report presents the statistics of runs: as one self-contained HTML
// page, and as custom content for MultiQC.
package report

import (
	_ "embed"
	"errors"
	"html/template"
	"io"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/cmd/internal/wellformed"
)

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	pageStyle string

	pageTemplate = template.Must(template.New("page").
			Funcs(template.FuncMap{"grouped": stats.Grouped}).Parse(pageText))

	errNoSamples = errors.New("no samples to report")
)

// sampleColours can be told apart with the common kinds of colour blindness.
var sampleColours = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6a51a3", "#555555"}

// With more samples than colours, only those with a warning stand out.
const plainColour, warnedColour = "#7f9fbd", "#d55e00"

// A sample is one sample's figures and its look throughout the page.
type sample struct {
	*stats.Stats
	ID     int
	Colour string
	Warned bool
}

type page struct {
	Style    template.CSS
	Samples  []sample
	Crowded  bool
	Warnings []warning
	Columns  []column
	Bars     []barChart
	Genomes  []genomeChart
	Lines    []lineChart
	Coverage []coverageStrip
}

// WriteHTML writes a page that needs no network, no script and no other file.
func WriteHTML(w io.Writer, samples []*stats.Stats) error {
	if len(samples) == 0 {
		return errNoSamples
	}
	p := page{Style: template.CSS(pageStyle), Crowded: len(samples) > len(sampleColours), Warnings: findWarnings(samples)}
	for id, figures := range samples {
		s := sample{Stats: figures, ID: id, Warned: hasWarning(figures)}
		switch {
		case !p.Crowded:
			s.Colour = sampleColours[id]
		case s.Warned:
			s.Colour = warnedColour
		default:
			s.Colour = plainColour
		}
		p.Samples = append(p.Samples, s)
		if slices.ContainsFunc(s.Genomes, func(g stats.Genome) bool { return g.Best > 0 }) {
			p.Genomes = append(p.Genomes, newGenomeChart(s))
		}
		p.Coverage = append(p.Coverage, newCoverageStrip(s, p.Crowded))
	}
	p.Columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return !slices.ContainsFunc(samples, c.applies)
	})
	for _, b := range breakdowns {
		p.Bars = append(p.Bars, newBarChart(b, p.Samples))
	}
	for _, c := range curves {
		if chart, hasData := newLineChart(c, p.Samples); hasData {
			p.Lines = append(p.Lines, chart)
		}
	}
	return wellformed.Execute(w, pageTemplate, p)
}
