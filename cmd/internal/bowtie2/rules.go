// Package bowtie2 holds fmalign's results to bowtie2's rules: which alignments are valid and what
// they score (score.go), which pairs are concordant, and how all this is counted (summary.go).
package bowtie2

import (
	"cmp"
	"slices"
	"sync"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// Rules are bowtie2's options, and the counts of a run under them.
type Rules struct {
	Local bool
	Scoring
	// MinScore and MostUnknown are the zero value for bowtie2's defaults.
	MinScore, MostUnknown                                 Function
	MinInsert                                             int
	NoMixed, NoDiscordant, Dovetail, NoContain, NoOverlap bool
	// KeepTags keeps those of an unaligned BAM.
	KeepTags bool

	facing    bool
	maxInsert int
	// swing is what a mismatch loses in the search's scores.
	swing int

	mu     sync.Mutex
	counts counts
}

// Defaults returns the rules of a bare command line.
func Defaults() *Rules {
	return &Rules{Scoring: Scoring{Match: 2, Mismatch: 6, LeastMismatch: 2, Unknown: 1, Deletion: Gap{5, 3}, Insertion: Gap{5, 3}}}
}

// Settle completes the rules, and sets a search that finds what they accept. Its
// penalties are fmalign's own, changed in proportion where bowtie2's are.
func (r *Rules) Settle(o *align.Options) {
	const dearest, leastMatches = 1000, 20
	r.MostUnknown = cmp.Or(r.MostUnknown, Function{'L', 0, 0.15})
	o.MinScore = leastMatches
	if r.Local {
		r.MinScore = cmp.Or(r.MinScore, Function{'G', 20, 8})
	} else {
		o.Mode, o.MinScore, r.Match, r.MinScore = align.EndToEnd, leastMatches/2, 0, cmp.Or(r.MinScore, Function{'L', -0.6, -0.6})
	}
	s, usual := &o.Scoring, &Defaults().Scoring
	s.Mismatch = min(max(s.Mismatch*r.Mismatch/usual.Mismatch, 1), dearest)
	s.GapOpen = min(s.GapOpen*min(r.Deletion.Open, r.Insertion.Open)/usual.Deletion.Open, dearest)
	s.GapExtend = min(max(s.GapExtend*min(r.Deletion.Extend, r.Insertion.Extend)/usual.Deletion.Extend, 1), dearest)
	r.facing, r.maxInsert, r.swing = o.Orientation == align.FR, o.MaxInsert, s.Match+s.Mismatch
}

// NewReviser returns a function that applies the rules to batches, for one goroutine.
func (r *Rules) NewReviser() func(reads []seqio.Read, results []align.Result) {
	var tags []byte
	return func(reads []seqio.Read, results []align.Result) {
		var sum counts
		tags = tags[:0]
		for first := 0; first < len(reads); first += 1 + int(reads[first].Mate) {
			end := first + 1 + int(reads[first].Mate)
			kind := r.revise(reads[first:end], results[first:end])
			sum.count(kind, results[first:end])
			for i := first; i < end; i++ {
				start := len(tags)
				tags = append(append(append(tags, "YTZ"...), kind...), 0)
				if r.KeepTags {
					tags = append(tags, reads[i].Tags...)
				}
				reads[i].Tags = tags[start:]
			}
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		r.counts.add(&sum)
	}
}

// The values of the tag YT.
const single, concordant, discordant, unpaired = "UU", "CP", "DP", "UP"

func (r *Rules) revise(reads []seqio.Read, results []align.Result) (kind string) {
	for i := range reads {
		results[i].Alignments = r.keepValid(results[i].Alignments, &reads[i])
	}
	if len(reads) == 1 {
		return single
	}
	first, second := results[0].Alignments, results[1].Alignments
	r.pairUp(first, second)
	r.pairUp(second, first)
	switch {
	case Concordant(&results[0]):
		return concordant
	case !r.NoDiscordant && placesOf(first) == 1 && placesOf(second) == 1:
		return discordant
	case r.NoMixed:
		results[0].Alignments, results[1].Alignments = nil, nil
	}
	return unpaired
}

// keepValid gives hits bowtie2's scores, and drops those that it would not report.
func (r *Rules) keepValid(hits []align.Alignment, read *seqio.Read) []align.Alignment {
	kept, least := hits[:0], r.MinScore.at(len(read.Seq))
	for _, a := range hits {
		score, unknown := r.score(&a, read)
		if score < least || unknown > r.MostUnknown.at(len(read.Seq)) || a.Flags&hts.Supplementary != 0 {
			continue
		}
		// The rival is not spelled out, so it is taken to differ by mismatches.
		a.RivalScore, a.Score = score-(a.Score-a.RivalScore)*(r.Match+r.Mismatch)/r.swing, score
		a.HasRival = a.HasRival && a.RivalScore >= least
		if len(kept) == 0 {
			a.Flags &^= hts.Secondary
		}
		kept = append(kept, a)
	}
	return kept
}

// pairUp points each hit at a concordant partner, if it has one. A primary goes only with the mate's primary.
func (r *Rules) pairUp(hits, mates []align.Alignment) {
	for i := range hits {
		a, candidates := &hits[i], mates
		if i == 0 {
			candidates = mates[:min(len(mates), 1)]
		}
		partner := -1
		if a.Flags&hts.ProperPair != 0 {
			partner = slices.IndexFunc(candidates, func(b align.Alignment) bool { return r.concord(a, &b) })
		}
		a.Mate = max(partner, 0)
		if partner < 0 {
			a.Flags &^= hts.ProperPair
		}
	}
}

// concord applies the conditions that the search has not.
func (r *Rules) concord(a, b *align.Alignment) bool {
	if a.Flags&hts.Reverse != 0 {
		a, b = b, a
	}
	span, overlap := max(a.End, b.End)-min(a.Start, b.Start), min(a.End, b.End)-max(a.Start, b.Start)
	dovetailed := r.facing && (b.Start < a.Start || b.End < a.End)
	return a.Contig == b.Contig && span >= r.MinInsert && span <= r.maxInsert && (r.Dovetail || !dovetailed) &&
		(!r.NoOverlap || overlap <= 0) && (!r.NoContain || overlap < min(a.End-a.Start, b.End-b.Start))
}

// Concordant says whether a mate's pair is, once the rules have been applied.
func Concordant(result *align.Result) bool {
	return len(result.Alignments) > 0 && result.Alignments[0].Flags&hts.ProperPair != 0
}

// placesOf returns 0, 1, or 2 for a read with more valid alignments.
func placesOf(hits []align.Alignment) int {
	if len(hits) > 0 && hits[0].HasRival {
		return 2
	}
	return min(len(hits), 2)
}
