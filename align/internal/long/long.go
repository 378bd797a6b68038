// Package long aligns long accurate reads and contigs.
//
// Such a read needs few seeds. It goes through four steps:
//
//  1. A piece every hundred bases is lengthened until it is rare, and located. Each occurrence is an anchor (anchors.go).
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
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
)

// Shortest is the length from which a read is long.
const Shortest = 1000

// A pass is one way to seed.
type pass struct {
	// stride is the distance between pieces, and rows the most that are located of one.
	stride, rows int
	// sampled locates that many of a more frequent piece too.
	sampled bool
}

// limits holds the fitted constants. To fit one again, change it and run "make compare BENCH=hifi":
// take the cheapest value at which the aligned bases and the right reads stay level.
var limits = struct {
	// Sparse is for the whole read, and Dense for what that leaves, if it has LeastBlank bases.
	Sparse, Dense pass
	LeastBlank    int32
	// PieceMargin is how many bases past the specific length a piece has at least, and LongestPiece at most.
	PieceMargin, LongestPiece int32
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
	PieceMargin: 3, LongestPiece: 80, LongestGap: 10_000, LongestStep: 20_000, LookBack: 48, RivalPercent: 60, MostRivals: 6,
	LargeGap: 8, Tangle: 400, MostCells: 40 << 20, DropMismatches: 80, CheapAfter: 100, CheapShare: 32,
}

// Options say which hits are wanted.
type Options struct {
	Scoring hit.Scoring
	// WholeRead forbids clips.
	WholeRead bool
	// Rivals is how many hits beyond the best are wanted for each part.
	Rivals int
	// Alts keeps a hit on an ALT contig from ruling out worse ones on the primary assembly.
	Alts bool
}

// An Aligner finds the hits of one read at a time, for one goroutine.
type Aligner struct {
	options Options
	finder  anchorFinder
	chainer chainer
	pather  pather
	claims  []claim
	blanks  []proof.Span
}

// New returns an Aligner of a genome.
func New(text *genome.Reader, options Options) *Aligner {
	return &Aligner{options: options, finder: newAnchorFinder(text), pather: pather{text: text, scoring: options.Scoring, wholeRead: options.WholeRead}}
}

// A Read is what Align needs of one. A strand that is not to be searched has no query.
type Read struct {
	Codes   []byte
	Queries [2]*dna.Query
	// Hash picks the rows of a frequent piece.
	Hash uint64
}

// Align adds a read's hits to its empty set. They are valid until the next call. In a collection
// it also returns the genomes that share the most pieces with the read; the hits lie in the first.
func (a *Aligner) Align(set *hit.Set, read *Read) (holders []uint64) {
	a.pather.reset()
	a.finder.holders = a.finder.holders[:0]
	a.search(set, read, limits.Sparse, proof.Span{End: set.Length})
	for _, blank := range a.listBlanks(set) {
		a.search(set, read, limits.Dense, blank)
	}
	return a.finder.holders
}

func (a *Aligner) search(set *hit.Set, read *Read, p pass, span proof.Span) {
	anchors := a.finder.find(read, p, span, len(set.Hits) == 0)
	a.claims = a.claims[:0]
	for _, c := range a.chainer.find(anchors, p.stride) {
		if !a.worthAligning(&c, set.Length) {
			continue
		}
		a.pather.align(read.Queries[c.strand], c, func(h *hit.Hit, anchors int) {
			if h.Score >= set.MinScore && set.Improves(h) {
				from, to := h.Span(set.Length)
				set.Drop(h)
				if set.Hits = append(set.Hits, *h); !a.options.Alts || !a.pather.text.OnAlt(h.Segment) {
					a.claims = append(a.claims, claim{from: from, to: to, anchors: anchors})
				}
			}
		})
	}
}

// A claim is the stretch of the read that a hit covers, with how many anchors, and how many rivals have been tried for it.
type claim struct {
	from, to        int32
	anchors, rivals int
}

// worthAligning says whether a chain lies mostly where no hit does yet, or has nearly as many anchors as the hit there.
func (a *Aligner) worthAligning(c *chain, length int32) bool {
	from, to := c.span(length)
	for i := range a.claims {
		if first := &a.claims[i]; 2*(min(to, first.to)-max(from, first.from)) > to-from {
			if 100*len(c.anchors) < limits.RivalPercent*first.anchors || first.rivals >= max(limits.MostRivals, a.options.Rivals) {
				return false
			}
			first.rivals++
			break
		}
	}
	return true
}

// listBlanks returns the stretches of a read, as sequenced, that no hit covers.
func (a *Aligner) listBlanks(set *hit.Set) []proof.Span {
	a.blanks = append(a.blanks[:0], proof.Span{Start: set.Length, End: set.Length})
	for i := range set.Hits {
		from, to := set.Hits[i].Span(set.Length)
		a.blanks = append(a.blanks, proof.Span{Start: from, End: to})
	}
	slices.SortFunc(a.blanks, func(x, y proof.Span) int { return int(x.Start - y.Start) })
	blanks, covered := a.blanks[:0], int32(0)
	for _, span := range a.blanks {
		if span.Start-covered >= limits.LeastBlank {
			blanks = append(blanks, proof.Span{Start: covered, End: span.Start})
		}
		covered = max(covered, span.End)
	}
	return blanks
}
