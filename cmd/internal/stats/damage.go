package stats

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/mismatch"
	"github.com/fmalign/fmalign/internal/dna"
)

// damageCycles is how far from each end damage is counted.
const damageCycles = 25

// Damage counts, by distance from one end of mapped reads, the aligned bases at which the
// reference has the letter that age changes there, and those of them that are changed.
type Damage struct {
	Bases   Histogram `json:"bases"`
	Changed Histogram `json:"changed"`
}

// addDamage counts C to T from a read's start, and G to A from the end of its fragment, which some bases of adapter may follow.
func (c *Collector) addDamage(read []byte, adapter int, a *align.Alignment) {
	seq := read[:len(read)-adapter]
	// ends has the reference's letters at the first and the last cycles, or 0 where the read is not aligned.
	var ends [2][damageCycles]byte
	put := func(cycle int, letter byte) {
		if cycle < damageCycles {
			ends[0][cycle] = letter
		}
		if distance := len(seq) - 1 - cycle; 0 <= distance && distance < damageCycles {
			ends[1][distance] = letter
		}
	}
	for i := range min(len(seq), damageCycles) {
		ends[0][i], ends[1][i] = seq[i], seq[len(seq)-1-i]
	}
	reverse, at := a.Flags&hts.Reverse != 0, 0
	for _, op := range a.Cigar {
		end := at + op.Len()*op.Type().Consumes().Query
		for ; at < end && op.Type() != hts.CigarMatch; at++ {
			if reverse {
				put(len(read)-1-at, 0)
			} else {
				put(at, 0)
			}
		}
		at = end
	}
	for cycle, letter := range mismatch.Of(a, len(read)) {
		if reverse {
			letter = dna.Complement(letter)
		}
		put(cycle, letter)
	}
	for i := range min(len(seq), damageCycles) {
		c.details.Damage[0].count(i, ends[0][i] == 'C', seq[i] == 'T')
		c.details.Damage[1].count(i, ends[1][i] == 'G', seq[len(seq)-1-i] == 'A')
	}
}

func (d *Damage) count(distance int, exposed, changed bool) {
	if exposed {
		d.Bases.count(distance)
		if changed {
			d.Changed.count(distance)
		}
	}
}
