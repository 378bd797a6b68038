package extend

import "github.com/fmalign/fmalign/internal/dna"

// MaxReach is how far from its diagonal a lone candidate's alignment may stray.
// No proof goes beyond it.
const MaxReach = dna.Diagonals / 2

// These are the fitted constants of extension. Each trades time for hits that are
// seldom the best. To fit one again, change it and run "make compare" on the default and
// accuracy sets: take the cheapest value at which the counts of right reads stay level.
const (
	// dropMismatches is how many mismatches' worth an ungapped extension may fall before it gives up.
	dropMismatches = 6
	// gappedBases bounds a read's length times the lone candidates that it aligns with gaps.
	gappedBases = 400_000
	// bandMargin is the least that a band reaches past the diagonals on which blocks match.
	bandMargin = 10
	// hopedFlank is how many matches, too few for a block, a gapped alignment may gain at its ends.
	hopedFlank = 10
	// longestGap is the most that two links of a chain may differ by. A longer gap splits the read.
	longestGap = 100
	// widestChain bounds a chain's diagonals, and so the memory of its alignment.
	widestChain = 800
	// lookBack is how many links before it each link of a chain may follow.
	lookBack = 24
	// mostParts bounds the parts of a read that each have a leader of their own.
	mostParts = 16
	// mostMatched bounds the diagonals taken from one window.
	mostMatched = 48
	// mostWindowed bounds those that a read takes from all its windows, beyond usualMatched from each. A satellite reaches it.
	mostWindowed, usualMatched = 100, 12
	// mostFlanks bounds the partial hits of a read beside which its rest is sought.
	mostFlanks = 16
)
