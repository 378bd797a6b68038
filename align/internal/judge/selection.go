package judge

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// A Selection is what is reported for one read.
type Selection struct {
	// Hits is empty for an unmapped read. Otherwise the primary comes first, then
	// the other parts of a split read, then the secondary hits, best first.
	Hits        []Reported
	TooManyHits bool
	// Class is 0 but for bowtie2's rules. Multiple says that the concordant pair, or else the read, has several valid alignments.
	Class    Class
	Multiple bool
	// Counted numbers the hits of an exhaustive search, which have yet to be traced back. Hits then has only
	// the primary, without its Hit. The others are secondary, and each goes with the mate's of the same rank.
	Counted []int32
	// Radius is that of the tag ZR, and Bound that of ZB.
	Radius, Bound int
	// Proved says that nothing better than the primary was missed.
	Proved bool
	// Genomes is empty unless the read is mapped on a collection.
	Genomes hit.Genomes
}

// A Reported is a hit to report.
type Reported struct {
	Hit *hit.Hit
	// Rival is the best other place for the same part of the read, if there is one.
	Rival *hit.Hit
	// Score and RivalScore are theirs as they are written, and AltScore that of a better hit on an ALT contig, or 0.
	Score, RivalScore, AltScore int32
	// Flags holds those of Secondary, Supplementary and ProperPair that apply.
	Flags    hts.Flags
	MapQ     int
	Evidence Evidence
	// Mate is the place, among the mate's reported, of the one that this goes with.
	Mate int
	// Alternatives are those of the tag XA.
	Alternatives []*hit.Hit
}

// Decide returns a selection for each read of a template that has been through Choose. They are valid until the next call.
func (j *Judge) Decide(template Template) []Selection {
	selections := j.selections[:len(template)]
	for mate := range selections {
		if len(template[mate].Strands) > 2 {
			template[mate].keepOneConversion()
		}
		selections[mate] = Selection{
			Hits: selections[mate].Hits[:0], Radius: template[mate].ProvedRadius(), Bound: j.bounder.bound(&template[mate]),
		}
	}
	if j.MaxHits > 0 {
		j.applyHitLimit(template, selections)
	}
	for mate := range template {
		if template[mate].Chosen >= 0 {
			j.listReported(&selections[mate], &template[mate])
		}
	}
	if len(template) == 2 && !j.NoPairing && template[0].Chosen >= 0 && template[1].Chosen >= 0 {
		j.ratePair([2]*Reported{&selections[0].Hits[0], &selections[1].Hits[0]}, template)
		j.pairSecondaries(template[0].Rule, selections)
	} else {
		for mate := range template {
			if r := &template[mate]; r.Chosen >= 0 {
				j.rateSingly(&selections[mate].Hits[0], r, r.uncounted, r.copies)
			}
		}
	}
	j.alternatives = j.alternatives[:0]
	for mate := range template {
		if j.FivePrime && template[mate].Fit == Apart {
			j.putFirstPartFirst(selections[mate].Hits, template[mate].Length)
		}
		j.scoreReported(&selections[mate], &template[mate])
		if j.Alternatives.Most > 0 && len(template[mate].Hits) > 1 {
			j.listAlternatives(&selections[mate], &template[mate])
		}
		s := &selections[mate]
		s.Proved = len(s.Hits) > 0 && int(s.Hits[0].Hit.Net) >= s.Bound
	}
	return selections
}

// putFirstPartFirst makes the part of a split read that was sequenced first the primary.
func (j *Judge) putFirstPartFirst(reported []Reported, length int32) {
	for i := 1; i < len(reported) && reported[i].Flags&hts.Supplementary != 0; i++ {
		primary, part := &reported[0], &reported[i]
		start, _ := primary.Hit.Span(length)
		if from, _ := part.Hit.Span(length); from < start && (!j.onAlt(part.Hit) || j.onAlt(primary.Hit)) {
			*primary, *part = *part, *primary
			primary.Flags, part.Flags = part.Flags, primary.Flags
		}
	}
}

