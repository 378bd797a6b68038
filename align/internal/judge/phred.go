package judge

import "sort"

// Likelihoods are kept in phred units, as integers, and are only ever looked up
// and added as floats. That gives the same MAPQ on every processor.

// MaxMapQ is the highest MAPQ. A read is settled once unseen hits could not take it lower.
const MaxMapQ = 60

var odds = func() (table [400]float64) {
	table[0] = 1
	for phred := 1; phred < len(table)-1; phred++ {
		table[phred] = table[phred-1] * 0.7943282347242815
	}
	return table
}()

// oddsOf turns phred units into a ratio of at most 1.
func oddsOf(phred int) float64 { return odds[min(max(phred, 0), len(odds)-1)] }

// A Doubt is why a hit has its MAPQ: the likelihood of its place and of all others, on one scale.
type Doubt struct {
	Own float64
	// Seen is for the rivals that were found, and Unseen for those that the search may have missed.
	Seen, Unseen float64
	// Tie says that another place is just as good.
	Tie bool
}

// MapQ returns the share of the likelihood that lies in other places.
func (d *Doubt) MapQ() int {
	others := d.Seen + d.Unseen
	if d.Tie { // however many placements of a mate add to its weight
		others = max(others, d.Own)
	}
	wrong := others / (d.Own + others)
	if wrong <= odds[MaxMapQ] {
		return MaxMapQ
	}
	// Rounding to the nearest unit leaves a tie of two at 3.
	return sort.Search(MaxMapQ, func(quality int) bool { return wrong > odds[quality]*0.8912509381337456 })
}
