package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The area of a line chart inside its axes, as page.html draws it.
const plotWidth, plotHeight = 480, 200

// A lineChart has one line for each sample that the curve applies to.
type lineChart struct {
	curve
	XTicks, YTicks []tick
	Lines          []line
}

type line struct {
	Sample sample
	Points string
}

type tick struct {
	At    float64
	Label string
}

func newLineChart(c curve, samples []sample) (chart lineChart, hasData bool) {
	x, y := axis{to: plotWidth}, axis{from: plotHeight}
	points := make([][]point, len(samples))
	for i, s := range samples {
		points[i] = c.points(s.Stats)
		for _, p := range points[i] {
			x.low, x.high, y.high = min(x.low, p.x), max(x.high, p.x), max(y.high, p.y)
		}
	}
	x.high, y.high = max(x.high, 1), max(y.high, 0.1)
	yStep := roundStep(y.high / 5)
	y.high = math.Ceil(y.high/yStep) * yStep
	chart = lineChart{curve: c, XTicks: x.ticks(max(1, roundStep(x.high/8))), YTicks: y.ticks(yStep)}
	var warned []line // drawn last, so that the others do not hide them
	for i, s := range samples {
		if len(points[i]) == 0 {
			continue
		}
		l := line{s, polyline(points[i], x, y)}
		if s.Warned {
			warned = append(warned, l)
		} else {
			chart.Lines = append(chart.Lines, l)
		}
	}
	chart.Lines = slices.Concat(chart.Lines, warned)
	return chart, len(chart.Lines) > 0
}

func polyline(points []point, x, y axis) string {
	var text strings.Builder
	for _, p := range points {
		fmt.Fprintf(&text, "%.1f,%.1f ", x.place(p.x), y.place(p.y))
	}
	return text.String()
}

// An axis maps the values from low to high onto the coordinates from and to.
type axis struct{ low, high, from, to float64 }

func (a axis) place(value float64) float64 {
	return rounded(a.from + (value-a.low)/(a.high-a.low)*(a.to-a.from))
}

// ticks marks the low end, and the multiples of step that are clear of it.
func (a axis) ticks(step float64) []tick {
	ticks := []tick{{a.place(a.low), short(a.low)}}
	for n := math.Ceil(a.low/step + 0.5); n <= a.high/step+1e-9; n++ {
		ticks = append(ticks, tick{a.place(n * step), short(n * step)})
	}
	return ticks
}

// roundStep is the least of 1, 2 and 5 times a power of ten that reaches a positive value.
func roundStep(value float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= value {
			return factor * power
		}
	}
	return 10 * power
}

// short writes a round number without the noise of floating point, or a sign on zero.
func short(value float64) string {
	return strconv.FormatFloat(math.Round(value*1e9)/1e9+0, 'f', -1, 64)
}

func rounded(coordinate float64) float64 { return math.Round(coordinate*100) / 100 }
