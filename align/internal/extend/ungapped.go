package extend

import (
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
	// chained says that a chain's alignment stands for it.
	chained bool
}

// ungapped makes candidates.
type ungapped struct {
	seeder  *seed.Seeder
	scoring hit.Scoring
}

// extend makes the candidate of a diagonal.
func (u *ungapped) extend(c *candidate, track dna.Track, d *seed.Diagonal) {
	t, s := &u.seeder.Ledgers[track], &u.scoring
	length, mask := t.Len(), u.seeder.Mask(t, d)
	from, to, score := 0, length, s.Match*length-s.Swing()*int(d.Mismatches)
	// No clip pays if the matches at each end are worth all the mismatches.
	if cost := s.Mismatch * int(d.Mismatches); cost > 0 && !cleanEnds(mask, length, max(1, (cost-s.Clip+s.Match-1)/s.Match)) {
		segment := &u.seeder.Text.Segments[d.Segment]
		first, end := max(0, segment.Start-d.Start), min(length, segment.End-d.Start)
		middle := min(max(int(d.Seed.Start+d.Seed.End)/2, first), end)
		var left, right int
		from, left = extendLeft(mask, middle, first, s)
		to, right = extendRight(mask, middle, end, length, s)
		score = left + right
	}
	*c = candidate{mismatches: mask, Hit: hit.Hit{
		Start: d.Start + from, End: d.Start + to, From: int32(from), To: int32(to), Segment: d.Segment, Strand: track.Strand(),
	}}
	s.Rate(&c.Hit, score, length)
}

// extendUnseeded makes the candidate of a diagonal that has no seed, and returns what stood in for one.
func (u *ungapped) extendUnseeded(c *candidate, track dna.Track, segment, start int) proof.Span {
	t := &u.seeder.Ledgers[track]
	d := u.seeder.Compare(t, segment, start, proof.Span{})
	d.Seed = cleanestStretch(u.seeder.Mask(t, &d), t.Len())
	u.extend(c, track, &d)
	return d.Seed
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

// extendRight returns where an extension from middle ends, at the latest at end, and its score.
func extendRight(mask dna.Mask, middle, end, length int, s *hit.Scoring) (to, best int) {
	to = middle
	for at, score := middle, 0; score >= best-limits.DropMismatches*s.Swing(); at, score = at+1, score-s.Mismatch {
		next := mask.Next(at, end)
		score, at = score+s.Match*(next-at), next
		if score > best || at == length && score+s.Clip >= best {
			to, best = at, score
		}
		if at == end {
			break
		}
	}
	return to, best
}

// extendLeft mirrors extendRight.
func extendLeft(mask dna.Mask, middle, first int, s *hit.Scoring) (from, best int) {
	from = middle
	for at, score := middle, 0; score >= best-limits.DropMismatches*s.Swing(); at, score = at-1, score-s.Mismatch {
		previous := mask.CleanFrom(first, at)
		score, at = score+s.Match*(at-previous), previous
		if score > best || at == 0 && score+s.Clip >= best {
			from, best = at, score
		}
		if at == first {
			break
		}
	}
	return from, best
}
