package main

import (
	"fmt"
	"math"
	"strings"
)

// The plot's geometry, in pixels.
const (
	plotWidth           = 760
	axisLeft, axisRight = 190, 700
	plotTop, plotBottom = 44, 30
	rowHeight, raceGap  = 19, 9
)

// A logAxis spans the ratios from 2^low to 2^high, so that a loss looks as large as the same win.
type logAxis struct{ low, high float64 }

func (a logAxis) place(ratio float64) float64 {
	return axisLeft + (math.Log2(ratio)-a.low)/(a.high-a.low)*(axisRight-axisLeft)
}

// plotRatios draws, as SVG, one bar for each peer in each race.
func plotRatios(races []race) (svg string, hasRatios bool) {
	axis := logAxis{0, 1}
	for _, r := range races {
		for _, peer := range r.results[1:] {
			power := math.Log2(r.ratio(peer))
			axis = logAxis{min(axis.low, math.Floor(power)), max(axis.high, math.Ceil(power))}
		}
	}
	bars, bottom := drawBars(races, axis)
	var text strings.Builder
	fmt.Fprintf(&text, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="12" fill="#1c2733">
<rect width="100%%" height="100%%" fill="white"/>
<text x="12" y="24" font-size="15" font-weight="bold">How many times as fast fmalign is, on one core</text>
`, plotWidth, bottom+plotBottom)
	for power := axis.low; power <= axis.high; power++ {
		x := axis.place(math.Exp2(power))
		fmt.Fprintf(&text, `<path d="M%.1f %dV%d" stroke="#dde2e7"/><text x="%.1f" y="%d" text-anchor="middle">%.3gx</text>`+"\n",
			x, plotTop-4, bottom, x, bottom+16, math.Exp2(power))
	}
	return text.String() + bars + "</svg>\n", bars != ""
}

func drawBars(races []race, axis logAxis) (svg string, bottom int) {
	var text strings.Builder
	y := plotTop
	for _, r := range races {
		if len(r.results) == 1 {
			continue
		}
		fmt.Fprintf(&text, `<text x="12" y="%d" font-weight="bold">%s</text>`+"\n", y+12, r.name)
		for _, peer := range r.results[1:] {
			ratio, colour := r.ratio(peer), "#2166ac"
			if ratio < 1 {
				colour = "#c9503c"
			}
			left, right := axis.place(min(ratio, 1)), axis.place(max(ratio, 1))
			fmt.Fprintf(&text, `<text x="%d" y="%d" text-anchor="end">%s</text>`, axisLeft-8, y+12, peer.label)
			fmt.Fprintf(&text, `<rect x="%.1f" y="%d" width="%.1f" height="15" fill="%s"/>`, left, y, right-left, colour)
			fmt.Fprintf(&text, `<text x="%.1f" y="%d">%.1fx</text>`+"\n", right+5, y+12, ratio)
			y += rowHeight
		}
		y += raceGap
	}
	return text.String(), y
}
