// Package proof keeps the account that the aligner's guarantees rest on.
//
// A seed of a query is resolved once the diagonal of each of its occurrences is
// known. An alignment on no known diagonal therefore breaks every resolved seed,
// and pays for each of any set of them that do not overlap. The search files
// seeds in a Seeds; the judge reads from it what an unseen alignment must cost.
package proof

import "github.com/fmalign/fmalign/internal/dna"

// A Span is the query's bases from Start up to End.
type Span struct {
	Start, End int32
}

// Len returns the number of bases.
func (s Span) Len() int { return int(s.End - s.Start) }

// Seeds is what the search has established for one strand of one read.
type Seeds struct {
	// Resolved is in descending order of Start.
	Resolved []Span
	// Families are strings near the query that have rows which were not located.
	Families []Family
	// Repetitive says that a seed has needed many more bases than usual to become rare.
	Repetitive bool
	// Bases is the query's length, and Specific that at which a match is unlikely to be chance.
	Bases, Specific int32
}

// Resolve files a seed.
func (a *Seeds) Resolve(span Span) {
	a.Resolved = append(a.Resolved, span)
	i := len(a.Resolved) - 1
	for ; i > 0 && a.Resolved[i-1].Start < span.Start; i-- {
		a.Resolved[i] = a.Resolved[i-1]
	}
	a.Resolved[i] = span
}

// Proved returns the number of disjoint resolved seeds: every alignment of the
// whole query with fewer edits has a base pair on a known diagonal.
func (a *Seeds) Proved() int { return a.Disjoint(1) }

// Disjoint is Proved for the seeds of at least so many bases.
func (a *Seeds) Disjoint(shortest int32) (seeds int) {
	limit := a.Bases
	for _, span := range a.Resolved {
		if (limit-span.End)|(span.End-span.Start-shortest) >= 0 { // one test needs no branch
			seeds, limit = seeds+1, span.Start
		}
	}
	return seeds
}

// Support is Proved for the seeds that avoid the marked bases, counted up to enough.
// With mirrored, the marks are those of the other strand.
func (a *Seeds) Support(flaws dna.Mask, mirrored bool, enough int) (seeds int) {
	limit := a.Bases
	for _, span := range a.Resolved {
		if span.End > limit {
			continue
		}
		start, end := span.Start, span.End
		if mirrored {
			start, end = a.Bases-end, a.Bases-start
		}
		if flaws.Clean(int(start), int(end)) {
			seeds, limit = seeds+1, span.Start
			if seeds == enough {
				break
			}
		}
	}
	return seeds
}

// Crowding is 0 outside repeats. In one, it is how many times longer than usual the
// resolved seeds are, in thirds: a measure of how many close copies there are.
func (a *Seeds) Crowding() int {
	if !a.Repetitive {
		return 0
	}
	return max(3*int(a.Bases)/(max(a.Proved(), 1)*int(a.Specific)), 1)
}

// Forget drops the seeds so far, so that others can be judged on their own.
func (a *Seeds) Forget() {
	*a = Seeds{Resolved: a.Resolved[:0], Bases: a.Bases, Specific: a.Specific}
}

// MostDifferences bounds those of a Family.
const MostDifferences = 7

// A Family is the copies of one string of the text that is nearly a stretch of the query. One SA interval holds them all.
type Family struct {
	Span
	// Rows counts the copies.
	Rows int32
	// Cost is how unlikely the differences make each copy, in phred units.
	Cost int16
	// The first Count of Differences are the query's bases that the string does not match.
	Count       uint16
	Differences [MostDifferences + 1]uint16
}

// Covers says that every copy of a family is known, since they all match one resolved seed.
func (a *Seeds) Covers(f *Family) bool {
next:
	for _, span := range a.Resolved {
		if span.Start < f.Start || span.End > f.End {
			continue
		}
		for _, at := range f.Differences[:f.Count] {
			if span.Start <= int32(at) && int32(at) < span.End {
				continue next
			}
		}
		return true
	}
	return false
}
