package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// pageMarker is the line of the performance page after which all is written anew.
const pageMarker = "<!-- make performance writes all that follows. -->\n"

// A section is a table of the page.
type section struct {
	title string
	rows  []published
}

// published names a workload and its peers: the fastest, and those that people use for the job or that are smaller.
type published struct {
	name  string
	peers []tool
}

var sections = []section{
	{"Short reads", []published{
		{"run", []tool{minibwa, strobealign, minimap2, bwa}}, {"pe150", []tool{minibwa, strobealign}},
		{"rough", []tool{minibwa, strobealign, minimap2, bwa}}, {"bee", []tool{minibwa, minimap2, bwa}},
		{"malaria", []tool{bwa}}, {"variants", []tool{bwa}}, {"run-3g", nil},
	}},
	{"Long reads", []published{
		{"hifi", []tool{minibwa, minimap2}}, {"ont2", []tool{minimap2}}, {"ont6", []tool{minimap2}},
		{"r9", []tool{minimap2}}, {"sv6", []tool{minimap2}},
	}},
	{"Exhaustive search", []published{{"best50", []tool{columba, bowtie}}, {"all100", []tool{columba}}, {"edit100", []tool{columba}}}},
	{"Converted and damaged reads", []published{{"meth", []tool{minibwa}}, {"ancient", []tool{bwa}}}},
	{"Many genomes", []published{{"strains", nil}, {"isolate", []tool{minimap2}}, {"runs", []tool{ropebwt3}}, {"smem", []tool{ropebwt3}}}},
	{"Indexing", []published{{"index", []tool{minibwa, columba, bwa}}, {"index-3g", nil}}},
}

// pageWorkloads returns those of the page, each with only its published peers.
func pageWorkloads() (chosen []workload) {
	for _, s := range sections {
		for _, row := range s.rows {
			w := workloads[slices.IndexFunc(workloads, func(w workload) bool { return w.name == row.name })]
			w.entrants = slices.DeleteFunc(slices.Clone(w.entrants), func(e entrant) bool {
				return e.tool != fmalign && !slices.Contains(row.peers, e.tool)
			})
			chosen = append(chosen, w)
		}
	}
	return chosen
}

// versionScripts print the version of the program that is their argument, among other words.
var versionScripts = map[tool]string{bwa: `"$1"`, minibwa: `"$1" version`, ropebwt3: `"$1" version`, columba: `"$1" --help`}

// describePrograms names each tool of some workloads with its version. All must be there, so that no figure is left out unnoticed.
func describePrograms(programs map[tool]string, chosen []workload) (string, error) {
	var tools []tool
	for _, w := range chosen {
		for _, e := range w.entrants {
			tools = append(tools, e.tool)
		}
	}
	slices.Sort(tools)
	var words []string
	for _, t := range slices.Compact(tools) {
		if programs[t] == "" {
			return "", fmt.Errorf("the page needs %s on PATH", t)
		}
		line := bash(cmp.Or(versionScripts[t], `"$1" --version`), programs[t])
		text, _ := exec.Command(line[0], line[1:]...).CombinedOutput() // some exit with 1 after their usage
		if t == fmalign {
			words = slices.Insert(words, 0, strings.TrimSpace(string(text)))
		} else {
			words = append(words, strings.TrimSpace(string(t)+" "+regexp.MustCompile(`\d+\.\d+[\w.-]*`).FindString(string(text))))
		}
	}
	return strings.Join(words, ", "), nil
}

// pageOpening returns the part of the page that is kept.
func pageOpening(path string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	opening, _, found := strings.Cut(string(text), pageMarker)
	if !found {
		return "", fmt.Errorf("%s lacks the line %q", path, pageMarker)
	}
	return opening + pageMarker, nil
}

// pageTables words the races of pageWorkloads.
func pageTables(races []race) string {
	var text strings.Builder
	for _, s := range sections {
		own := races[:len(s.rows)]
		races = races[len(own):]
		fmt.Fprintf(&text, "\n## %s\n\n%s", s.title, costTable(own))
		if accuracy := accuracyTable(own); accuracy != "" {
			text.WriteString("\n" + accuracy)
		}
		for _, r := range own {
			text.WriteString(r.details())
		}
	}
	return text.String()
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func heading(titles ...string) string {
	return row(titles...) + strings.Repeat("|---", len(titles)) + "|\n"
}

func costTable(races []race) string {
	text := heading("Workload", "fmalign", "Each peer's time over fmalign's, and its memory")
	for _, r := range races {
		peers := slices.SortedFunc(slices.Values(r.results[1:]), func(a, b result) int { return cmp.Compare(a.seconds, b.seconds) })
		var cells []string
		for _, peer := range peers {
			cells = append(cells, fmt.Sprintf("%s %.1fx, %.0f MB", peer.label, r.ratio(peer), peer.megabytes))
		}
		own := fmt.Sprintf("%.2f s, %.0f MB", r.results[0].seconds, r.results[0].megabytes)
		text += row(fmt.Sprintf("`%s`: %s", r.name, r.about), own, strings.Join(cells, "<br>"))
	}
	return text
}

// accuracyTable has the columns that the judged races have, of those that say how well reads are placed. It is empty if there are none.
func accuracyTable(races []race) string {
	var titles []string
	for _, title := range []string{"Mapped", "Hits", "Right", "MAPQ 20+", "Wrong at 20+", "Foreign mapped", "Proved"} {
		if slices.ContainsFunc(races, func(r race) bool { return r.cell(title, r.results[0]) != "" }) {
			titles = append(titles, title)
		}
	}
	if len(titles) == 0 {
		return ""
	}
	text := heading(append([]string{"Workload", "Tool"}, titles...)...)
	for _, r := range races {
		for _, res := range r.results {
			cells := []string{"`" + r.name + "`", res.label}
			for _, title := range titles {
				cells = append(cells, r.cell(title, res))
			}
			if r.cell("Mapped", res) != "" {
				text += row(cells...)
			}
		}
	}
	return text
}

// cell returns a result's value in the column with some title, or nothing if the race has no such column.
func (r race) cell(title string, res result) string {
	for _, c := range r.columns() {
		if c.title == title {
			return c.cell(res)
		}
	}
	return ""
}

// details words what only some races have.
func (r race) details() (text string) {
	switch {
	case r.name == sections[0].rows[0].name:
		return fmt.Sprintf("\nThese are the wrong reads of `%s`, by MAPQ.\n\n%s", r.name, table(r.calibration()))
	case r.structural != "":
		return fmt.Sprintf("\nThese are the calls of sniffles on `%s`.\n\n%s", r.name, table(r.structuralTable()))
	case r.variants != "":
		text = fmt.Sprintf("\nThese are the calls of bcftools on `%s`.\n\n%s", r.name, heading("Tool", "True variants", "Missed", "False"))
		for _, res := range r.results {
			text += row(res.label, r.cell("Variants", res), r.cell("Missed", res), r.cell("False", res))
		}
	}
	return text
}
