package judge

import "github.com/fmalign/fmalign/internal/dna"

// A Model holds the fitted constants of choice and MAPQ. Likelihoods are in phred units.
// To fit one again, change it and run "make compare" on the default and accuracy sets: the
// share of wrong reads in each band of MAPQ must fit the band, with the most reads at 20 or more.
type Model struct {
	// Mismatch is how much less likely one more mismatch makes a place: a
	// particular wrong base, at an error rate of about 1%. More trusts near ties more.
	Mismatch int
	// Unpaired is how much less likely mates are to lie at two given unrelated places than
	// at a given proper pair's: chimeras are rare, and places are many. More forces more pairs.
	Unpaired int
	// RivalsAreRare is how unlikely a read outside repeats is to have a close rival at all.
	// More settles such a read after fewer seeds.
	RivalsAreRare int
	// RivalsAreFew and RivalsAreMany bound how many unseen rivals a read in a repeat is taken to have.
	RivalsAreFew, RivalsAreMany int
	// RivalsAreUncounted is how many rivals an exhaustive search is taken to have, when it stopped counting them.
	RivalsAreUncounted int
	// RivalsAdjoin is the share of one mate's unseen rivals that have one of the other's beside them.
	RivalsAdjoin float64
	// RepeatMismatch bounds what a mismatch costs among counted copies: they are so many that some are not counted.
	RepeatMismatch int
	// SharedMismatch is how much less it costs in each of two mates that overlap wholly.
	SharedMismatch int
	// Crowd is how many copies as good as the chosen hit make it useless to locate more.
	Crowd float64
	// Relevant is how much less likely than a known rival pairing another can be, and still move the MAPQ.
	Relevant int
	// RivalMismatches is how many mismatches behind the choice a pair can be and still be sought.
	RivalMismatches int
	// NearRival is how much less likely a second pairing can be and still show that unseen ones may be close too.
	NearRival int
	// RescueBases is the score, in matches, that a mate needs beside its partner. Less lets chance hits in.
	RescueBases int
	// WidestWindow bounds the search beside a hit.
	WidestWindow int
	// OverlapReach is how many read lengths a search is widened by, at most, to take in mates that overlap.
	OverlapReach int
	// OddestInsert bounds the penalty of a proper pair's length: real libraries have heavier tails than the normal curve.
	OddestInsert int
	// NearInsert is the penalty of mates that overlap too much to be proper, or are up to one
	// part in NearShare too far apart. It lies between OddestInsert and Unpaired.
	NearInsert, NearShare int
	// JunkBases is the net score, in matches, below which a mate is likelier to be junk than to lie elsewhere.
	// Less lets a chance hit of junk draw its partner to a worse place.
	JunkBases int
	// TailBases is the shortest run of one letter at the end of a read in which no part of a split read is sought.
	TailBases int
	// Divergence is how rare a true difference from the reference is. It bounds what a base of high quality can prove.
	Divergence int
	// WorstQuality is the least base quality that is believed. Lower values are mostly placeholders.
	WorstQuality byte
	// Native is how much likelier a read is to come from the reference than not. It bears on very short reads.
	Native int
}

var model = Model{
	Mismatch: 25, Unpaired: 85, RivalsAreRare: 12, RivalsAreFew: 6, RivalsAreMany: 20, RivalsAreUncounted: 14, RivalsAdjoin: 0.4,
	RivalMismatches: 3, NearRival: 35, RescueBases: 19, WidestWindow: 1 << 15, OverlapReach: 8,
	OddestInsert: 40, NearInsert: 45, NearShare: 1, JunkBases: 12,
	RepeatMismatch: 28, SharedMismatch: 10, Crowd: 100, Relevant: 15, TailBases: 12, Divergence: 27, WorstQuality: 6, Native: 10,
}

// shortestSought is the least that a read needs to be found without a seed.
const shortestSought = dna.BlockBases

// unseen returns how much less likely than a known place all unseen ones are, if each is
// so many mismatches behind it. In a repeat they are likely to be several; elsewhere, none.
func (m *Model) unseen(behind, crowding int) int {
	if crowding > 0 {
		return max(0, m.Mismatch*behind-min(max(crowding, m.RivalsAreFew), m.RivalsAreMany))
	}
	return m.Mismatch*behind + m.RivalsAreRare
}
