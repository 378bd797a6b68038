package judge

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/search"
)

// A Choice is a hit of an exhaustive search, or one of each mate, by their places in their lists.
type Choice struct {
	Hits [2]int32
	// Cost ranks it. It is Errors, unless the Census has a finer Unit.
	Errors, Cost int
	// Genome is 0 unless the index is a collection, or has ALT contigs. Choices come in its order.
	Genome int32
	// Early is that of search.Hit.
	Early bool
}

// A Census counts the choices of one read or pair by their costs. It holds none, since a pair may have millions.
type Census struct {
	// Holders gets a bit for each genome that has a best choice. It is nil unless the index is a collection.
	Holders []uint64

	// Unit is the cost of a mismatch, from 1 to DamageUnit.
	Unit int

	counts []int
	// atHome counts the best in the first genome that has one. Only that genome's choices compete.
	total, fewest, atHome int
	// first is one of the best. varied says, for each mate, that they do not all have its hit.
	first  Choice
	varied [2]bool

	// The rest is the state of Pick and Tally. Their visitors are made once, or each read would allocate them.
	count, pick, tally func(Choice) bool
	picked             []Choice
	next               []int
	sum                Tally
	mate, known        int
}

// Count starts anew with some choices.
func (c *Census) Count(choices iter.Seq[Choice]) {
	if c.count == nil {
		c.count, c.pick, c.tally = c.countOne, c.pickOne, c.tallyOne
		c.counts, c.next = make([]int, (2*search.MaxErrors+2)*c.Unit), make([]int, (2*search.MaxErrors+2)*c.Unit)
	}
	clear(c.counts)
	c.total, c.fewest = 0, len(c.counts)-1
	choices(c.count)
}

func (c *Census) countOne(choice Choice) bool {
	c.counts[choice.Cost]++
	switch c.total++; {
	case choice.Cost < c.fewest:
		c.fewest, c.first, c.varied, c.atHome = choice.Cost, choice, [2]bool{}, 1
		clear(c.Holders)
	case choice.Cost > c.fewest:
		return true
	case choice.Genome == c.first.Genome:
		c.atHome++
		c.varied = [2]bool{c.varied[0] || choice.Hits[0] != c.first.Hits[0], c.varied[1] || choice.Hits[1] != c.first.Hits[1]}
	}
	if c.Holders != nil {
		addHolder(c.Holders, choice.Genome)
	}
	return true
}

// Total returns the number of choices.
func (c *Census) Total() int { return c.total }

// Best returns the number of choices with the lowest cost.
func (c *Census) Best() int { return c.counts[c.fewest] }

// Ties returns Best if those pairs have so many errors and leave the place of both mates open, and otherwise 0.
func (c *Census) Ties(errors int) int {
	if c.total == 0 || c.first.Errors != errors || !c.varied[0] || !c.varied[1] {
		return 0
	}
	return c.Best()
}

// Pick appends the best so many of the counted choices, best first. The hash picks the first among its equals.
func (c *Census) Pick(to []Choice, choices iter.Seq[Choice], count int, hash uint64) []Choice {
	if c.total == 1 || count == 0 {
		return append(to, c.first)[:len(to)+count]
	}
	for cost, before := c.fewest, 0; cost < len(c.counts); cost++ {
		c.next[cost], before = before, before+c.counts[cost]
	}
	c.next[c.fewest] = c.Best() - int(hash>>32%uint64(c.atHome))
	to = slices.Grow(to, count)[:len(to)+count]
	c.picked = to[len(to)-count:]
	choices(c.pick)
	return to
}

func (c *Census) pickOne(choice Choice) bool {
	place := c.next[choice.Cost]
	if choice.Cost == c.fewest && place >= c.Best() { // the equals of the best go round
		place -= c.Best()
	}
	if c.next[choice.Cost]++; place < len(c.picked) {
		c.picked[place] = choice
	}
	return true
}

// A Tally adds up the evidence on a hit of an exhaustive search, in which hits are compared by their errors.
type Tally struct {
	// Rival is the best choice that puts the read elsewhere, if HasRival.
	Rival    Choice
	HasRival bool

	doubt          Doubt
	unseen, chance int
	// justBehind counts the choices with one error more than the best.
	justBehind int
}

// Tally weighs the counted choices that are early, or have fewer than known errors, against the best, for one of its mates. With
// capped, the search may have stopped at search.ManyRivals one error behind, so more count as no more.
func (c *Census) Tally(choices iter.Seq[Choice], best Choice, mate, known int, capped bool) Tally {
	if c.total == 1 {
		return Tally{doubt: Doubt{Own: 1}}
	}
	c.sum, c.first, c.mate, c.known = Tally{}, best, mate, known
	if choices(c.tally); capped && best.Errors+1 < known && c.sum.justBehind >= search.ManyRivals {
		c.sum.doubt.Seen = oddsOf(model.Mismatch - model.RivalsAreUncounted)
	}
	return c.sum
}

func (c *Census) tallyOne(choice Choice) bool {
	if choice.Genome != c.first.Genome {
		return true
	}
	t, weight := &c.sum, oddsOf(model.Mismatch*(choice.Cost-c.fewest)/c.Unit)
	if choice.Errors == c.first.Errors+1 {
		t.justBehind++
	}
	if choice.Hits[c.mate] == c.first.Hits[c.mate] {
		t.doubt.Own += weight
		return true
	}
	if !t.HasRival || choice.Cost < t.Rival.Cost {
		t.Rival, t.HasRival = choice, true
	}
	if choice.Errors < c.known || choice.Early {
		t.doubt.Seen += weight
	}
	t.doubt.Tie = t.doubt.Tie || choice.Cost == c.fewest
	return true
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
