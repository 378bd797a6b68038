package extend

import "github.com/fmalign/fmalign/internal/dna"

// MaxReach is how far from its diagonal a lone candidate's alignment may stray.
// No proof goes beyond it.
const MaxReach = dna.Diagonals / 2

// Limits holds the fitted constants of extension. Each trades time for hits that are
// seldom the best. To fit one again, change it and run "make compare" on the default and
// accuracy sets: take the cheapest value at which the counts of right reads stay level.
type Limits struct {
	// RivalMismatches is how many mismatches behind the best a hit can be and still be kept, to bear on MAPQ.
	RivalMismatches int
	// DropMismatches is how many mismatches' worth an ungapped extension may fall before it gives up.
	DropMismatches int
	// GappedBases bounds a read's length times the lone candidates that it aligns with gaps.
	GappedBases int32
	// BandMargin is the least that a band reaches past the diagonals on which blocks match.
	BandMargin int32
	// HopedFlank is how many matches, too few for a block, a gapped alignment may gain at its ends.
	HopedFlank int
	// LongestGap is the most that two links of a chain may differ by. A longer gap splits the read.
	LongestGap int
	// WidestChain bounds a chain's diagonals, and so the memory of its alignment.
	WidestChain int
	// LookBack is how many links before it each link of a chain may follow.
	LookBack int
	// MostParts bounds the parts of a read that each have a leader of their own.
	MostParts int
	// MostMatched bounds the diagonals taken from one window.
	MostMatched int
	// MostWindowed bounds those that a read takes from all its windows, beyond UsualMatched from each. A satellite reaches it.
	MostWindowed, UsualMatched int
	// MostFlanks bounds the partial hits of a read beside which its rest is sought.
	MostFlanks int
}

var limits = Limits{
	RivalMismatches: 3, DropMismatches: 6, GappedBases: 400_000, BandMargin: 10, HopedFlank: 10,
	LongestGap: 100, WidestChain: 800, LookBack: 24, MostParts: 16, MostMatched: 48, MostWindowed: 100, UsualMatched: 12, MostFlanks: 16,
}
