// Package long aligns long reads and contigs, with up to about one error in six bases.
//
// A read goes through four steps:
//
//  1. Seeds are lengthened until they are rare, and located. Each occurrence is an anchor. The first seeds are sparse, and
//     the stretches that they leave without a chain get denser and shorter ones. So the effort follows the errors (anchors.go).
//  2. Anchors in order on nearby diagonals form chains (chains.go). Each chain is aligned, unless a hit with many more
//     anchors covers it (claims.go).
//  3. The bases between two anchors are matched exactly from both sides, and what is left in a band (path.go).
//  4. The path is cut at an inversion, or where its score falls too far (cut.go), and its outer ends are extended (ends.go).
//
// The hits go to the same judge as those of short reads, which divides the read among them.
package long

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/genome"
)

// An Engine finds the hits of long reads, for one goroutine.
type Engine struct {
	// Place gives anchors their places in the reference, and has them aligned genome by genome. align returns the best of its hits, or nil.
	Place func(r *judge.Read, anchors []Anchor, align func([]Anchor) *hit.Hit)

	options *judge.Options
	finder  anchorFinder
	chainer chainer
	aligner chainAligner
	claims  claims
	best    hit.Hit
}

// New returns an Engine of a genome.
func New(text *genome.Reader, options *judge.Options) *Engine {
	e := &Engine{options: options, aligner: newChainAligner(text, options), chainer: chainer{longestGap: limits.LongestGap}}
	if m := options.Minimap2; m != nil {
		e.chainer.longestGap = m.LongestGap
	}
	e.finder = newAnchorFinder(text, &e.chainer, options)
	e.claims.rivalPercent, e.claims.mostRivals = limits.RivalPercent, max(limits.MostRivals, options.Wanted()-1)
	if options.WantsAll() {
		e.claims.rivalPercent = limits.SecondaryPercent
	}
	e.Place = func(_ *judge.Read, anchors []Anchor, align func([]Anchor) *hit.Hit) { align(anchors) }
	return e
}

// Confine keeps the search to one genome of a collection, so that the seeds suit that one.
// lift returns the copies there of anchors in the core.
func (e *Engine) Confine(lift func(inCore []Anchor) []Anchor) { e.finder.lift = lift }

// Search finds the hits of the long ones among a group of reads. They are valid until the next call.
//
// A read of middling length is tried too. It stays long only if it has gaps with which the search for short reads would not cope.
func (e *Engine) Search(codes []byte, reads []judge.Read, t *trace.Tracer) {
	e.aligner.reset()
	for i := range reads {
		r := &reads[i]
		if !r.Long && !r.Middling {
			continue
		}
		e.Place(r, e.finder.find(r, codes), func(anchors []Anchor) *hit.Hit { return e.align(r, anchors) })
		if !r.Long && !slices.ContainsFunc(r.Found.Hits, func(h hit.Hit) bool { return e.needsChaining(&h, r.Found.Length) }) {
			r.Found.Hits = nil
			continue
		}
		r.Found.KeepDistinct()
		// Nothing is proved of a long read, unless it is perfect.
		r.Long, r.Found.Radius, r.Found.Ceiling = true, -1, r.Found.Perfect
		for k := range r.Found.Hits {
			t.Candidate(i, &r.Found.Hits[k], "chained")
		}
	}
}

// needsChaining says whether a read's best hit has a long gap, or the many short ones of a noisy read.
func (e *Engine) needsChaining(h *hit.Hit, length int32) bool {
	if 2*h.Bases() < length || h.Net < e.best.Net {
		return false
	}
	gaps := 0
	for i := 1; i < len(h.Cigar)-1; i++ {
		switch op := h.Cigar[i]; {
		case op.Type() == hts.CigarMatch:
		case op.Len() > limits.ShortGap:
			return true
		default:
			gaps++
		}
	}
	return gaps*limits.NoisyBases > int(h.Bases())
}

// align adds the hits of some anchors. It returns the best of them, which is valid until the next call.
func (e *Engine) align(r *judge.Read, anchors []Anchor) (best *hit.Hit) {
	text, set := e.finder.text, r.Found
	anchors = slices.DeleteFunc(anchors, func(a Anchor) bool {
		return int(a.Segment) == len(text.Segments) || a.Position+int(a.Length) > text.Segments[a.Segment].End
	})
	e.claims.reset(set.Length)
	for i := range anchors {
		// A shorter seed is often found by chance.
		if a := &anchors[i]; a.counted && a.Length >= e.finder.specific+limits.Rounds[0].margin && !e.finder.onAlt(a) {
			e.claims.seeded[e.claims.cellOf(a)] = true
		}
	}
	for i := range e.finder.frequent {
		e.claims.crowded[e.claims.cellOf(&e.finder.frequent[i])] = true
	}
	chains := e.chainer.find(anchors)
	if slices.ContainsFunc(anchors, func(a Anchor) bool { return !a.counted }) {
		// Among like copies, the luck of a sample must not decide which are aligned.
		slices.SortStableFunc(chains, func(a, b chain) int { return b.counted - a.counted })
	}
	for _, c := range chains {
		if !e.claims.worthAligning(&c) {
			continue
		}
		e.aligner.align(r, &c, func(h *hit.Hit, anchors []Anchor) {
			if h.Score < set.MinScore {
				return
			}
			h.Support = e.claims.support(h, anchors)
			if !e.options.Alts || !text.OnAlt(h.Segment) {
				e.claims.add(h, len(anchors))
			}
			if e.options.WholeRead && (!e.aligner.complete(r, h) || h.Score < set.MinScore) {
				return
			}
			set.Hits = append(set.Hits, *h)
			if best == nil || h.Net > best.Net {
				e.best, best = *h, &e.best
			}
		})
	}
	return best
}
