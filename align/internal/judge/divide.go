package judge

import (
	"cmp"
	"slices"
	"sort"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// A long read's hits overlap in many ways: the flanks of an inversion between inverted repeats share
// most of their bases with it. So its parts are the best chain of hits along the read, each trimmed to a stretch of its own.
// The other hits are trimmed to those stretches too. They are then rivals for the same bases, as those of a short read are.

// A stretch is some of a read's bases, as sequenced, and the hit that has them.
type stretch struct {
	from, to, hit int32
	// total is the score of the best chain that ends with it, and previous the stretch before it there, or -1.
	total, previous int32
}

// divide trims a long read's hits to its parts, and puts them in the order of the read.
func (j *Judge) divide(r *Read) {
	r.longestHit = 0
	if len(r.Contenders()) < 2 {
		return
	}
	j.dropScraps(r)
	parts := j.chainParts(r)
	if len(parts) == 1 {
		return
	}
	j.shareOverlaps(r, parts)
	j.aside = j.aside[:0]
	for i := range r.Hits {
		h := &r.Hits[i]
		from, to := h.Span(r.Length)
		for k := sort.Search(len(parts), func(k int) bool { return parts[k].to > from }); k < len(parts) && parts[k].from < to; k++ {
			if p := &parts[k]; 2*(min(to, p.to)-max(from, p.from)) >= min(to-from, p.to-p.from) {
				if piece := h.Within(p.from, p.to, r.Length, &j.LongScoring); piece.Score >= r.MinScore {
					j.aside = append(j.aside, piece)
				}
			}
		}
	}
	if len(j.aside) == 0 {
		return
	}
	slices.SortStableFunc(j.aside, func(a, b hit.Hit) int { return int(startOf(&a, r) - startOf(&b, r)) })
	r.Hits = append(r.Hits[:0], j.aside...)
	r.Extra = 0
	if j.Alts {
		j.setAltsAside(r)
	}
	for i := range r.Hits {
		r.longestHit = max(r.longestHit, r.Hits[i].Bases())
	}
}

// dropScraps removes the short hits, beside the best one, that no rare seeds support or that differ far more than it does.
// Such a stretch is a copy of a repeat, in sequence that the reference lacks.
func (j *Judge) dropScraps(r *Read) {
	const longestScrap, leastSupport, mismatchPercent = 1000, 2, 4
	allowedPercent := mismatchPercent * j.LongScoring.MismatchLoss() / j.scale.match
	best := slices.MaxFunc(r.Contenders(), func(a, b hit.Hit) int { return int(a.Net - b.Net) })
	lossPercent := func(h *hit.Hit) int { return 100 - 100*int(h.Score)/(min(int(h.Bases()), h.End-h.Start)*j.scale.match) }
	kept := slices.DeleteFunc(r.Contenders(), func(h hit.Hit) bool {
		return h.Bases() < min(longestScrap, best.Bases()/2) &&
			(h.Support < leastSupport || lossPercent(&h) > 2*lossPercent(&best)+allowedPercent)
	})
	r.Hits = append(kept, r.Hits[len(r.Contenders()):]...)
}

func startOf(h *hit.Hit, r *Read) int32 {
	from, _ := h.Span(r.Length)
	return from
}

// chainParts returns the chain of hits with the best score, in which each base counts once and each split costs the least score of a hit.
func (j *Judge) chainParts(r *Read) []stretch {
	all := j.stretches[:0]
	for i := range r.Contenders() {
		from, to := r.Hits[i].Span(r.Length)
		all = append(all, stretch{from: from, to: to, hit: int32(i), total: r.Hits[i].Score, previous: -1})
	}
	slices.SortFunc(all, func(a, b stretch) int { return int(cmp.Or(a.to-b.to, a.hit-b.hit)) })
	// bests has, for each stretch, the end of the best chain up to it.
	bests := j.order[:0]
	for i := range all {
		s, score := &all[i], int64(all[i].total)
		try := func(k int32) {
			before := &all[k]
			own := score * int64(s.to-max(before.to, s.from)) / int64(s.to-s.from)
			if total := before.total + int32(own) - r.MinScore; total > s.total && before.from < s.from {
				s.total, s.previous = total, k
			}
		}
		k := int32(i - 1)
		for ; k >= 0 && all[k].to > s.from; k-- {
			try(k)
		}
		if k >= 0 {
			try(bests[k])
		}
		bests = append(bests, int32(i))
		if i > 0 && all[bests[i-1]].total >= s.total {
			bests[i] = bests[i-1]
		}
	}
	count := len(all)
	for k := bests[count-1]; k >= 0; k = all[k].previous {
		all = append(all, all[k])
	}
	j.stretches, j.order = all, bests
	slices.Reverse(all[count:])
	return all[count:]
}

// shareOverlaps gives the bases that two neighbours both have to the stronger one, unless the other gains the cost of a split there.
// So a long part does not lose its end to a slightly better copy of a repeat. The bases that neither has go to the first.
func (j *Judge) shareOverlaps(r *Read, parts []stretch) {
	parts[0].from, parts[len(parts)-1].to = 0, r.Length
	for i := 1; i < len(parts); i++ {
		a, b := &parts[i-1], &parts[i]
		b.from = max(b.from, a.from)
		if a.to > b.from {
			first, second := &r.Hits[a.hit], &r.Hits[b.hit]
			lead := first.Within(b.from, a.to, r.Length, &j.LongScoring).Score - second.Within(b.from, a.to, r.Length, &j.LongScoring).Score
			if lead+r.MinScore*int32(cmp.Compare(first.Score, second.Score)) >= 0 {
				b.from = a.to
			}
		}
		a.to = b.from
	}
}

// around returns a range of a read's contenders that holds all those which overlap one of its hits.
func (r *Read) around(h *hit.Hit) (first, end int) {
	hits := r.Contenders()
	if r.longestHit == 0 {
		return 0, len(hits)
	}
	from, to := h.Span(r.Length)
	startingAt := func(at int32) int {
		return sort.Search(len(hits), func(i int) bool { return startOf(&hits[i], r) >= at })
	}
	return startingAt(from - r.longestHit), startingAt(to)
}