// pairSecondaries gives each secondary hit the best of the mate's hits that is its proper partner, if any is.
func (j *Judge) pairSecondaries(rule *Rule, selections []Selection) {
	for mate, v := range selections {
		for i := 1; i < len(v.Hits); i++ {
			r, others := &v.Hits[i], selections[1-mate].Hits
			for k := 0; k < len(others) && r.Flags&(hts.Secondary|hts.ProperPair) == hts.Secondary; k++ {
				var places [2]Placement
				places[mate], places[1-mate] = j.PlacementOf(r.Hit), j.PlacementOf(others[k].Hit)
				_, fit := rule.Weigh(places[0], places[1])
				if fit == Proper && others[k].Flags&hts.Supplementary == 0 && others[k].Hit.Conversion == r.Hit.Conversion {
					r.Mate, r.Flags = k, r.Flags|hts.ProperPair
				}
			}
		}
	}
}

// applyHitLimit unmaps the reads that have too many reportable hits. A proper
// pair is judged by its reportable pairings, since one mate may settle the other.
func (j *Judge) applyHitLimit(template Template, selections []Selection) {
	placements := 0
	if template[0].Fit != Apart {
		pairings := j.listPairings(&template[0], &template[1], template[0].Hits, template[1].Hits)
		best := cheapest(pairings).Cost
		for _, p := range pairings {
			if p.Cost == best || !j.Strata && p.Fit >= template[0].Fit {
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
		selections[mate].TooManyHits = count > j.MaxHits
		if selections[mate].TooManyHits {
			r.Chosen = -1
		}
	}
}

// orderHits lists in j.order a read's reportable hits: the chosen one, the other
// parts of a split read, and the rest, best first. It returns how many are parts.
func (j *Judge) orderHits(r *Read) (parts int) {
	j.order = append(j.order[:0], r.Chosen)
	chosen := &r.Hits[r.Chosen]
	if len(r.Hits) == 1 || r.Length-chosen.Bases() < r.MinScore/int32(2*j.Scoring.Match) && j.Wanted() == 1 && r.Extra == 0 {
		return 1
	}
	for i := range r.Hits {
		if int32(i) != r.Chosen && r.Hits[i].Score >= r.MinScore {
			j.order = append(j.order, int32(i))
		}
	}
	slices.SortStableFunc(j.order[1:], func(a, b int32) int { return int(r.Hits[b].Net - r.Hits[a].Net) })
	j.taken = append(j.taken[:0], make([]bool, len(r.Hits))...)
	j.taken[r.Chosen] = true
	parts = j.takeParts(r, 1, false)
	if j.Alts {
		parts = j.takeParts(r, parts, true)
	}
	for j.Strata && len(j.order) > parts && r.Hits[j.order[len(j.order)-1]].Net < chosen.Net {
		j.order = j.order[:len(j.order)-1]
	}
	return parts
}

// takeParts moves to the parts at the start of j.order each hit, on ALT contigs or off them, that no part rules out.
func (j *Judge) takeParts(r *Read, parts int, onAlt bool) int {
	j.near = j.near[:0]
	for _, next := range j.order[parts:] {
		h := &r.Hits[next]
		if j.onAlt(h) == onAlt && !j.anyPart(r, h, j.order[:parts], func(part *hit.Hit) bool { return !j.outshines(h, part) }) {
			j.order[parts], j.taken[next] = next, true
			parts++
		} else {
			j.near = append(j.near, next)
		}
	}
	copy(j.order[parts:], j.near)
	return parts
}

// anyPart says whether one of a read's parts competes with a hit, and passes a test.
func (j *Judge) anyPart(r *Read, h *hit.Hit, parts []int32, test func(part *hit.Hit) bool) bool {
	passes := func(part int32) bool { return r.Hits[part].Competes(h, r.Length) && test(&r.Hits[part]) }
	first, end := r.around(h)
	if end-first >= len(parts) || r.Extra > 0 {
		return slices.ContainsFunc(parts, passes)
	}
	for i := first; i < end; i++ {
		if j.taken[i] && passes(int32(i)) {
			return true
		}
	}
	return false
}

func (j *Judge) listReported(v *Selection, r *Read) {
	parts := j.orderHits(r)
	for i := range parts + j.secondaries(r, parts) {
		v.Hits = append(v.Hits, Reported{Hit: &r.Hits[j.order[i]]})
		reported := &v.Hits[i]
		switch {
		case i >= parts:
			reported.Flags = hts.Secondary
		case i > 0:
			reported.Flags = hts.Supplementary
			j.rateSingly(reported, r, r.unseenBehind(reported.Hit), r.weighFamilies(reported.Hit, j.scale))
		}
		if r.Fit == Proper && i < parts {
			reported.Flags |= hts.ProperPair
		}
	}
}
