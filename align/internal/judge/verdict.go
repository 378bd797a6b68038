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
	// Alternatives are those of the tag XA.
	Alternatives []*hit.Hit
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
	if len(template) == 2 && !j.NoPairing && template[0].Chosen >= 0 && template[1].Chosen >= 0 {
		ratePair([2]*Ruling{&verdicts[0].Rulings[0], &verdicts[1].Rulings[0]}, template, &j.pairer)
		j.pairSecondaries(verdicts)
	} else {
		for mate := range template {
			if r := &template[mate]; r.Chosen >= 0 {
				j.rateSingly(&verdicts[mate].Rulings[0], r, r.Unseen)
			}
		}
	}
	j.alternatives = j.alternatives[:0]
	for mate := range template {
		if j.FivePrime && template[mate].Fit == Apart {
			j.putFirstPartFirst(verdicts[mate].Rulings, template[mate].Length)
		}
		if j.Alternatives.Most > 0 && len(template[mate].Hits) > 1 {
			j.listAlternatives(&verdicts[mate], &template[mate])
		}
	}
	return verdicts
}

// putFirstPartFirst makes the part of a split read that was sequenced first the primary.
func (j *Judge) putFirstPartFirst(rulings []Ruling, length int32) {
	for i := 1; i < len(rulings) && rulings[i].Flags&hts.Supplementary != 0; i++ {
		primary, part := &rulings[0], &rulings[i]
		start, _ := primary.Hit.Span(length)
		if from, _ := part.Hit.Span(length); from < start && (!j.onAlt(part.Hit) || j.onAlt(primary.Hit)) {
			*primary, *part = *part, *primary
			primary.Flags, part.Flags = part.Flags, primary.Flags
		}
	}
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
	if len(r.Hits) == 1 || r.Length-chosen.Bases() < r.MinScore/int32(2*j.Scoring.Match) && !j.wantsRivals() && r.Extra == 0 {
		return 1
	}
	for i := range r.Hits {
		if int32(i) != r.Chosen && r.Hits[i].Score >= r.MinScore {
			j.order = append(j.order, int32(i))
		}
	}
	slices.SortStableFunc(j.order[1:], func(a, b int32) int { return int(r.Hits[b].Net - r.Hits[a].Net) })
	if parts = j.takeParts(r, 1, false); j.Alts {
		parts = j.takeParts(r, parts, true)
	}
	for j.Strata && len(j.order) > parts && r.Hits[j.order[len(j.order)-1]].Net < chosen.Net {
		j.order = j.order[:len(j.order)-1]
	}
	return parts
}

// takeParts moves to the parts at the start of j.order each hit, on ALT contigs or off them, that no part rules out.
func (j *Judge) takeParts(r *Read, parts int, onAlt bool) int {
	for i := parts; i < len(j.order); i++ {
		next, h := j.order[i], &r.Hits[j.order[i]]
		rulesOut := func(part int32) bool { return r.Hits[part].Competes(h, r.Length) && !j.outshines(h, &r.Hits[part]) }
		if j.onAlt(h) == onAlt && !slices.ContainsFunc(j.order[:parts], rulesOut) {
			copy(j.order[parts+1:], j.order[parts:i])
			j.order[parts] = next
			parts++
		}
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
			j.rateSingly(ruling, r, r.unseenBehind(ruling.Hit))
		}
		if r.Fit == Proper && i < parts {
			ruling.Flags |= hts.ProperPair
		}
	}
}
