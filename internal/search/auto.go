package search

import (
	"math"
	"slices"
)

// Auto is the Spec.Errors that follows each query's length.
const Auto = -1

// autoLengths holds, for each K from 1, the shortest length that needs more. K is the
// least that leaves out under 1% of reads with 2% errors, by the Poisson law, as in bwa aln.
var autoLengths = func() (lengths []int) {
	const errorRate, missing = 0.02, 0.01
	for length := 1; len(lengths) < MaxErrors-1; length++ {
		mean := errorRate * float64(length)
		term := math.Exp(-mean)
		covered := term
		for errors := range len(lengths) + 1 {
			term *= mean / float64(errors+1)
			covered += term
		}
		if 1-covered >= missing {
			lengths = append(lengths, length)
		}
	}
	return lengths
}()

// ErrorsFor returns K for a query of some length.
func (s *Spec) ErrorsFor(length int) int {
	if s.Errors != Auto {
		return s.Errors
	}
	passed, _ := slices.BinarySearch(autoLengths, length+1)
	return passed + 1
}
