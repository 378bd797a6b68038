package report

import (
	"math"
	"strconv"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

// A column is one figure of a sample, in the page's table and in MultiQC's.
type column struct {
	id, Title, Meaning string
	unit               string
	decimals           int
	// value is NaN where the figure does not apply, so every comparison with it fails.
	value func(*stats.Stats) float64
}

var columns = []column{
	{"mapped", "Mapped", "Reads that have a place", "%", 2, mappedPercent},
	{"multiple", "Multiple", "Mapped reads that have several best places", "%", 2, multiplePercent},
	{"proper", "Proper", "Paired reads that are in a proper pair", "%", 2, func(s *stats.Stats) float64 {
		return percent(s.Counts.Proper, s.Counts.Paired)
	}},
	{"proved", "Proved", "Mapped reads whose score reaches their bound (ZB), so that nothing better was missed", "%", 2, provedPercent},
	{"mismatches", "Mismatches", "Aligned bases that differ from the reference", "%", 2, mismatchPercent},
	{"clipped", "Clipped", "Bases of mapped reads that are clipped", "%", 2, clippedPercent},
	{"adapters", "Adapter", "Reads that are clipped or unmapped and hold a known adapter", "%", 2, adapterPercent},
	{"duplicates", "Duplicates", "Mapped reads that are flagged as duplicates", "%", 2, duplicatePercent},
	{"optical", "Optical", "Mapped pairs that are duplicates of a neighbour on the flow cell", "%", 2, opticalPercent},
	{"library_size", "Library size", "Estimated molecules in the sample's libraries", "", 0, librarySize},
	{"insert", "Insert", "Median length of proper pairs", "", 0, medianInsert},
	{"depth", "Depth", "Aligned bases for each base of the reference, or of one genome of a collection", "×", 2, meanDepth},
}

func (c column) applies(s *stats.Stats) bool { return !math.IsNaN(c.value(s)) }

// Text is the figure as the page shows it.
func (c column) Text(s *stats.Stats) string {
	if !c.applies(s) {
		return "–"
	}
	return strconv.FormatFloat(c.value(s), 'f', c.decimals, 64) + c.unit
}

func percent(part, whole uint64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return stats.Percent(part, whole)
}

func mappedPercent(s *stats.Stats) float64 { return percent(s.Counts.Mapped(), s.Counts.Reads) }

func multiplePercent(s *stats.Stats) float64 { return percent(s.Counts.Multiple, s.Counts.Mapped()) }

func provedPercent(s *stats.Stats) float64 {
	if len(s.Radius) == 0 {
		return math.NaN()
	}
	return percent(s.Counts.Proved, s.Counts.Mapped())
}

func alignedBases(s *stats.Stats) uint64 {
	return s.Cycles[0].Aligned.Sum() + s.Cycles[1].Aligned.Sum()
}

func mismatchPercent(s *stats.Stats) float64 {
	return percent(s.Cycles[0].Mismatches.Sum()+s.Cycles[1].Mismatches.Sum(), alignedBases(s))
}

func clippedPercent(s *stats.Stats) float64 {
	bases := s.Cycles[0].Bases.Sum() + s.Cycles[1].Bases.Sum()
	return percent(bases-alignedBases(s), bases)
}

func adapterPercent(s *stats.Stats) float64 {
	var reads uint64
	for _, n := range s.Adapters {
		reads += n
	}
	return percent(reads, s.Counts.Reads)
}

func medianInsert(s *stats.Stats) float64 {
	if s.InsertSize.Sum() == 0 {
		return math.NaN()
	}
	return float64(s.InsertSize.Quantile(0.5))
}

func meanDepth(s *stats.Stats) float64 {
	var bases uint64
	for _, segment := range s.Coverage.Segments {
		bases += segment.Bases.Sum()
	}
	return float64(bases) / sampledLength(s)
}

// sampledLength is the length over which the reads are spread. On a collection it is that of a genome, such that
// the depth is the sum of those of the sample's strains.
func sampledLength(s *stats.Stats) float64 {
	var total int64
	var shares, perBase float64
	for _, g := range s.Genomes {
		total += g.Length
		shares += g.Share
		perBase += g.Share / float64(max(g.Length, 1))
	}
	switch length := referenceLength(s); {
	case total != length || total == 0: // a plain index, or reads that were moved onto one genome
		return float64(length)
	case shares == 0:
		return float64(length) / float64(len(s.Genomes))
	default:
		return shares / perBase
	}
}

func referenceLength(s *stats.Stats) (length int64) {
	for _, segment := range s.Coverage.Segments {
		length += segment.Length
	}
	return length
}
