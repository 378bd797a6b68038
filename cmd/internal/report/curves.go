package report

import (
	"math"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

// maxPoints is about how many points a plot can show apart.
const maxPoints = 160

// A curve is a percentage that each sample has along one axis.
type curve struct {
	id, Title, Meaning string
	XLabel, YLabel     string
	// points ascend in x, and are none where the curve does not apply.
	points func(*stats.Stats) []point
}

type point struct{ x, y float64 }

var curves = []curve{
	{"insert_size", "Insert size", "Length of proper pairs, from the leftmost to the rightmost aligned base.",
		"Insert size (bases)", "% of proper pairs", insertPoints},
	{"radius", "Proved radius", "The search was exhaustive up to this many edits (ZR); -1 is no proof.",
		"Radius (edits)", "% of reads", radiusPoints},
	{"mismatches_1", "Mismatches by cycle", "First mates and single reads. A spike marks a bad cycle.",
		"Cycle", "% of aligned bases", mismatchPoints(0)},
	{"mismatches_2", "Mismatches by cycle, read 2", "Second mates, which are often a little worse.",
		"Cycle", "% of aligned bases", mismatchPoints(1)},
	{"clipping_1", "Clipping by cycle", "First mates and single reads. A climb to the right suggests adapter.",
		"Cycle", "% of mapped reads", clippingPoints(0)},
	{"clipping_2", "Clipping by cycle, read 2", "Second mates.",
		"Cycle", "% of mapped reads", clippingPoints(1)},
	{"damage_5", "Damage: C to T", "Single reads and first mates. In ancient DNA the curve is high at the first base, and falls.",
		"Bases from the read's start", "% of reference Cs", damagePoints(0)},
	{"damage_3", "Damage: G to A", "The same from the other end, in a double-stranded library.",
		"Bases from the read's end", "% of reference Gs", damagePoints(1)},
}

// insertPoints leaves out the longest few pairs, which would squeeze the rest.
func insertPoints(s *stats.Stats) []point {
	pairs := s.InsertSize.Sum()
	if pairs == 0 {
		return nil
	}
	return pooledPoints(0, s.InsertSize.Quantile(0.999)+2, func(size int) (part, whole uint64) {
		return s.InsertSize.At(size), pairs
	})
}

func radiusPoints(s *stats.Stats) []point {
	if len(s.Radius) == 0 {
		return nil
	}
	unproved := point{-1, percent(s.Counts.Reads-s.Radius.Sum(), s.Counts.Reads)}
	return append([]point{unproved}, pooledPoints(0, s.Radius.Quantile(0.999)+1, func(radius int) (part, whole uint64) {
		return s.Radius.At(radius), s.Counts.Reads
	})...)
}

func mismatchPoints(mate int) func(*stats.Stats) []point {
	return func(s *stats.Stats) []point {
		c := s.Cycles[mate]
		return pooledPoints(1, len(c.Aligned), func(cycle int) (part, whole uint64) {
			return c.Mismatches.At(cycle), c.Aligned[cycle]
		})
	}
}

func damagePoints(end int) func(*stats.Stats) []point {
	return func(s *stats.Stats) []point {
		d := s.Damage[end]
		return pooledPoints(1, len(d.Bases), func(distance int) (part, whole uint64) { return d.Changed.At(distance), d.Bases[distance] })
	}
}

func clippingPoints(mate int) func(*stats.Stats) []point {
	return func(s *stats.Stats) []point {
		c := s.Cycles[mate]
		return pooledPoints(1, len(c.Bases), func(cycle int) (part, whole uint64) {
			return c.Bases[cycle] - c.Aligned.At(cycle), c.Bases[cycle]
		})
	}
}

// pooledPoints plots n shares from x = origin, pooling neighbours to stay within maxPoints.
func pooledPoints(origin, n int, share func(i int) (part, whole uint64)) []point {
	var points []point
	pool := (n + maxPoints - 1) / maxPoints
	for first := 0; first < n; first += pool {
		end := min(first+pool, n)
		var parts, wholes uint64
		for i := first; i < end; i++ {
			part, whole := share(i)
			parts, wholes = parts+part, wholes+whole
		}
		if y := percent(parts, wholes); !math.IsNaN(y) {
			points = append(points, point{float64(origin + (first+end-1)/2), y})
		}
	}
	return points
}
