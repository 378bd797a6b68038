package judge

import "math/bits"

// A Tally adds up the evidence on a hit of an exhaustive search, in which hits are compared by their errors.
type Tally struct {
	doubt          Doubt
	unseen, chance int
}

// Add counts a hit, or a pair, that has so many more errors than the best. It is a rival unless it puts the read at the best's place.
func (t *Tally) Add(behind int, rival bool) {
	if weight := oddsOf(model.Mismatch * behind); rival {
		t.doubt.Seen, t.doubt.Tie = t.doubt.Seen+weight, t.doubt.Tie || behind == 0
	} else {
		t.doubt.Own += weight
	}
}

// AddRead counts a read of some length, or each mate of a pair, whose best hit has so many errors.
// Every hit with fewer than proved errors is known, in a text of so many bases.
func (t *Tally) AddRead(length, errors, proved, crowding, textBases int) {
	t.unseen += model.unseen(proved-errors, crowding)
	t.chance += chancePhred(length, errors, textBases)
}

// Doubt returns the sum.
func (t *Tally) Doubt() Doubt {
	d := t.doubt
	d.Unseen = oddsOf(t.unseen) + oddsOf(t.chance)
	return d
}

// chancePhred returns how unlikely a random read is to have so good a hit.
func chancePhred(length, errors, textBases int) int {
	phredOf := func(n int) int { return 3 * bits.Len(uint(n)) }
	phred := 6*length - phredOf(2*textBases)
	for i := range errors {
		phred -= phredOf(3 * (length - i) / (i + 1))
	}
	return phred + model.Native
}
