package extend

import (
	"math/bits"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A candidate is a diagonal with the best ungapped hit through its seed.
type candidate struct {
	hit.Hit
	// mismatches is the diagonal's mask.
	mismatches dna.Mask
	// unknown marks those of the mismatches that have an N on either side. It is nil if there are none.
	unknown dna.Mask
	// surroundings is that of seed.State, or nil.
	surroundings []dna.Word
	// leaderNet is what it is measured against.
	leaderNet int32
	// chained says that a chain's alignment stands for it.
	chained bool
	// rival says that the read has a hit of the same place already.
	rival bool
}

// ungapped makes candidates.
type ungapped struct {
	seeder  *seed.Seeder
	scoring hit.Scoring
}

// extend makes the candidate of a diagonal.
func (u *ungapped) extend(c *candidate, readStrand dna.ReadStrand, d *seed.Diagonal) {
	t, s := &u.seeder.States[readStrand], &u.scoring
	length, mask, unknown := t.Len(), u.seeder.Mask(t, d), u.seeder.Unknown(t, d)
	from, to, score := 0, length, s.Match*length-s.MismatchLoss()*int(d.Mismatches)
	// No clip pays if the matches at each end are worth all the mismatches.
	cost := s.Mismatch * int(d.Mismatches)
	if unknown != nil || cost > 0 && !cleanEnds(mask, length, max(1, (cost-s.Clip+s.Match-1)/s.Match)) {
		segment := &u.seeder.Text.Segments[d.Segment]
		first, end := max(0, segment.Start-d.Start), min(length, segment.End-d.Start)
		middle := min(max(int(d.Seed.Start+d.Seed.End)/2, first), end)
		var left, right int
		from, left = extendLeft(mask, unknown, middle, first, s)
		to, right = extendRight(mask, unknown, middle, end, length, s)
		score = left + right
	}
	*c = candidate{leaderNet: hit.NoNet, mismatches: mask, unknown: unknown, Hit: hit.Hit{
		Start: d.Start + from, End: d.Start + to, From: int32(from), To: int32(to),
		Segment: d.Segment, Strand: readStrand.Strand(), Conversion: t.Conversion,
	}}
	s.Rate(&c.Hit, score, length)
}

// extendUnseeded makes the candidate of a diagonal that has no seed, and gives the diagonal what stood in for one.
func (u *ungapped) extendUnseeded(c *candidate, readStrand dna.ReadStrand, d *seed.Diagonal) {
	t := &u.seeder.States[readStrand]
	d.Seed = cleanestStretch(u.seeder.Mask(t, d), t.Len())
	u.extend(c, readStrand, d)
}

// cleanBlocks counts the whole blocks without a mismatch.
func cleanBlocks(mask dna.Mask, length int) (count int) {
	for word, mismatches := range mask {
		count += bits.OnesCount64(^anyInBlock(mismatches) &^ lowBits & dna.Span(0, length-64*word))
	}
	return count
}

// cleanestStretch returns the longest run of whole blocks without a mismatch.
func cleanestStretch(mask dna.Mask, length int) (longest proof.Span) {
	start := int32(0)
	for i, mismatches := range mem.Cast[byte](mask)[:length/dna.BlockBases] {
		end := int32(i+1) * dna.BlockBases
		if mismatches != 0 {
			start = end
		} else if int(end-start) > longest.Len() {
			longest = proof.Span{Start: start, End: end}
		}
	}
	return longest
}

func cleanEnds(mask dna.Mask, length, bases int) bool {
	return bases < length && mask.Clean(0, bases) && mask.Clean(length-bases, length)
}

// costAt returns what the flaw at a base costs, and how much of that counts towards giving up: an N is no evidence.
func costAt(unknown dna.Mask, at int, s *hit.Scoring) (cost, excused int) {
	if unknown != nil && unknown.Has(at) {
		return s.Unknown, s.Unknown
	}
	return s.Mismatch, 0
}

// extendRight returns where an extension from middle ends, at the latest at end, and its score.
func extendRight(mask, unknown dna.Mask, middle, end, length int, s *hit.Scoring) (to, best int) {
	to = middle
	// Up to base i the score is match*i less spent.
	match, spent, drop := s.Match, s.Match*middle, dropMismatches*s.MismatchLoss()
words:
	for word := middle >> 6; word<<6 < end; word++ {
		for flaws := mask.From(word, middle); flaws != 0; flaws &= flaws - 1 {
			at := word<<6 + bits.TrailingZeros64(flaws)
			if at >= end {
				break words
			}
			score := match*at - spent
			if score > best {
				to, best = at, score
			}
			cost, excused := costAt(unknown, at, s)
			spent, drop = spent+match+cost, drop+excused
			if score-cost < best-drop {
				return to, best
			}
		}
	}
	if score := match*end - spent; score > best || end == length && score+s.Clip >= best {
		return end, score
	}
	return to, best
}

// extendLeft mirrors extendRight.
func extendLeft(mask, unknown dna.Mask, middle, first int, s *hit.Scoring) (from, best int) {
	from = middle
	// From base i on the score is left less match*i.
	match, left, drop := s.Match, s.Match*middle, dropMismatches*s.MismatchLoss()
words:
	for end := middle; end > first; end = (end - 1) &^ 63 {
		for flaws := bits.Reverse64(mask[(end-1)>>6] << (-end & 63)); flaws != 0; flaws &= flaws - 1 {
			at := end - bits.TrailingZeros64(flaws)
			if at <= first {
				break words
			}
			score := left - match*at
			if score > best {
				from, best = at, score
			}
			cost, excused := costAt(unknown, at-1, s)
			left, drop = left-match-cost, drop+excused
			if score-cost < best-drop {
				return from, best
			}
		}
	}
	if score := left - match*first; score > best || first == 0 && score+s.Clip >= best {
		return first, score
	}
	return from, best
}
