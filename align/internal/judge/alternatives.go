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

// listAlternatives gives each part of a read its good rivals, best first.
func (j *Judge) listAlternatives(v *Selection, r *Read) {
	for part := range v.Hits {
		reported, first, most := &v.Hits[part], len(j.alternatives), j.Alternatives.Most
		for i := range r.Hits {
			h := &r.Hits[i]
			if j.isAlternative(v, reported, r, h) {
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

// isAlternative says whether a hit belongs in the list of a reported one. bwa gives the list to the best hit alone,
// even on an ALT contig, and names the other records in it. bwa-postalt relies on that.
func (j *Judge) isAlternative(v *Selection, reported *Reported, r *Read, h *hit.Hit) bool {
	switch {
	case h == reported.Hit || !h.Competes(reported.Hit, r.Length) || 100*int(j.reportedScore(r, h)) <= listedPercent*int(reported.Score):
		return false
	case j.BWA != nil:
		return reported.AltScore == 0
	}
	return h.Score >= r.MinScore && !slices.ContainsFunc(v.Hits, func(other Reported) bool { return other.Hit == h })
}
