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

// Evidence is why a hit has its MAPQ: the likelihood of its place and of all others, on one scale.
type Evidence struct {
	Own float64
	// Seen is for the rivals that were found, and Unseen for those that the search may have missed.
	Seen, Unseen float64
	// Tie says that another place is just as good.
	Tie bool
}

// MapQ returns the share of the likelihood that lies in other places. A tie, or a
// place that is no likelier than the others together, gets 0: filters keep 1 and up.
func (d *Evidence) MapQ() int {
	others := d.Seen + d.Unseen
	const toss = 3
	switch wrong := others / (d.Own + others); {
	case d.Tie || wrong > odds[toss]*halfUnit:
		return 0
	case wrong <= odds[MaxMapQ]:
		return MaxMapQ
	default:
		return PhredOf(wrong)
	}
}

const halfUnit = 0.8912509381337456

// PhredOf turns a ratio of at most 1 into the nearest phred unit.
func PhredOf(ratio float64) int {
	return sort.Search(len(odds)-1, func(phred int) bool { return ratio > odds[phred]*halfUnit })
}

// signedOdds is oddsOf for a place that may be likelier than the chosen one.
func signedOdds(phred int) float64 {
	if phred < 0 {
		return 1 / oddsOf(min(-phred, 2*model.Unpaired))
	}
	return oddsOf(phred)
}
