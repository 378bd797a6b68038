package judge

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

// BWASeed is bwa's usual seed length.
const BWASeed = 19

// BWA holds the rules in which bwa mem differs, as package align describes them.
type BWA struct {
	SeedLength, Unpaired int
}

// Minimap2 holds the rules in which that program differs, as package align describes them.
type Minimap2 struct {
	LongGap          struct{ Open, Extend int }
	SecondaryShare   float64
	LongestGap, Drop int
}

// bwa lists a rival in XA if it has over listedPercent of a hit's score, and under -a as a record if it has secondaryPercent.
const listedPercent, secondaryPercent = 80, 50

// LeastRival returns the least net score at which a rival of a hit is sought with gaps, and that at which it is kept if it needs none.
func (o *Options) LeastRival(net int32) (gapped, ungapped int32) {
	// Further behind, a rival has no bearing on MAPQ.
	const rivalMismatches = 3
	least := net - int32(rivalMismatches*o.Scoring.MismatchLoss())
	if o.BWA == nil || net <= 0 {
		return least, least
	}
	clips := 2 * int32(o.Scoring.Clip)
	return min(least, net*listedPercent/100-clips), min(least, net*secondaryPercent/100-clips)
}

// ListedMismatches returns how many a rival in XA can have, beside a hit of some score.
func (o *Options) ListedMismatches(score int32) int {
	return int(score) * (100 - listedPercent) / (100 * o.Scoring.MismatchLoss())
}

// ExactMatch returns how long a one a hit must have, unless it is found beside a mate.
func (o *Options) ExactMatch() int {
	if o.BWA == nil || o.BWA.SeedLength <= BWASeed { // a hit with none so long is one that bwa would miss by chance
		return 0
	}
	return o.BWA.SeedLength
}

// reportedScore returns the score of a hit as it is written. bwa's is that of the best stretch, which an end that spares a clip may lower.
func (j *Judge) reportedScore(r *Read, h *hit.Hit) int32 {
	switch {
	case j.Minimap2 != nil:
		return j.twoPieceScore(r, h)
	case j.BWA == nil || r.Long || h.Score == h.Bases()*int32(j.Scoring.Match):
		return h.Score
	}
	s, codes := &j.Scoring, r.StrandFor(h.Strand, h.Conversion).Query.Codes
	sum, best, last := 0, int(h.Score), hit.Run{Diagonal: h.FirstDiagonal()}
	for run := range h.Runs() {
		at := run.From
		if shift := run.Diagonal - last.Diagonal; shift != 0 {
			sum = max(sum-s.Gap(max(shift, -shift)), 0)
		}
		if run.Diagonal > last.Diagonal { // the base after a deletion is marked whether it matches or not
			sum, at = sum+s.Match, at+1
		}
		for ; at <= run.To; at++ {
			flaw := h.Flaws.Next(at, run.To)
			sum, at = sum+s.Match*(flaw-at), flaw
			best = max(best, sum)
			if at < run.To && codes[at] == dna.Other {
				sum = max(sum-s.Unknown, 0)
			} else if at < run.To {
				sum = max(sum-s.Mismatch, 0)
			}
		}
		last = run
	}
	return int32(best)
}

// twoPieceScore returns a hit's score with the gaps at minimap2's prices.
func (j *Judge) twoPieceScore(r *Read, h *hit.Hit) int32 {
	score, s, long := int(h.Score), &j.Scoring, j.Minimap2.LongGap
	for _, op := range h.Cigar {
		if op.Type() == hts.CigarMatch {
			continue
		}
		paid := s.Gap(op.Len())
		if r.Long {
			s = &j.LongScoring
			paid = s.LongGap(op.Len())
		}
		score += paid - min(s.Gap(op.Len()), long.Open+op.Len()*long.Extend)
	}
	return int32(score)
}

// dropWeakerParts removes the pairings in which a mate is not placed by the best part of it.
func dropWeakerParts(pairings []Pairing, first, second *Read) []Pairing {
	weaker := func(r *Read, number int32) bool {
		h := &r.Hits[number]
		return r.Best >= 0 && h.Net < r.BestNet() && !h.Competes(&r.Hits[r.Best], r.Length)
	}
	return slices.DeleteFunc(pairings, func(p Pairing) bool { return weaker(first, p.hits[0]) || weaker(second, p.hits[1]) })
}

// secondaries returns how many of the hits after a read's parts in j.order are reported.
func (j *Judge) secondaries(r *Read, parts int) int {
	count := min(len(j.order)-parts, j.Report-1)
	share := secondaryPercent / 100.0
	switch {
	case j.Minimap2 != nil:
		share = j.Minimap2.SecondaryShare
	case j.BWA == nil:
		return count
	case r.Fit == Proper && parts == 1:
		return 0
	}
	rest := slices.DeleteFunc(j.order[parts:], func(number int32) bool {
		h := &r.Hits[number]
		return !j.anyPart(r, h, j.order[:parts], func(part *hit.Hit) bool { return float64(h.Score) >= share*float64(part.Score) })
	})
	return min(count, len(rest))
}

// scoreReported gives a read's reported hits their scores as they are written.
func (j *Judge) scoreReported(v *Selection, r *Read) {
	for i := range v.Hits {
		reported := &v.Hits[i]
		reported.Score = j.reportedScore(r, reported.Hit)
		if reported.Rival != nil {
			reported.RivalScore = j.reportedScore(r, reported.Rival)
		}
		for k := 0; k < len(r.Hits) && j.BWA != nil && j.Alts; k++ {
			if h := &r.Hits[k]; j.outshines(h, reported.Hit) && h.Competes(reported.Hit, r.Length) {
				reported.AltScore = max(reported.AltScore, j.reportedScore(r, h))
			}
		}
	}
}
