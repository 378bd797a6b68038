package long

import (
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

func TestSeedsThatLeadElsewhereCountAgainstAHitUnlessTheyAreInserted(t *testing.T) {
	const flank, middle, length = 10 * cellBases, 12 * cellBases, 50 * cellBases
	var own []Anchor
	for _, strand := range []dna.Strand{dna.Forward, dna.Reverse} {
		var c claims
		c.reset(length)
		own = own[:0]
		for at := int32(0); at < 2*flank+middle; at += cellBases {
			a := Anchor{At: at, Length: cellBases, Strand: strand, counted: true}
			c.seeded[c.cellOf(&a)] = true
			if at < flank || at >= flank+middle {
				own = append(own, a)
			}
		}
		side := hts.NewCigarOp(hts.CigarMatch, flank)
		for want, cigar := range map[uint8]hts.Cigar{
			14: {hts.NewCigarOp(hts.CigarMatch, 2*flank+middle)},
			20: {side, hts.NewCigarOp(hts.CigarInsertion, middle), side},
		} {
			h := hit.Hit{To: 2*flank + middle, Strand: strand, Cigar: cigar}
			if got := c.support(&h, own); got != want {
				t.Errorf("%v on strand %v: got %d, want %d", cigar, strand, got, want)
			}
		}
	}
}
