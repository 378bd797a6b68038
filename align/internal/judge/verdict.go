package judge

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// A Verdict is what is reported for one read.
type Verdict struct {
	// Rulings is empty for an unmapped read. Otherwise the primary comes first, then
	// the other parts of a split read, then the secondary hits, best first.
	Rulings     []Ruling
	TooManyHits bool
	// Radius is that of the tag ZR, and Bound that of ZB.
	Radius, Bound int
}

// A Ruling is a hit to report.
type Ruling struct {
	Hit *hit.Hit
	// Rival is the best other place for the same part of the read, if there is one.
	Rival *hit.Hit
	// Flags holds those of Secondary, Supplementary and ProperPair that apply.
	Flags hts.Flags
	MapQ  int
	Doubt Doubt
	// Mate is the place, among the mate's rulings, of the one that this goes with.
	Mate int
}

// Decide returns a verdict for each read of a template that has been through Choose. They are valid until the next call.
func (j *Judge) Decide(template []Read) []Verdict {
	verdicts := j.verdicts[:len(template)]
	for mate := range verdicts {
		verdicts[mate] = Verdict{Rulings: verdicts[mate].Rulings[:0], Radius: template[mate].ProvedRadius(), Bound: j.bounder.bound(&template[mate])}
	}
	if j.MaxHits > 0 {
		j.applyHitLimit(template, verdicts)
	}
	for mate := range template {
		if template[mate].Chosen >= 0 {
			j.listRulings(&verdicts[mate], &template[mate])
		}
	}
	if len(template) == 2 && template[0].Chosen >= 0 && template[1].Chosen >= 0 {
		ratePair([2]*Ruling{&verdicts[0].Rulings[0], &verdicts[1].Rulings[0]}, template, &j.pairer)
		j.pairSecondaries(verdicts)
	} else {
		for mate := range template {
			if r := &template[mate]; r.Chosen >= 0 {
				rateSingly(&verdicts[mate].Rulings[0], r, r.Unseen, j.pairer.scale)
			}
		}
	}
	return verdicts
}

// pairSecondaries gives each secondary hit the best of the mate's hits that is its proper partner, if any is.
func (j *Judge) pairSecondaries(verdicts []Verdict) {
	for mate, v := range verdicts {
		for i := 1; i < len(v.Rulings); i++ {
			r, others := &v.Rulings[i], verdicts[1-mate].Rulings
			for k := 0; k < len(others) && r.Flags&(hts.Secondary|hts.ProperPair) == hts.Secondary; k++ {
				var places [2]Placement
				places[mate], places[1-mate] = j.pairer.placementOf(r.Hit), j.pairer.placementOf(others[k].Hit)
				if _, fit := j.Rule.Weigh(places[0], places[1]); fit == Proper && others[k].Flags&hts.Supplementary == 0 {
					r.Mate, r.Flags = k, r.Flags|hts.ProperPair
				}
			}
		}
	}
}

// applyHitLimit unmaps the reads that have too many reportable hits. A proper
// pair is judged by its reportable pairings, since one mate may settle the other.
func (j *Judge) applyHitLimit(template []Read, verdicts []Verdict) {
	placements := 0
	if template[0].Fit != Apart {
		pairings := j.pairer.list(&template[0], &template[1])
		best := cheapest(pairings).cost
		for _, p := range pairings {
			if p.cost == best || !j.Strata && p.fit >= template[0].Fit {
				placements++
			}
		}
	}
	for mate := range template {
		r, count := &template[mate], placements
		if r.Chosen >= 0 && r.Fit == Apart {
			parts := j.orderHits(r)
			count = 1 + len(j.order) - parts
		}
		if verdicts[mate].TooManyHits = count > j.MaxHits; verdicts[mate].TooManyHits {
			r.Chosen = -1
		}
	}
}

// orderHits lists in j.order a read's reportable hits: the chosen one, the other
// parts of a split read, and the rest, best first. It returns how many are parts.
func (j *Judge) orderHits(r *Read) (parts int) {
	j.order = append(j.order[:0], r.Chosen)
	chosen := &r.Hits[r.Chosen]
	if len(r.Hits) == 1 || r.Length-chosen.Bases() < r.MinScore/int32(2*j.Scoring.Match) && !j.wantsRivals() {
		return 1
	}
	for i := range r.Hits {
		if int32(i) != r.Chosen && r.Hits[i].Score >= r.MinScore {
			j.order = append(j.order, int32(i))
		}
	}
	slices.SortStableFunc(j.order[1:], func(a, b int32) int { return int(r.Hits[b].Net - r.Hits[a].Net) })
	parts = 1
	for i := 1; i < len(j.order); i++ {
		next := j.order[i]
		if !slices.ContainsFunc(j.order[:parts], func(part int32) bool { return r.Hits[part].Competes(&r.Hits[next], r.Length) }) {
			copy(j.order[parts+1:], j.order[parts:i])
			j.order[parts] = next
			parts++
		}
	}
	for j.Strata && len(j.order) > parts && r.Hits[j.order[len(j.order)-1]].Net < chosen.Net {
		j.order = j.order[:len(j.order)-1]
	}
	return parts
}

func (j *Judge) listRulings(v *Verdict, r *Read) {
	parts := j.orderHits(r)
	for i := range parts + min(len(j.order)-parts, j.Report-1) {
		v.Rulings = append(v.Rulings, Ruling{Hit: &r.Hits[j.order[i]]})
		ruling := &v.Rulings[i]
		switch {
		case i >= parts:
			ruling.Flags = hts.Secondary
		case i > 0:
			ruling.Flags = hts.Supplementary
			rateSingly(ruling, r, r.unseenBehind(ruling.Hit), j.pairer.scale)
		}
		if r.Fit == Proper && i < parts {
			ruling.Flags |= hts.ProperPair
		}
	}
}
