package judge

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// Alternatives says which rivals are listed beside each part of a read.
type Alternatives struct {
	// Most bounds the list, or MostWithAlt if it has a hit on an ALT contig.
	Most, MostWithAlt int
	// Whole drops a list that is too long, instead of its worst hits.
	Whole bool
}

// alternativePercent is the share of a part's score that a rival must pass to be listed, as in bwa mem.
const alternativePercent = 80

// listAlternatives gives each part of a read its good rivals, best first.
func (j *Judge) listAlternatives(v *Selection, r *Read) {
	for part := range v.Hits {
		reported, first, most := &v.Hits[part], len(j.alternatives), j.Alternatives.Most
		for i := range r.Hits {
			h := &r.Hits[i]
			if h.Score >= r.MinScore && 100*int(h.Score) > alternativePercent*int(reported.Hit.Score) && h.Competes(reported.Hit, r.Length) &&
				!slices.ContainsFunc(v.Hits, func(other Reported) bool { return other.Hit == h }) {
				j.alternatives = append(j.alternatives, h)
				if j.onAlt(h) {
					most = max(most, j.Alternatives.MostWithAlt)
				}
			}
		}
		if list := j.alternatives[first:]; len(list) <= most || !j.Alternatives.Whole {
			slices.SortStableFunc(list, func(a, b *hit.Hit) int { return int(b.Net - a.Net) })
			reported.Alternatives = list[:min(len(list), most)]
		}
	}
}
