package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mapQBands are the rows of the calibration table: lowest and highest MAPQ.
var mapQBands = [][2]int{{0, 3}, {4, 9}, {10, 19}, {20, 29}, {30, 39}, {40, 49}, {50, 59}, {60, noMapQ - 1}}

type column struct {
	title string
	cell  func(result) string
}

func counting(title string, count func(result) int) column {
	return column{title, func(r result) string { return strconv.Itoa(count(r)) }}
}

func (r race) markdown() string {
	columns := r.columns()
	rows := [][]string{{"Tool"}}
	for _, c := range columns {
		rows[0] = append(rows[0], c.title)
	}
	for _, res := range r.results {
		row := []string{res.label}
		for _, c := range columns {
			row = append(row, c.cell(res))
		}
		rows = append(rows, row)
	}
	text := fmt.Sprintf("\n### %s: %s\n\n%s", r.name, r.about, table(rows))
	if r.hasTruth() && len(r.reads) == 2 {
		text += "\nWrong reads of all reads, by MAPQ:\n\n" + table(r.calibration())
	}
	if r.structural != "" {
		text += "\nStructural variants:\n\n" + table(r.structuralTable())
	}
	if r.comparison != nil {
		text += r.comparison.markdown()
	}
	return text
}

func (r race) hasTruth() bool {
	return slices.ContainsFunc(r.results, func(res result) bool { return res.between(0, noMapQ).reads > 0 })
}

// columns are those that mean something for the workload.
func (r race) columns() []column {
	columns := []column{
		{"Seconds", func(res result) string { return fmt.Sprintf("%.2f", res.seconds) }},
		{"Ratio", func(res result) string { return fmt.Sprintf("%.1fx", r.ratio(res)) }},
		{"Peak MB", func(res result) string { return fmt.Sprintf("%.0f", res.megabytes) }},
	}
	if r.unjudged {
		return columns
	}
	if len(r.reads) > 0 {
		columns = append(columns,
			counting("Reads", func(res result) int { return res.reads }),
			counting("Mapped", func(res result) int { return res.mapped }))
	}
	if len(r.reads) == 1 {
		columns = append(columns, counting("Hits", func(res result) int { return res.hits }))
	}
	if r.hasTruth() {
		columns = append(columns,
			counting("Right", func(res result) int { return res.between(0, noMapQ).reads - res.between(0, noMapQ).wrong }),
			counting("MAPQ 20+", func(res result) int { return res.between(confidentMapQ, noMapQ-1).reads }),
			counting("Wrong at 20+", func(res result) int { return res.between(confidentMapQ, noMapQ-1).wrong }),
			counting("Foreign mapped", func(res result) int { return res.foreign }))
	}
	if r.damaged {
		columns = append(columns,
			counting("Right at 25+: same allele", func(res result) int { return res.kept[0] }),
			counting("Other allele", func(res result) int { return res.kept[1] }),
			counting("Wrong or foreign at 25+", func(res result) int { return res.between(ancientMapQ, noMapQ-1).wrong }))
	}
	if r.results[0].withBound > 0 {
		columns = append(columns, column{"Proved", provedShare})
	}
	if r.variants != "" {
		columns = append(columns,
			counting("Variants", func(res result) int { return res.calls.truth }),
			counting("Missed", func(res result) int { return res.calls.missed }),
			counting("False", func(res result) int { return res.calls.spurious }))
	}
	return columns
}

func provedShare(res result) string {
	if res.withBound == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2f%%", 100*float64(res.proved)/float64(res.mapped))
}

func (r race) calibration() [][]string {
	rows := [][]string{{"MAPQ"}}
	for _, res := range r.results {
		rows[0] = append(rows[0], res.label)
	}
	for i, band := range mapQBands {
		row := []string{fmt.Sprintf("%d-%d", band[0], band[1])}
		if i == len(mapQBands)-1 {
			row[0] = fmt.Sprintf("%d+", band[0])
		}
		for _, res := range r.results {
			t := res.between(band[0], band[1])
			row = append(row, fmt.Sprintf("%d of %d", t.wrong, t.reads))
		}
		rows = append(rows, row)
	}
	return rows
}

// table writes Markdown that lines up in a terminal too. The first row is the heading.
func table(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	rule := []string{strings.Repeat("-", widths[0])}
	for _, width := range widths[1:] {
		rule = append(rule, strings.Repeat("-", width-1)+":")
	}
	var text strings.Builder
	for _, row := range slices.Insert(rows, 1, rule) {
		fmt.Fprintf(&text, "| %-*s |", widths[0], row[0])
		for i, cell := range row[1:] {
			fmt.Fprintf(&text, " %*s |", widths[i+1], cell)
		}
		text.WriteByte('\n')
	}
	return text.String()
}
