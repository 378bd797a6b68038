package judge

import "github.com/fmalign/fmalign/align/internal/hit"

// MAPQ is the share of the likelihood that lies in other places. The hits that the search has not
// seen count as one more, which is behind the chosen hit by a mismatch for each seed that supports that one.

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
		r.seen += weight
		if !h.MateSought {
			r.unsearched = max(r.unsearched, weight)
		}
		if r.best == nil || h.Net > r.best.Net {
			r.best = h
		}
	}
}

func (r *rivals) tie() bool { return r.best != nil && r.best.Net >= r.chosen.Net }

// rateSingly rates a hit without regard to a mate. One on an ALT contig competes with all others.
func (j *Judge) rateSingly(reported *Reported, read *Read, uncounted int32, counted copies) {
	var r rivals
	first, end := read.around(reported.Hit)
	among := read.Hits[first:end]
	if j.onAlt(reported.Hit) {
		among = read.Hits
	}
	r.gather(read, among, reported.Hit, j.scale)
	reported.Rival = r.best
	reported.Evidence = Evidence{Own: 1, Seen: r.seen, Unseen: oddsOf(int(uncounted)) + counted.all, Tie: r.tie()}
	reported.MapQ = reported.Evidence.MapQ()
}

// ratePair rates the chosen hits of two mates that both have one. The weights are of
// placements of the pair, relative to the chosen hits with the likeliest insert.
func (j *Judge) ratePair(primaries [2]*Reported, pair Template) {
	var r [2]rivals
	var unseen, each [2]float64
	for mate, primary := range primaries {
		r[mate].gather(&pair[mate], pair[mate].Contenders(), primary.Hit, j.scale)
		if pair[1-mate].RescueCapped {
			r[mate].unsearched = r[mate].seen
		}
		primary.Rival = r[mate].best
		unseen[mate], each[mate] = pair[mate].unseen()
	}
	j.addPairings(primaries, &r)
	for mate, primary := range primaries {
		partner, d := 1-mate, &primary.Evidence
		anywhere := float64(odds[model.Unpaired] * (1 + r[partner].seen + unseen[partner]))
		d.Own += anywhere
		d.Seen += float64(anywhere * r[mate].seen)
		// An unseen hit may pair with another unseen one, or with one that was not searched beside; and so
		// may a rival. But only a pairing that was found can take away what the read has alone.
		unsearched := r[partner].unsearched
		if !primaries[partner].Hit.MateSought || pair[mate].RescueCapped {
			unsearched = max(unsearched, d.Own)
		}
		together := max(adjoining(&pair[0], &pair[1]), float64(float64(each[mate]*unsearched)*model.RivalsAdjoin))
		d.Unseen = min(float64(unseen[mate]*anywhere)+together, float64(unseen[mate]*d.Own))
		if pair[mate].Fit != Apart {
			d.Unseen += float64(r[mate].unsearched * min(float64(each[partner]*model.RivalsAdjoin), d.Own))
		} else {
			d.Unseen, d.Tie = float64(unseen[mate]*d.Own), d.Tie || r[mate].tie()
		}
		primary.MapQ = d.MapQ()
	}
}

// addPairings adds the weight of each pairing to each mate's own place, or to its rivals'.
func (j *Judge) addPairings(primaries [2]*Reported, r *[2]rivals) {
	first, second := r[0].read, r[1].read
	pairings := j.listPairings(first, second, first.Contenders(), second.Contenders())
	if len(pairings) == 0 {
		return
	}
	// A pairing ties with the best if it scores the same, and its insert is at least half as likely.
	const half = 3
	best, unpaired := cheapest(pairings), j.UnpairedCost(first.BestNet(), second.BestNet())
	for _, p := range pairings {
		hits := [2]*hit.Hit{&first.Hits[p.hits[0]], &second.Hits[p.hits[1]]}
		weight := float64(float64(r[0].weightOf(hits[0])*r[1].weightOf(hits[1])) * oddsOf(int(p.penalty)))
		tie := best.Cost <= unpaired && (p.Cost == best.Cost || p.net == best.net && p.penalty <= best.penalty+half)
		for mate, primary := range primaries {
			d := &primary.Evidence
			if hits[mate] == primary.Hit || !hits[mate].Competes(primary.Hit, r[mate].read.Length) {
				d.Own += weight
			} else {
				d.Seen, d.Tie = d.Seen+weight, d.Tie || tie
			}
		}
	}
}
