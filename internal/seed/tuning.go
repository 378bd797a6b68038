package seed

import "math/bits"

// A Tuning holds the fitted constants of seeding. None bears on what is proved,
// only on how soon. To fit one again, change it and run "make compare" on pe150
// and rough: time should fall while the share of proved reads holds.
type Tuning struct {
	// SpecificMargin is how many bits rarer than once in the text a seed should be by chance.
	// More locates fewer chance rows, but leaves fewer seeds to a read.
	SpecificMargin int
	// ShortestSpecific keeps the seeds of a tiny reference from being a few bases.
	ShortestSpecific int
	// ConvertedPercent lengthens it for a text of three letters, in which a base tells less.
	ConvertedPercent int
	// UsualExcess is how many bases past that length a seed outside repeats may need
	// to become rare. Less sends more reads to the stages for repeats.
	UsualExcess int
	// OverlapStride is the distance between the ends of overlapping seeds, and MostOverlapping
	// widens it for a long read. A smaller stride finds noisier reads, at a search for each seed.
	OverlapStride, MostOverlapping int
	// LongestOverlapping ends an overlapping seed that stays frequent: a noisy read has no longer clean stretch.
	LongestOverlapping int32
}

var tuning = Tuning{SpecificMargin: 6, ShortestSpecific: 12, ConvertedPercent: 135, UsualExcess: 5, OverlapStride: 3, MostOverlapping: 200, LongestOverlapping: 32}

// SpecificFor returns the length at which a match in a text of so many bases is unlikely to be chance.
func SpecificFor(bases int) int {
	return max(tuning.ShortestSpecific, (bits.Len(uint(bases))+tuning.SpecificMargin+1)/2)
}
