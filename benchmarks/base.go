package main

import (
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
)

// buildBase builds a revision of the repository in the working directory, and gives the program's path.
func buildBase(data store, revision string) (string, error) {
	log.Printf("building %s as the base", revision)
	program := data.path(string(base))
	// The data folder may lie in the repository, whose state is not the revision's: hence -buildvcs.
	return program, shell(".", `rm -rf "$2" && mkdir "$2"
		trap 'rm -rf "$2"' EXIT
		git archive --end-of-options "$1" | tar -x -C "$2"
		go build -C "$2" -buildvcs=false -o "$3" ./cmd/fmalign`, revision, data.path("base-source"), program)
}

// A comparison sets fmalign against its base on one workload.
type comparison struct {
	// ratios holds the base's time over fmalign's, for each turn that they took.
	ratios  []float64
	records differences
}

func (r *racer) compare(w workload, ours, theirs result) (c *comparison, err error) {
	c = new(comparison)
	for run, seconds := range ours.times {
		c.ratios = append(c.ratios, theirs.times[run]/seconds)
	}
	switch {
	case w.name == "matches": // a table, not SAM
		err = shell(".", `cmp "$1" "$2"`, r.samPath(w, fmalign), r.samPath(w, base))
	case len(w.reads) > 0 && w.structural == "":
		c.records, err = compareSAM(r.samPath(w, fmalign), r.samPath(w, base))
	}
	return c, err
}

func (c *comparison) markdown() string {
	text := "\nThe base's time over fmalign's, run by run:"
	for _, ratio := range c.ratios {
		text += fmt.Sprintf(" %.3f", ratio)
	}
	sorted := slices.Sorted(slices.Values(c.ratios))
	text += fmt.Sprintf("; median %.3f.\n", (sorted[(len(sorted)-1)/2]+sorted[len(sorted)/2])/2)
	if c.records.reads == 0 {
		return text
	}
	rows, differing := [][]string{{"Difference", "Reads", "The first"}}, 0
	for kind, found := range c.records.byKind {
		rows = append(rows, []string{differenceNames[kind], strconv.Itoa(found.reads), strings.Join(found.first, " ")})
		differing += found.reads
	}
	if differing == 0 {
		return text + fmt.Sprintf("\nAll %d reads have the same records as with the base.\n", c.records.reads)
	}
	return text + fmt.Sprintf("\n%d of %d reads have other records than with the base:\n\n%s", differing, c.records.reads, table(rows))
}
