package judge

import "github.com/fmalign/fmalign/align/internal/hit"

// MAPQ is the share of the likelihood that lies in other places. The hits that the search has not
// seen count as one more, which is behind the chosen hit by a mismatch for each piece that supports that one.

// rivals sums up the hits that compete with a chosen one.
type rivals struct {
	weigher
	// seen is the weight of them all, and unsearched that of the likeliest beside which the mate was not sought.
	seen, unsearched float64
	best             *hit.Hit
}

func (r *rivals) gather(read *Read, among []hit.Hit, chosen *hit.Hit, s scale) {
	*r = rivals{weigher: weigher{scale: s, read: read, chosen: chosen}}
	for i := range among {
		h := &among[i]
		if h == chosen || !h.Competes(chosen, read.Length) {
			continue
		}
		weight := r.weightOf(h)
		if r.seen += weight; !h.MateSought {
			r.unsearched = max(r.unsearched, weight)
		}
		if r.best == nil || h.Net > r.best.Net {
			r.best = h
		}
	}
}

func (r *rivals) tie() bool { return r.best != nil && r.best.Net >= r.chosen.Net }

// rateSingly rates a hit without regard to a mate. One on an ALT contig competes with all others.
func (j *Judge) rateSingly(ruling *Ruling, read *Read, unseen int32) {
	var r rivals
	among := read.Contenders()
	if j.onAlt(ruling.Hit) {
		among = read.Hits
	}
	r.gather(read, among, ruling.Hit, j.pairer.scale)
	ruling.Rival, ruling.Doubt = r.best, Doubt{Own: 1, Seen: r.seen, Unseen: oddsOf(int(unseen)), Tie: r.tie()}
	ruling.MapQ = ruling.Doubt.MapQ()
}

// ratePair rates the chosen hits of two mates that both have one. The weights are of
// placements of the pair, relative to the chosen hits with the likeliest insert.
func ratePair(primaries [2]*Ruling, pair []Read, pairer *pairer) {
	var r [2]rivals
	var unseen [2]float64
	for mate, primary := range primaries {
		r[mate].gather(&pair[mate], pair[mate].Contenders(), primary.Hit, pairer.scale)
		if pair[1-mate].Swamped {
			r[mate].unsearched = r[mate].seen
		}
		primary.Rival, unseen[mate] = r[mate].best, oddsOf(int(pair[mate].Unseen))
	}
	addPairings(primaries, &r, pairer)
	for mate, primary := range primaries {
		partner, d := 1-mate, &primary.Doubt
		anywhere := float64(odds[model.Unpaired] * (1 + r[partner].seen + unseen[partner]))
		d.Own += anywhere
		d.Seen += float64(anywhere * r[mate].seen)
		// An unseen hit may pair with another unseen one, or with one that was not searched beside; and so
		// may a rival. But only a pairing that was found can take away what the read has alone.
		unsearched := r[partner].unsearched
		if !primaries[partner].Hit.MateSought || pair[mate].Swamped {
			unsearched = max(unsearched, d.Own)
		}
		d.Unseen = float64(unseen[mate] * min(anywhere+float64(max(unseen[partner], unsearched)*model.RivalsAdjoin), d.Own))
		if pair[mate].Fit != Apart {
			d.Unseen += float64(r[mate].unsearched * min(float64(unseen[partner]*model.RivalsAdjoin), d.Own))
		} else {
			d.Unseen, d.Tie = float64(unseen[mate]*d.Own), d.Tie || r[mate].tie()
		}
		primary.MapQ = d.MapQ()
	}
}

// addPairings adds the weight of each pairing to each mate's own place, or to its rivals'.
func addPairings(primaries [2]*Ruling, r *[2]rivals, pairer *pairer) {
	pairings := pairer.list(r[0].read, r[1].read)
	if len(pairings) == 0 {
		return
	}
	// A pairing ties with the best if it scores the same, and its insert is at least half as likely.
	const half = 3
	best, unpaired := cheapest(pairings), pairer.unpairedCost(r[0].read, r[1].read)
	for _, p := range pairings {
		hits := [2]*hit.Hit{&r[0].read.Hits[p.hits[0]], &r[1].read.Hits[p.hits[1]]}
		weight := float64(float64(r[0].weightOf(hits[0])*r[1].weightOf(hits[1])) * oddsOf(int(p.penalty)))
		tie := best.cost <= unpaired && (p.cost == best.cost || p.net == best.net && p.penalty <= best.penalty+half)
		for mate, primary := range primaries {
			if d := &primary.Doubt; hits[mate] == primary.Hit || !hits[mate].Competes(primary.Hit, r[mate].read.Length) {
				d.Own += weight
			} else {
				d.Seen, d.Tie = d.Seen+weight, d.Tie || tie
			}
		}
	}
}

// MapQOfLead returns the MAPQ of a place whose only rival is behind it by some net score.
func (j *Judge) MapQOfLead(lead int) int {
	d := Doubt{Own: 1, Seen: oddsOf(lead * model.Mismatch / j.Scoring.Swing())}
	return d.MapQ()
}
