package judge

import (
	"bytes"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
)

// weighParts finds how sure a read's other parts are, and where more may lie. A single read is its own mate.
func (j *Judge) weighParts(r, mate *Read) {
	// A part may share some bases with its neighbour.
	least := 2 * r.MinScore / int32(3*j.Scoring.Match)
	if r.Length-r.Hits[r.Chosen].Bases() < least || j.WholeRead || r.Long {
		return
	}
	count := j.orderHits(r)
	parts := j.order[:count]
	for _, part := range parts[1:] {
		if unseen := r.unseenBehind(&r.Hits[part]); unseen < r.PartUnseen {
			r.Part.Start, r.Part.End = r.Hits[part].Span(r.Length)
			r.PartUnseen = unseen
		}
	}
	slices.SortFunc(parts, func(a, b int32) int { return int(startOf(&r.Hits[a], r) - startOf(&r.Hits[b], r)) })
	covered := int32(0)
	leave := func(end int32) {
		if end-covered >= least {
			r.Part, r.PartUnseen, r.Blank, least = proof.Span{Start: covered, End: end}, 0, true, end-covered+1
		}
	}
	for _, part := range parts {
		from, to := r.Hits[part].Span(r.Length)
		leave(from)
		covered = max(covered, to)
	}
	if r.Length-covered >= least {
		leave(min(r.fragmentEnd(mate), r.informative()))
	}
}

// fragmentEnd returns how many of a read's bases come before it passes its mate's first one. The rest is adapter.
func (r *Read) fragmentEnd(mate *Read) int32 {
	if r.Fit == Apart || r.Rule.Orientation != FR {
		return r.Length
	}
	own, other := &r.Hits[r.Chosen], &mate.Hits[mate.Chosen]
	ahead := other.End - own.End
	if own.Strand == dna.Reverse {
		ahead = own.Start - other.Start
	}
	if ahead < -dna.BlockBases { // it goes on matching past that base, so the fragment is not what it seems
		return r.Length
	}
	_, to := own.Span(r.Length)
	clipped, _ := other.Span(mate.Length)
	return int32(min(int(to+clipped)+ahead, int(r.Length)))
}

// informative returns how many bases come before a tail of one letter, which a sequencer writes when it has run out of signal.
func (r *Read) informative() int32 {
	seq := r.Source.Seq
	if len(seq) == 0 {
		return r.Length
	}
	if end := len(bytes.TrimRight(seq, string(seq[len(seq)-1:]))); len(seq)-end >= model.TailBases {
		return int32(end)
	}
	return r.Length
}
