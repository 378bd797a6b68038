// Package long aligns long accurate reads and contigs.
//
// Such a read needs few seeds. It goes through four steps:
//
//  1. A seed every hundred bases is lengthened until it is rare, and located. Each occurrence is an anchor (anchors.go).
//  2. Anchors in order on nearby diagonals form chains. Each is aligned unless a hit with many more anchors covers it (chains.go).
//  3. The bases between two anchors are aligned exactly from both sides, and what is left in a narrow band (band.go).
//     The ends are extended, and the path is cut where it falls too far (path.go).
//  4. Stretches that no hit covers go through all this again, with dense seeds that may be frequent.
//
// The hits go to the same judge as those of short reads.
package long

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
)

// A pass is one way to seed.
type pass struct {
	// stride is the distance between seeds, and rows the most that are located of one.
	stride, rows int
	// sampled locates that many of a more frequent seed too.
	sampled bool
}

// limits holds the fitted constants. To fit one again, change it and run "make compare BENCH=hifi":
// take the cheapest value at which the aligned bases and the right reads stay level.
var limits = struct {
	// Sparse is for the whole read, and Dense for what that leaves, if it has LeastBlank bases.
	Sparse, Dense pass
	LeastBlank    int32
	// SeedMargin is how many bases past the specific length a seed has at least, and LongestSeed at most.
	SeedMargin, LongestSeed int32
	// LongestGap is the longest that stays inside one hit, and LongestStep the longest stretch without an anchor.
	LongestGap, LongestStep int
	// LookBack is how many anchors before it each anchor may follow.
	LookBack int
	// RivalPercent is the share of a better chain's anchors that a rival needs to be aligned, and MostRivals bounds the rivals.
	RivalPercent, MostRivals int
	// LargeGap is a shift of diagonal that may come from an anchor in the wrong copy of a tandem repeat. Two within Tangle bases are aligned as one.
	LargeGap, Tangle int
	// MostCells bounds a band. A stretch that needs more splits the hit.
	MostCells int
	// DropMismatches is how many mismatches' worth a path may fall before it is cut. More joins unrelated sequence.
	DropMismatches int
	// CheapAfter is the length of a gap past which each base costs one part in CheapShare, so that a structural variant does not outweigh the read.
	CheapAfter, CheapShare int
}{
	Sparse: pass{stride: 100, rows: 8}, Dense: pass{stride: 12, rows: 24, sampled: true}, LeastBlank: 40,
	SeedMargin: 3, LongestSeed: 80, LongestGap: 10_000, LongestStep: 20_000, LookBack: 48, RivalPercent: 60, MostRivals: 6,
	LargeGap: 8, Tangle: 400, MostCells: 40 << 20, DropMismatches: 80, CheapAfter: 100, CheapShare: 32,
}

// An Engine finds the hits of long reads, for one goroutine.
type Engine struct {
	// Place gives anchors their places in the reference, and has them aligned genome by genome. align returns the best of its hits, or nil.
	Place func(anchors []Anchor, align func([]Anchor) *hit.Hit)

	options      *judge.Options
	finder       anchorFinder
	chainer      chainer
	chainAligner chainAligner
	claims       []claim
	blanks       []proof.Span
}

// New returns an Engine of a genome.
func New(text *genome.Reader, options *judge.Options) *Engine {
	e := &Engine{options: options, finder: newAnchorFinder(text), chainAligner: chainAligner{text: text, scoring: options.Scoring, wholeRead: options.WholeRead}}
	e.Place = func(anchors []Anchor, align func([]Anchor) *hit.Hit) {
		for i := range anchors {
			anchors[i].Segment = int32(text.SegmentAt(anchors[i].Position))
		}
		align(anchors)
	}
	return e
}

// Search finds the hits of the long ones among a group of reads. They are valid until the next call.
func (e *Engine) Search(queries *dna.Queries, reads []judge.Read, t *trace.Tracer) {
	e.chainAligner.reset()
	for i := range reads {
		r := &reads[i]
		if !r.Long {
			continue
		}
		search := func(p pass, span proof.Span) {
			e.Place(e.finder.find(r, queries.Codes, p, span), func(anchors []Anchor) *hit.Hit { return e.align(r, anchors, p.stride) })
		}
		search(limits.Sparse, proof.Span{End: r.Found.Length})
		for _, blank := range e.listBlanks(r.Found) {
			search(limits.Dense, blank)
		}
		// Nothing is proved of a long read, unless it is perfect.
		r.Found.Radius, r.Found.Ceiling = -1, r.Found.Perfect
		for k := range r.Found.Hits {
			t.Candidate(i, &r.Found.Hits[k], "chained")
		}
	}
}

// align adds the hits of some anchors, which lie about stride apart. It returns the best of them, which is valid until the next call.
func (e *Engine) align(r *judge.Read, anchors []Anchor, stride int) (best *hit.Hit) {
	text, set := e.finder.text, r.Found
	anchors = slices.DeleteFunc(anchors, func(a Anchor) bool {
		return int(a.Segment) == len(text.Segments) || a.Position+int(a.Length) > text.Segments[a.Segment].End
	})
	e.claims = e.claims[:0]
	for _, c := range e.chainer.find(anchors, stride) {
		if !e.worthAligning(&c, set.Length) {
			continue
		}
		e.chainAligner.align(r.StrandFor(c.strand, dna.Unconverted).Query, c, func(h *hit.Hit, anchors int) {
			if h.Score < set.MinScore || !set.Add(h) {
				return
			}
			if best == nil || h.Net > best.Net {
				best = h
			}
			if from, to := h.Span(set.Length); !e.options.Alts || !text.OnAlt(h.Segment) {
				e.claims = append(e.claims, claim{from: from, to: to, anchors: anchors})
			}
		})
	}
	return best
}

// A claim is the stretch of the read that a hit covers, with how many anchors, and how many rivals have been tried for it.
type claim struct {
	from, to        int32
	anchors, rivals int
}

// worthAligning says whether a chain lies mostly where no hit does yet, or has nearly as many anchors as the hit there.
func (e *Engine) worthAligning(c *chain, length int32) bool {
	from, to := c.span(length)
	for i := range e.claims {
		if first := &e.claims[i]; 2*(min(to, first.to)-max(from, first.from)) > to-from {
			if 100*len(c.anchors) < limits.RivalPercent*first.anchors || first.rivals >= max(limits.MostRivals, e.options.Wanted()-1) {
				return false
			}
			first.rivals++
			break
		}
	}
	return true
}

// listBlanks returns the stretches of a read, as sequenced, that no hit covers.
func (e *Engine) listBlanks(set *hit.Set) []proof.Span {
	e.blanks = append(e.blanks[:0], proof.Span{Start: set.Length, End: set.Length})
	for i := range set.Hits {
		from, to := set.Hits[i].Span(set.Length)
		e.blanks = append(e.blanks, proof.Span{Start: from, End: to})
	}
	slices.SortFunc(e.blanks, func(x, y proof.Span) int { return int(x.Start - y.Start) })
	blanks, covered := e.blanks[:0], int32(0)
	for _, span := range e.blanks {
		if span.Start-covered >= limits.LeastBlank {
			blanks = append(blanks, proof.Span{Start: covered, End: span.Start})
		}
		covered = max(covered, span.End)
	}
	return blanks
}
