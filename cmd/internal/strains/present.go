package strains

import (
	"math"
	"slices"
)

// A mixture of all genomes would explain every sequencing error by some genome, and a strain that the collection lacks by a
// mosaic of its kin. So the estimate starts from the nearest genome, and takes in only those that the reads call for.

const (
	mostPresent = 64
	// lengthTolerance is the log of the ratio up to which two genomes count as equally long.
	lengthTolerance = 0.02
	// misfitCost is the log of how much less likely a read is from a genome that it does not fit.
	misfitCost = 5
	// From fullDepth on all columns weigh the same, so that a deep amplicon does not outvote the others.
	fullDepth = 5
	// tiedSites is the part of one differing site that errors may add to a distance.
	tiedSites = 0.25
	// leastMixing is how much of the disagreement that a mixture would cause within columns must be seen.
	leastMixing = 0.6
)

// present returns the genomes that the sample holds, or that are nearest to those.
func (s *sample) present() []int {
	present := []int{s.nearest()}
	for len(present) < mostPresent {
		best, most := -1, math.Log(float64(len(s.sizes)))+misfitCost
		for g, c := range s.weigh(present) {
			if support := c.support(s.errorRate) / max(s.markersEach, 1); support > most {
				best, most = g, support
			}
		}
		if best < 0 {
			break
		}
		present = append(present, best)
	}
	return present
}

// nearest returns the genome with the fewest misfits. Of those that tie, it takes the one that holds most.
func (s *sample) nearest() int {
	genomes := len(s.sizes)
	distance, unheld, weight := make([]float64, genomes), make([]float64, genomes), 0.0
	misfits, missed := make([]float64, genomes), make([]float64, genomes)
	for _, c := range s.columns {
		clear(misfits)
		clear(missed)
		depth := 0.0
		for _, st := range c.stacks {
			depth += st.count
			for g := range s.everyone.without(st.holders) {
				missed[g] += st.count
				if !st.excused.has(g) {
					misfits[g] += st.count
				}
			}
		}
		// Only misfits beyond those of the column's best genome count, so that no genome does better for having an N.
		least, scale := slices.Min(missed), 1/max(depth, fullDepth)
		for g := range distance {
			distance[g] += float64(max(misfits[g]-least, 0) * scale)
			unheld[g] += missed[g]
		}
		weight += float64(depth * scale)
	}
	// Each read is less likely from a longer genome, whose further sequence would have given reads too.
	fittest := slices.Index(distance, slices.Min(distance))
	for g := range distance {
		distance[g] += weight * s.longer(g, fittest) / misfitCost
	}
	limit := slices.Min(distance) + tiedSites*s.markersEach
	for g := range distance {
		if distance[g] > limit {
			unheld[g] = math.Inf(1)
		}
	}
	return slices.Index(unheld, slices.Min(unheld))
}

// longer returns the log of the ratio of two genomes' lengths, less the tolerance.
func (s *sample) longer(a, b int) float64 {
	ratio := math.Log(float64(s.sizes[a].bases) / float64(s.sizes[b].bases))
	return math.Copysign(max(math.Abs(ratio)-lengthTolerance, 0), ratio)
}

// A claim is what speaks for a genome beside those that are present. A template is for it if it fits that
// genome and none of them, and against it if the reverse holds. A column is shared if both sides have its marker, or may have.
type claim struct {
	allFor, sharedFor, against float64
	columns, sharedColumns     float64
	// Of the shared columns with two such templates or more: their number, those for it, and the sum of for*against/(both-1).
	deep, deepFor, mixed float64
}

// weigh returns each genome's claim.
func (s *sample) weigh(present []int) []claim {
	claims := make([]claim, len(s.sizes))
	pro, contra := make([]float64, len(claims)), make([]float64, len(claims))
	for _, c := range s.columns {
		clear(pro)
		clear(contra)
		shared := c.owners.hasAny(present)
		for _, st := range c.stacks {
			shared = shared || st.excused.hasAny(present)
			if st.holders.hasAny(present) || st.excused.hasAny(present) {
				for g := range c.owners.without(st.holders, st.excused) {
					contra[g] += st.count
				}
				continue
			}
			for g := range st.holders.all() {
				pro[g] += st.count
			}
		}
		for g := range c.owners.all() {
			claims[g].add(pro[g], contra[g], shared)
		}
	}
	return claims
}

func (c *claim) add(pro, contra float64, shared bool) {
	c.allFor += pro
	c.columns++
	if !shared {
		return
	}
	c.sharedFor += pro
	c.against += contra
	c.sharedColumns++
	if both := pro + contra; both > 1 {
		c.deep += both
		c.deepFor += pro
		c.mixed += pro * contra / (both - 1)
	}
}

// support returns the log of how much likelier the columns are with the genome than by errors, or 0 if they speak against a mixture.
func (c *claim) support(errorRate float64) float64 {
	both := c.allFor + c.against
	if c.allFor <= errorRate*both {
		return 0
	}
	// A genome with sequence mostly of its own needs no more. Kin may merely share an island or a plasmid with the sample.
	if kin := 2*c.sharedColumns > c.columns; kin {
		if c.sharedFor < errorRate*(c.sharedFor+c.against) {
			return 0
		}
		// A mixture shows both alleles in the same column. A strain between two genomes shows one here and the other there.
		if c.mixed*c.deep < leastMixing*c.deepFor*(c.deep-c.deepFor) {
			return 0
		}
	}
	support := c.allFor * math.Log(c.allFor/both/errorRate)
	if c.against > 0 {
		support += c.against * math.Log(c.against/both/(1-min(errorRate, 0.5)))
	}
	return support
}
