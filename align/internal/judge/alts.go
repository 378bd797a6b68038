package judge

import "github.com/fmalign/fmalign/align/internal/hit"

// setAltsAside makes the hits on ALT contigs the read's extra ones, if it has any to report on the
// primary assembly. Choice, pairing and MAPQ are then as without those contigs.
func (j *Judge) setAltsAside(r *Read) {
	primary, reportable := r.Hits[:0], false
	j.aside = j.aside[:0]
	for _, h := range r.Hits {
		if j.layout.OnAlt(h.Segment) {
			j.aside = append(j.aside, h)
		} else {
			primary, reportable = append(primary, h), reportable || h.Score >= r.MinScore
		}
	}
	copy(r.Hits[len(primary):], j.aside)
	r.Extra, r.OnlyAlts = 0, !reportable && len(j.aside) > 0
	if reportable {
		r.Extra = int32(len(j.aside))
	}
}

func (j *Judge) onAlt(h *hit.Hit) bool { return j.Alts && j.layout.OnAlt(h.Segment) }

// outshines says that a hit on an ALT contig is better than a part of the read that it competes with.
func (j *Judge) outshines(h, part *hit.Hit) bool {
	return h.Net > part.Net && j.onAlt(h) && !j.onAlt(part)
}
