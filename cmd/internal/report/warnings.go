package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

// Limits, in percent, past which a sample gets a warning. docs/report.md lists them.
const (
	maxUnplaced   = 30
	maxAdapter    = 2
	maxMismatches = 3
	maxClipped    = 10
	minProper     = 80
	maxMultiple   = 30
	// A bad cycle stands out both by itself and against the whole sample.
	maxCycleMismatches = 10
	badCycleFactor     = 5
	// minCycleBases keeps the noise of a few long reads from passing for a bad cycle.
	minCycleBases = 1000
)

// A check looks for one kind of trouble.
type check struct {
	Title, Advice string
	// evidence describes the trouble in a sample, and says whether it is there.
	evidence func(*stats.Stats) (string, bool)
}

var checks = []check{
	{"No reads", "The input was empty. Check the step that made it.",
		func(s *stats.Stats) (string, bool) { return "0 reads", s.Counts.Reads == 0 }},
	{"Many reads do not map",
		"The reference may be the wrong one, or the sample contaminated. With fmalign align -v, -e or --end-to-end, " +
			"adapters and poor read ends also leave reads unmapped. In host-read removal this is expected.",
		func(s *stats.Stats) (string, bool) {
			unplaced := percent(s.Counts.Unmapped-s.Counts.TooManyHits, s.Counts.Reads)
			return fmt.Sprintf("%.1f%% of reads have no hit", unplaced), unplaced > maxUnplaced
		}},
	{"Reads run into adapter",
		"Inserts are shorter than the reads. The default mode of fmalign align clips adapters; " +
			"with -v, -e or --end-to-end, give --adapter auto.",
		adapterEvidence},
	{"Duplicates were marked in parts",
		"Copies in different runs were not compared, so there are more duplicates than are shown, and the library's size is unknown. " +
			"Give all lanes of a library to one run, or mark the merged file.",
		markedApartEvidence},
	{"Many mismatches", "The reference may be of another strain or species, or the reads of poor quality.",
		func(s *stats.Stats) (string, bool) {
			share := mismatchPercent(s)
			return fmt.Sprintf("%.1f%% of aligned bases", share), share > maxMismatches
		}},
	{"A bad cycle", "One cycle has far more mismatches than the rest: a fault of the sequencing run, or damaged DNA.",
		badCycleEvidence},
	{"Much clipping", "Reads may hold barcodes, primers or an unknown adapter, or be spliced RNA, which fmalign is not made for.",
		func(s *stats.Stats) (string, bool) {
			share := clippedPercent(s)
			return fmt.Sprintf("%.1f%% of the bases of mapped reads", share), share > maxClipped
		}},
	{"Few proper pairs",
		"Check that the two files belong together, " +
			"and that the orientation (--fr, --rf, --ff), -I and -X of fmalign align suit the library. " +
			"A reference in many short contigs does this too.",
		func(s *stats.Stats) (string, bool) {
			// Among mapped reads, so that a wrong reference is not reported twice.
			share := percent(s.Counts.Proper, s.Counts.Paired) / mappedPercent(s) * 100
			return fmt.Sprintf("%.1f%% of mapped mates", share), share < minProper
		}},
	{"Many reads have several best places",
		"The reads may be very short or from repeats, or the reference may hold copies, such as ALT contigs or several strains.",
		func(s *stats.Stats) (string, bool) {
			share := multiplePercent(s)
			return fmt.Sprintf("%.1f%% of mapped reads", share), share > maxMultiple
		}},
}

func adapterEvidence(s *stats.Stats) (string, bool) {
	commonest := ""
	for _, name := range slices.Sorted(maps.Keys(s.Adapters)) {
		if s.Adapters[name] > s.Adapters[commonest] {
			commonest = name
		}
	}
	share := adapterPercent(s)
	return fmt.Sprintf("%.1f%% of reads, mostly %s", share, commonest), share > maxAdapter
}

func badCycleEvidence(s *stats.Stats) (evidence string, found bool) {
	worst := max(maxCycleMismatches, badCycleFactor*mismatchPercent(s))
	for mate, cycles := range s.Cycles {
		for cycle, bases := range cycles.Aligned {
			if share := percent(cycles.Mismatches.At(cycle), bases); bases >= minCycleBases && share > worst {
				worst, found = share, true
				evidence = fmt.Sprintf("%.1f%% at cycle %d of read %d", share, cycle+1, mate+1)
			}
		}
	}
	return evidence, found
}

// A warning is a check and the samples that failed it.
type warning struct {
	check
	Findings []finding
}

type finding struct{ Sample, Evidence string }

func findWarnings(samples []*stats.Stats) []warning {
	var warnings []warning
	for _, c := range checks {
		w := warning{check: c}
		for _, s := range samples {
			if evidence, found := c.evidence(s); found {
				w.Findings = append(w.Findings, finding{s.Run.Sample, evidence})
			}
		}
		if len(w.Findings) > 0 {
			warnings = append(warnings, w)
		}
	}
	return warnings
}

func hasWarning(s *stats.Stats) bool { return len(findWarnings([]*stats.Stats{s})) > 0 }
