package align

import (
	"cmp"
	"math"
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
)

// A further peak of a library needs one pair in peakShare, and leastPeakPairs. Fewer
// are likelier to be chimeras, or to span a structural variant, and stay improper.
const (
	peakShare      = 300
	leastPeakPairs = 8
	// A further peak's deviation is at most one part in peakSharpness of its mean, or bluntestSD.
	peakSharpness, bluntestSD = 4, 50
)

// fitModel fits one bell curve to some inserts, or several if they have further peaks.
func fitModel(inserts []int) InsertModel {
	slices.Sort(inserts)
	curves := findCurves(slices.Clone(inserts))
	if len(curves) == 1 {
		return fitOneCurve(inserts)
	}
	slices.SortFunc(curves, func(a, b curve) int { return cmp.Compare(a.mean(), b.mean()) })
	var all curve
	highest := 0.0
	for _, c := range curves {
		all, highest = curve{all.count + c.count, all.sum + c.sum, all.squares + c.squares}, max(highest, c.height())
	}
	model := InsertModel{Mean: all.mean(), SD: all.sd(), Min: math.MaxInt}
	for i, c := range curves {
		bounds := modelAround(c.mean(), c.sd())
		model.Min, model.Max = min(model.Min, bounds.Min), max(model.Max, bounds.Max)
		model.peaks[i] = judge.Peak{Mean: c.mean(), SD: c.sd(), Rarity: judge.PhredOf(c.height() / highest)}
	}
	return model
}

// fitOneCurve takes the mean and deviation of the sorted inserts that are not outliers by their quartiles.
func fitOneCurve(inserts []int) InsertModel {
	lower, upper := inserts[len(inserts)/4], inserts[len(inserts)*3/4]
	spread := upper - lower
	first, end := within(inserts, lower-2*spread, upper+2*spread)
	c := curveOf(inserts[first:end])
	model := modelAround(c.mean(), c.sd())
	model.Max, model.Min = max(model.Max, upper+3*spread), max(1, min(model.Min, lower-3*spread))
	return model
}

// findCurves peels the peaks off sorted inserts: it grows a curve from the densest
// stretch until it takes in no more, removes those inserts, and starts again.
func findCurves(rest []int) (curves []curve) {
	support := max(leastPeakPairs, len(rest)/peakShare)
	for core := max(len(rest)/4, 1); len(rest) >= core && len(curves) < mostPeaks; core = support {
		first := 0
		for i := range len(rest) - core + 1 {
			if rest[i+core-1]-rest[i] < rest[first+core-1]-rest[first] {
				first = i
			}
		}
		end, c := first+core, curve{}
		for c.count < end-first {
			c = curveOf(rest[first:end])
			bounds := modelAround(c.mean(), c.sd())
			from, to := within(rest, bounds.Min, bounds.Max)
			first, end = min(first, from), max(end, to)
		}
		if len(curves) == 0 || c.sd() <= max(c.mean()/peakSharpness, bluntestSD) && standsOut(rest, first, end) {
			curves = append(curves, c)
		}
		rest = slices.Delete(rest, first, end)
	}
	return curves
}

// standsOut says that some sorted inserts lie several times as densely as the next few longer ones, as chimeras would not.
func standsOut(inserts []int, first, end int) bool {
	const contrast = 4
	if end+leastPeakPairs > len(inserts) {
		return true
	}
	return (end-first)*(inserts[end+leastPeakPairs-1]-inserts[end-1]) >= contrast*leastPeakPairs*(inserts[end-1]-inserts[first])
}

// within returns where the sorted inserts from least to most start and end.
func within(inserts []int, least, most int) (first, end int) {
	first, _ = slices.BinarySearch(inserts, least)
	end, _ = slices.BinarySearch(inserts, most+1)
	return first, end
}

// A curve sums up some inserts. Its figures are rounded, so that their text describes them wholly.
type curve struct {
	count, sum, squares int
}

func curveOf(inserts []int) (c curve) {
	for _, insert := range inserts {
		c = curve{c.count + 1, c.sum + insert, c.squares + insert*insert}
	}
	return c
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

func (c curve) mean() float64 { return tenths(float64(c.sum) / float64(c.count)) }

func (c curve) sd() float64 {
	return max(tenths(math.Sqrt(float64(c.count*c.squares-c.sum*c.sum))/float64(c.count)), leastSD)
}

func (c curve) height() float64 { return float64(c.count) / c.sd() }
