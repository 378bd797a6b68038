package seed

import "math/bits"

// These are the fitted constants of seeding. None bears on what is proved,
// only on how soon. To fit one again, change it and run "make compare" on pe150
// and rough: time should fall while the share of proved reads holds.
const (
	// specificMargin is how many bits rarer than once in the text a seed should be by chance.
	// More locates fewer chance rows, but leaves fewer seeds to a read.
	specificMargin = 6
	// shortestSpecific keeps the seeds of a tiny reference from being a few bases.
	shortestSpecific = 12
	// convertedPercent lengthens it for a text of three letters, in which a base tells less.
	convertedPercent = 135
	// usualExcess is how many bases past that length a seed outside repeats may need
	// to become rare. Less sends more reads to the stages for repeats.
	usualExcess = 5
	// overlapStride is the distance between the ends of overlapping seeds, and mostOverlapping
	// widens it for a long read. A smaller stride finds noisier reads, at a search for each seed.
	overlapStride, mostOverlapping = 3, 200
	// longestOverlapping ends an overlapping seed that stays frequent: a noisy read has no longer clean stretch.
	longestOverlapping = 32
)

// SpecificFor returns the length at which a match in a text of so many bases is unlikely to be chance.
func SpecificFor(bases int) int {
	return max(shortestSpecific, (bits.Len(uint(bases))+specificMargin+1)/2)
}
