package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// structuralScore counts, for each kind, the true variants, those of them that were found, and the calls that are none of them.
type structuralScore struct{ truth, found, spurious map[string]int }

// snifflesScript takes a sorted BAM. Beside it, it leaves the calls, and a list of those that pass. A breakend has no length.
const snifflesScript = `
	rm -f "$1.vcf"
	sniffles --threads 1 --input "$1" --vcf "$1.vcf"
	bcftools query -i 'FILTER="PASS"' -f '%SVTYPE\t%POS\t%SVLEN\n' "$1.vcf" | sed 's/\.$/0/; s/\t-/\t/' > "$1.tsv"`

func judgeStructuralCalls(bam, trueVariants string) (structuralScore, error) {
	if err := shell(filepath.Dir(bam), snifflesScript, bam); err != nil {
		return structuralScore{}, err
	}
	truth, err := readStructuralVariants(trueVariants)
	if err != nil {
		return structuralScore{}, err
	}
	calls, err := readStructuralVariants(bam + ".tsv")
	return scoreStructuralCalls(truth, calls), err
}

func readStructuralVariants(path string) (variants []structuralVariant, err error) {
	text, err := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		var v structuralVariant
		if _, err := fmt.Sscan(line, &v.kind, &v.start, &v.length); err != nil {
			return nil, fmt.Errorf("%s: %q: %w", path, line, err)
		}
		variants = append(variants, v)
	}
	return variants, err
}

// isCalledBy wants the same kind, a start within 500 bases and 70% of the length.
// A tandem duplication is also an insertion, at any place within it.
func (v structuralVariant) isCalledBy(call structuralVariant) bool {
	const reach, leastPercent = 500, 70
	last := v.start
	if v.kind == "DUP" && call.kind == "INS" {
		last += v.length
	} else if v.kind != call.kind {
		return false
	}
	return v.start-reach <= call.start && call.start <= last+reach && 100*min(v.length, call.length) >= leastPercent*max(v.length, call.length)
}

func scoreStructuralCalls(truth, calls []structuralVariant) structuralScore {
	s := structuralScore{map[string]int{}, map[string]int{}, map[string]int{}}
	for _, v := range truth {
		s.truth[v.kind]++
		if slices.ContainsFunc(calls, v.isCalledBy) {
			s.found[v.kind]++
		}
	}
	for _, call := range calls {
		if !slices.ContainsFunc(truth, func(v structuralVariant) bool { return v.isCalledBy(call) }) {
			s.spurious[call.kind]++
		}
	}
	return s
}

// structuralTable has a row for each kind. Every breakend is false, since each true variant has a kind of its own.
func (r race) structuralTable() [][]string {
	rows := [][]string{{"Kind", "True"}}
	for _, res := range r.results {
		rows[0] = append(rows[0], res.label+": found", "false")
	}
	kinds := append(slices.Clone(structuralKinds), "BND")
	row := func(title string, kinds ...string) []string {
		sum := func(counts map[string]int) string {
			total := 0
			for _, kind := range kinds {
				total += counts[kind]
			}
			return strconv.Itoa(total)
		}
		cells := []string{title, sum(r.results[0].structural.truth)}
		for _, res := range r.results {
			cells = append(cells, sum(res.structural.found), sum(res.structural.spurious))
		}
		return cells
	}
	for _, kind := range kinds {
		rows = append(rows, row(kind, kind))
	}
	return append(rows, row("All", kinds...))
}
