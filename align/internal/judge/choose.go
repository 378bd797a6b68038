package judge

import (
	"math"
	"slices"
)

// Choose picks the primary hit of each read of a template, as things stand.
func (j *Judge) Choose(template Template) {
	for i := range template {
		if j.Alts {
			j.setAltsAside(&template[i])
		}
		if template[i].Long {
			j.divide(&template[i])
		}
		chooseSingly(&template[i], j.scale)
	}
	if len(template) == 2 && !j.NoPairing {
		j.choosePair(&template[0], &template[1])
		if j.Alts {
			j.keepWeakMate(template)
		}
	}
	for i := range template {
		r := &template[i]
		r.Unseen, r.uncounted, r.copies, r.PartUnseen, r.Blank = 0, 0, copies{}, MaxMapQ, false
		if r.Chosen >= 0 {
			r.uncounted = r.unseenBehind(&r.Hits[r.Chosen])
			r.Unseen = r.uncounted
			if r.Counted {
				r.copies = r.weighFamilies(&r.Hits[r.Chosen], j.scale)
				r.Unseen = min(r.Unseen, int32(PhredOf(r.copies.all)))
			}
			j.weighParts(r, &template[len(template)-1-i])
		}
	}
}

// chooseSingly takes the hit of the highest net score. Among equals the
// base qualities decide, and then the read's hash.
func chooseSingly(r *Read, s scale) {
	best, ties := int32(-1), 0
	for i := range r.Contenders() {
		switch h := &r.Hits[i]; {
		case h.Score < r.MinScore:
		case best < 0 || h.Net > r.Hits[best].Net:
			best, ties = int32(i), 1
		case h.Net == r.Hits[best].Net:
			ties++
		}
	}
	if ties > 1 {
		net, draw, w := r.Hits[best].Net, newDraw(Hash(r.Source)), weigher{scale: s, read: r, chosen: &r.Hits[best]}
		for i := range r.Contenders() {
			if h := &r.Hits[i]; h.Net == net && h.Score >= r.MinScore && draw.wins(w.costOf(h)) {
				best = int32(i)
			}
		}
	}
	r.Best, r.Chosen, r.Fit, r.lead = best, best, Apart, MaxMapQ
}

// choosePair replaces the mates' own choices by the best pairing, if that is likelier.
// Among pairings of one net score, the base qualities count beside the insert.
func (j *Judge) choosePair(first, second *Read) {
	pairings := j.listPairings(first, second, first.Contenders(), second.Contenders())
	// Both mates of a fragment show the same conversion.
	pairings = slices.DeleteFunc(pairings, func(p Pairing) bool {
		return first.Hits[p.hits[0]].Conversion != second.Hits[p.hits[1]].Conversion
	})
	if j.BWA != nil {
		pairings = dropWeakerParts(pairings, first, second)
	}
	if len(pairings) == 0 {
		return
	}
	best := cheapest(pairings)
	if best.Cost > j.UnpairedCost(first.BestNet(), second.BestNet()) {
		return
	}
	leads := [2]int32{MaxMapQ, MaxMapQ}
	if len(pairings) > 1 {
		for _, p := range pairings {
			for mate := range leads {
				if p.hits[mate] != best.hits[mate] {
					leads[mate] = min(leads[mate], (p.Cost-best.Cost)/int32(j.scale.mismatchLoss))
				}
			}
		}
		net, draw := best.net, newDraw(Hash(first.Source)+3*Hash(second.Source))
		a := weigher{scale: j.scale, read: first, chosen: &first.Hits[best.hits[0]]}
		b := weigher{scale: j.scale, read: second, chosen: &second.Hits[best.hits[1]]}
		for i := range pairings {
			p := &pairings[i]
			if p.net == net && draw.wins(int(p.penalty)+a.costOf(&first.Hits[p.hits[0]])+b.costOf(&second.Hits[p.hits[1]])) {
				best = p
			}
		}
	}
	first.Chosen, second.Chosen, first.Fit, second.Fit = best.hits[0], best.hits[1], best.Fit, best.Fit
	if !first.Counted && !second.Counted { // the counts' costs rest on it
		overlap := int32(first.Hits[first.Chosen].SharedText(&second.Hits[second.Chosen]))
		first.overlap, second.overlap = min(overlap, first.Length), min(overlap, second.Length)
	}
	contested := int(min(leads[0], leads[1])) <= model.NearRival
	first.Contested, second.Contested, first.lead, second.lead = contested, contested, leads[0], leads[1]
}

// A draw picks the cheapest of a series, and among equals each with the same chance.
type draw struct {
	hash       uint64
	cost, ties int
}

func newDraw(hash uint64) draw { return draw{hash: hash, cost: math.MaxInt} }

// wins says whether the next of the series replaces the pick so far.
func (d *draw) wins(cost int) bool {
	if cost > d.cost {
		return false
	}
	if cost < d.cost {
		d.cost, d.ties = cost, 0
	}
	d.ties++
	return uint64(d.next())*uint64(d.ties)>>32 == 0
}

func (d *draw) next() uint32 {
	d.hash = d.hash*6364136223846793005 + 1442695040888963407
	return uint32(d.hash >> 32)
}
