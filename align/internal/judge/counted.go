package judge

import (
	"iter"
	"math/bits"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// A CountedRead is what an exhaustive search has found for one read.
type CountedRead struct {
	*search.Outcome
	Read *Read
	Hash uint64
	// Places has, for a mate, where each hit lies.
	Places []Placement
	// Costs has, for an ancient read, the cost of each hit. Those of at most KnownCost are all known, whatever their errors.
	Costs     []int
	KnownCost int
}

// A choice is a hit of a single read, or one of each mate, by their places in their lists.
type choice struct {
	hits [2]int32
	// cost ranks it. It is errors, unless the reads are ancient.
	errors, cost int
	// Only the choices of one genome, and of its primary assembly or its ALT contigs, are rivals.
	genome int32
	onAlt  bool
	// early says that it is found however few hits are wanted.
	early bool
}

// A Counter judges the hits of an exhaustive search, by their errors. It counts
// the choices of a template and holds none, since a pair may have millions.
type Counter struct {
	*Judge
	// Capped says that the search for a single read stops at search.ManyRivals.
	Capped bool
	// Transitions, for ancient reads, counts those of a hit that are no damage.
	Transitions func(r *CountedRead, hit int32) int

	text *genome.Genome
	// unit is the cost of a mismatch.
	unit     int
	template []CountedRead
	// counts has the choices of each cost, and next where the next of each goes in picked.
	counts, next []int
	picked       [][2]int32
	// atHome counts the best in the primary's genome, and beforeHome those in earlier ones.
	total, lowest, beforeHome, atHome int
	// first is one of the best, and after pick the primary. varied says, for each mate, that they do not all have its hit.
	first, current       choice
	varied               [2]bool
	holders, mateHolders hit.Genomes
	rivals               [2]hit.Hit
}

// NewCounter returns a Counter of hits in a text, in which a mismatch costs unit.
func (j *Judge) NewCounter(text *genome.Genome, unit int) *Counter {
	costs := (2*search.MaxErrors + 2) * unit
	return &Counter{
		Judge: j, text: text, unit: unit, counts: make([]int, costs), next: make([]int, costs),
		holders: make(hit.Genomes, (text.GenomeCount()+63)/64),
	}
}

// choices yields those of the template, genome by genome, and those on ALT contigs last.
func (c *Counter) choices(yield func(*choice) bool) {
	one := &c.current
	for _, onAlt := range []bool{false, true} {
		if onAlt && !c.Alts {
			return
		}
		first, from := &c.template[0], 0
		for i := range first.Hits {
			h := &first.Hits[i]
			if c.Alts && c.layout.OnAlt(h.Segment) != onAlt {
				continue
			}
			one.hits[0], one.hits[1], one.errors, one.cost = int32(i), 0, int(h.Errors), first.costOf(i)
			one.genome, one.onAlt, one.early = c.text.GenomeOf[h.Segment], onAlt, h.Early || one.cost <= first.KnownCost
			if len(c.template) == 1 && !yield(one) || len(c.template) == 2 && !c.pairsOf(one, &from, yield) {
				return
			}
		}
	}
}

func (r *CountedRead) costOf(hit int) int {
	if len(r.Costs) > 0 {
		return r.Costs[hit]
	}
	return int(r.Hits[hit].Errors)
}

// pairsOf yields the proper pairs of one hit of the first mate. Both mates' hits are in
// the order of their ends, so the candidates are a window that slides on from an earlier one.
func (c *Counter) pairsOf(one *choice, from *int, yield func(*choice) bool) bool {
	errors, cost := one.errors, one.cost
	a, second, rule := &c.template[0].Places[one.hits[0]], &c.template[1], c.template[0].Read.Rule
	for i := *from; i < len(second.Places); i++ {
		b := &second.Places[i]
		if i == *from && (b.Contig < a.Contig || b.Contig == a.Contig && b.End < a.End-rule.Max) {
			*from++
			continue
		}
		if b.Contig != a.Contig || b.End > a.End+rule.Max {
			break
		}
		one.hits[1], one.errors, one.cost = int32(i), errors+int(second.Hits[i].Errors), cost+second.costOf(i)
		if _, fit := rule.Weigh(*a, *b); fit == Proper && !yield(one) {
			return false
		}
	}
	return true
}

// CountSingly counts the hits of each read of a template in turn, and yields its place. Mates share a genome where they can.
func (c *Counter) CountSingly(template []CountedRead) iter.Seq[int] {
	return func(yield func(int) bool) {
		home := int32(-1)
		if len(template) == 2 {
			c.count(template[:1], home)
			c.mateHolders = append(c.mateHolders[:0], c.holders...)
			c.count(template[1:], home)
			home = c.holders.FirstShared(c.mateHolders)
		}
		for mate := range template {
			c.count(template[mate:mate+1], home)
			if !yield(mate) {
				return
			}
		}
	}
}

// CountPairs counts the proper pairs among the hits of two mates.
func (c *Counter) CountPairs(pair []CountedRead) int { return c.count(pair, -1) }

// count starts anew. The primary will lie in home, or else in the first genome that has one of the best choices.
func (c *Counter) count(template []CountedRead, home int32) int {
	clear(c.counts)
	clear(c.holders)
	c.template, c.total, c.lowest = template, 0, len(c.counts)-1
	for one := range c.choices {
		c.counts[one.cost]++
		c.total++
		switch {
		case one.cost < c.lowest:
			c.lowest, c.first, c.varied, c.beforeHome, c.atHome = one.cost, *one, [2]bool{}, 0, 1
			clear(c.holders)
		case one.cost > c.lowest:
			continue
		case one.genome == home && c.first.genome != home:
			c.first, c.beforeHome, c.atHome = *one, c.counts[one.cost]-1, 1
		case one.genome == c.first.genome && one.onAlt == c.first.onAlt:
			c.atHome++
			c.varied = [2]bool{c.varied[0] || one.hits[0] != c.first.hits[0], c.varied[1] || one.hits[1] != c.first.hits[1]}
		}
		c.holders.Add(one.genome)
	}
	return c.total
}

// Ties returns how many pairs are the best, if they have so many errors and leave the place of both mates open.
func (c *Counter) Ties(errors int) int {
	if c.total == 0 || c.first.errors != errors || !c.varied[0] || !c.varied[1] {
		return 0
	}
	return c.counts[c.lowest]
}

// Select returns a selection for each read of the template that was counted. They are valid until the next call.
func (c *Counter) Select() []Selection {
	reportable, selections := c.total, c.selections[:len(c.template)]
	if c.Strata {
		reportable = c.counts[c.lowest]
	}
	tooMany := c.MaxHits > 0 && reportable > c.MaxHits
	if tooMany {
		reportable = 0
	}
	c.pick(min(reportable, c.Report))
	for mate := range selections {
		s, r := &selections[mate], &c.template[mate]
		s.Hits, s.Counted, s.Genomes = s.Hits[:0], mem.Resize(s.Counted, len(c.picked)), nil
		s.TooManyHits, s.Radius, s.Proved = tooMany, min(r.Proved-1, r.Limit), reportable > 0
		for i := range c.picked {
			s.Counted[i] = c.picked[i][mate]
		}
		if reportable > 0 {
			s.Hits = append(s.Hits, Reported{Flags: hts.Flags(len(selections)-1) * hts.ProperPair})
			s.Genomes = c.holders[:(len(c.text.Members)+63)/64]
			c.rate(&s.Hits[0], mate)
		}
	}
	return selections
}

// pick lists the best so many choices, best first. The read's hash picks the first among its equals.
func (c *Counter) pick(count int) {
	c.picked = mem.Resize(c.picked, count)
	if c.total == 1 || count == 0 {
		copy(c.picked, [][2]int32{c.first.hits})
		return
	}
	for cost, before := c.lowest, 0; cost < len(c.counts); cost++ {
		c.next[cost], before = before, before+c.counts[cost]
	}
	best := c.counts[c.lowest]
	c.next[c.lowest] = best - c.beforeHome - int(c.template[0].Hash>>32%uint64(c.atHome))
	for one := range c.choices {
		place := c.next[one.cost]
		c.next[one.cost]++
		if one.cost == c.lowest && place >= best { // the equals of the best go round
			place -= best
		}
		if place < count {
			c.picked[place] = one.hits
		}
		if place == 0 {
			c.first = *one
		}
	}
}

// rate gives one mate's primary its MAPQ and its rival. It uses only what is known whatever -k and -a ask for.
func (c *Counter) rate(primary *Reported, mate int) {
	best, known, single := &c.first, 2*search.MaxErrors+1, len(c.template) == 1
	if single {
		known = c.template[0].Rated
	}
	primary.Evidence = Evidence{Own: 1}
	if c.total > 1 {
		c.weighRivals(primary, mate, known)
	}
	unseen, chance := 0, 0
	for i := range c.template {
		r := &c.template[i]
		errors := int(r.Hits[best.hits[i]].Errors)
		if single { // an ancient read's best hit may not have the fewest
			errors = r.Fewest()
		}
		unseen += model.unseen(min(known, r.Limit+1)-errors, r.Crowding)
		chance += chancePhred(int(r.Read.Found.Length), errors, c.text.FM.Rows)
	}
	primary.Evidence.Unseen = oddsOf(unseen) + oddsOf(chance)
	primary.MapQ = primary.Evidence.MapQ()
}

// weighRivals sums up the choices that are early, or have fewer than known errors.
func (c *Counter) weighRivals(primary *Reported, mate, known int) {
	best, rival, justBehind, e := c.first, choice{cost: len(c.counts)}, 0, Evidence{}
	for one := range c.choices {
		if one.genome != best.genome || one.onAlt != best.onAlt {
			continue
		}
		weight := oddsOf(model.Mismatch * (one.cost - c.lowest) / c.unit)
		if one.errors == best.errors+1 {
			justBehind++
		}
		if one.hits[mate] == best.hits[mate] {
			e.Own += weight
			continue
		}
		if one.cost < rival.cost {
			rival = *one
		}
		if one.errors < known || one.early {
			e.Seen += weight
		}
		e.Tie = e.Tie || one.cost == c.lowest
	}
	r, single := &c.template[mate], len(c.template) == 1
	if single && c.Capped && best.errors+1 < known && justBehind >= search.ManyRivals {
		e.Seen = oddsOf(model.Mismatch - model.RivalsAreUncounted)
	}
	if rival.cost < len(c.counts) {
		// A gapped rival is not traced back; its edits count as mismatches.
		primary.Rival = &c.rivals[mate]
		primary.RivalScore = int32(c.scale.match)*r.Read.Found.Length - int32(c.scale.mismatchLoss)*int32(r.Hits[rival.hits[mate]].Errors)
		primary.Rival.Score = primary.RivalScore
		// Both variation and age, along the whole fragment, cause a transition more often than a transversion.
		if single && c.Transitions != nil && c.Transitions(r, rival.hits[0]) > c.Transitions(r, best.hits[0]) {
			e.Seen *= 2
		}
	}
	primary.Evidence = e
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
