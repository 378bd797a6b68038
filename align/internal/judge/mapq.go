package judge

import "github.com/fmalign/fmalign/align/internal/hit"

// MAPQ is the share of the likelihood that lies in other places. Each hit counts
// by its net score. The hits that the search has not seen count as one more, which is
// behind the chosen hit by a mismatch for each piece that supports that one.

// weightOf returns a hit's likelihood over the chosen one's. A mate may have a better hit than that.
func weightOf(h, chosen *hit.Hit, swing int) float64 {
	phred := int(chosen.Net-h.Net) * model.Mismatch / swing
	if phred < 0 {
		return 1 / oddsOf(min(-phred, 2*model.Unpaired))
	}
	return oddsOf(phred)
}

// rivals sums up the hits that compete with one.
type rivals struct {
	// seen is the weight of them all, and unsearched that of those beside which the mate was not sought.
	seen, unsearched float64
	best             *hit.Hit
}

func rivalsOf(read *Read, chosen *hit.Hit, swing int) (r rivals) {
	for i := range read.Contenders() {
		h := &read.Hits[i]
		if h == chosen || !h.Competes(chosen, read.Length) {
			continue
		}
		weight := weightOf(h, chosen, swing)
		if r.seen += weight; !h.MateSought {
			r.unsearched += weight
		}
		if r.best == nil || h.Net > r.best.Net {
			r.best = h
		}
	}
	return r
}

func (r *rivals) tie(h *hit.Hit) bool { return r.best != nil && r.best.Net >= h.Net }

// rateSingly rates a hit without regard to a mate.
func rateSingly(ruling *Ruling, read *Read, unseen int32, swing int) {
	r := rivalsOf(read, ruling.Hit, swing)
	ruling.Rival, ruling.Doubt = r.best, Doubt{Own: 1, Seen: r.seen, Unseen: oddsOf(int(unseen)), Tie: r.tie(ruling.Hit)}
	ruling.MapQ = ruling.Doubt.MapQ()
}

// ratePair rates the chosen hits of two mates that both have one. The weights
// are of placements of the pair, relative to the chosen hits as a proper pair
// with the likeliest insert.
func ratePair(primaries [2]*Ruling, pair []Read, pairer *pairer) {
	var r [2]rivals
	var unseen [2]float64
	for mate, primary := range primaries {
		r[mate], unseen[mate] = rivalsOf(&pair[mate], primary.Hit, pairer.swing), oddsOf(int(pair[mate].Unseen))
		primary.Rival = r[mate].best
	}
	addPairings(primaries, pair, pairer)
	for mate, primary := range primaries {
		partner, d := 1-mate, &primary.Doubt
		anywhere := float64(odds[model.Unpaired] * (1 + r[partner].seen + unseen[partner]))
		d.Own += anywhere
		d.Seen += float64(anywhere * r[mate].seen)
		// An unseen hit may pair with another unseen one, or with one that was not searched beside.
		unsearched := r[partner].unsearched
		if !primaries[partner].Hit.MateSought {
			unsearched += d.Own
		}
		d.Unseen = float64(unseen[mate]*(anywhere+float64(unseen[partner]*model.RivalsAdjoin)+unsearched)) + float64(unseen[partner]*r[mate].unsearched)
		d.Tie = d.Tie || !pair[mate].Proper && r[mate].tie(primary.Hit)
		primary.MapQ = d.MapQ()
	}
}

// addPairings adds the weight of each proper pair to each mate's own place, or to its rivals'.
func addPairings(primaries [2]*Ruling, pair []Read, pairer *pairer) {
	pairings, tieCost := pairer.list(&pair[0], &pair[1]), pairer.unpairedCost(&pair[0], &pair[1])
	for _, p := range pairings {
		tieCost = min(tieCost, p.cost)
	}
	for _, p := range pairings {
		hits := [2]*hit.Hit{&pair[0].Hits[p.hits[0]], &pair[1].Hits[p.hits[1]]}
		weight := float64(float64(weightOf(hits[0], primaries[0].Hit, pairer.swing)*weightOf(hits[1], primaries[1].Hit, pairer.swing)) * oddsOf(int(p.penalty)))
		for mate, primary := range primaries {
			if d := &primary.Doubt; hits[mate] == primary.Hit || !hits[mate].Competes(primary.Hit, pair[mate].Length) {
				d.Own += weight
			} else {
				d.Seen, d.Tie = d.Seen+weight, d.Tie || p.cost == tieCost
			}
		}
	}
}
