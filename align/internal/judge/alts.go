package judge

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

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

// keepWeakMate sets a mate's hits on ALT contigs aside after all, if it has one below
// the least score on the primary assembly, and its partner there vouches for that.
func (j *Judge) keepWeakMate(pair Template) {
	weak, partner := &pair[0], &pair[1]
	if partner.OnlyAlts {
		weak, partner = partner, weak
	}
	if !weak.OnlyAlts || partner.OnlyAlts || j.onAlt(&weak.Hits[0]) {
		return
	}
	weak.Extra = int32(len(weak.Hits) - slices.IndexFunc(weak.Hits, func(h hit.Hit) bool { return j.onAlt(&h) }))
	j.chooseAgain(pair)
	if weak.Fit != Apart {
		weak.OnlyAlts = false
		return
	}
	weak.Extra = 0
	j.chooseAgain(pair)
}

func (j *Judge) chooseAgain(pair Template) {
	chooseSingly(&pair[0], j.scale)
	chooseSingly(&pair[1], j.scale)
	j.choosePair(&pair[0], &pair[1])
}

// netToBeat returns the net score that a mate has on its own. One on an ALT contig is no bar to a pair on the primary assembly.
func (r *Read) netToBeat(partner *Read) int32 {
	if r.OnlyAlts && !partner.OnlyAlts {
		return 0
	}
	return r.BestNet()
}

func (j *Judge) onAlt(h *hit.Hit) bool { return j.Alts && j.layout.OnAlt(h.Segment) }

// outshines says that a hit on an ALT contig is better than a part of the read that it competes with.
func (j *Judge) outshines(h, part *hit.Hit) bool {
	return h.Net > part.Net && j.onAlt(h) && !j.onAlt(part)
}
