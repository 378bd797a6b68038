package hit

import (
	"math/bits"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/dna"
)

// The Flaws of a long read's hit cover only its own stretch of the query. They have two words for each
// 64 bases, from the word that holds From on: the mismatches, and those of them that have an N.

// FlawWords returns the length of a long hit's Flaws.
func (h *Hit) FlawWords() int { return 2 * (int(h.To-1)>>6 - int(h.From)>>6 + 1) }

// FlawsAt returns a long hit's two words for one of the query's.
func (h *Hit) FlawsAt(word int) []uint64 { return h.Flaws[2*(word-int(h.From)>>6):][:2] }

// After the first cheapAfter bases of a long read's gap, each further base costs only 1/cheapShare of the usual price.
// Otherwise a structural variant would outweigh the read.
const cheapAfter, cheapShare = 100, 32

// LongGap is Gap for a long read.
func (s *Scoring) LongGap(length int) int {
	return s.Gap(min(length, cheapAfter)) + s.GapExtend*max(length-cheapAfter, 0)/cheapShare
}

// RateLong is Rate for a long hit, by its CIGAR and its flaws.
func (s *Scoring) RateLong(h *Hit, length int) {
	score := 0
	for _, op := range h.Cigar {
		if op.Type() == hts.CigarMatch {
			score += s.Match * op.Len()
		} else {
			score -= s.LongGap(op.Len())
		}
	}
	for word := int(h.From) >> 6; word<<6 < int(h.To); word++ {
		flaws, own := h.FlawsAt(word), dna.Span(max(int(h.From)-word<<6, 0), int(h.To)-word<<6)
		score -= s.MismatchLoss()*bits.OnesCount64(flaws[0]&own) - (s.Mismatch-s.Unknown)*bits.OnesCount64(flaws[1]&own)
	}
	s.Rate(h, score, length)
}

// Within returns what a long hit has within a stretch of a read of some length, counted as it was sequenced.
// That starts and ends with a match. If there is none, it has no bases.
func (h *Hit) Within(from, to, length int32, s *Scoring) Hit {
	if h.Strand == dna.Reverse {
		from, to = length-to, length-from
	}
	if from <= h.From && h.To <= to {
		return *h
	}
	flawed := func(at int) bool { return h.FlawsAt(at >> 6)[0]>>(at&63)&1 != 0 }
	part := Hit{Segment: h.Segment, Strand: h.Strand, Support: h.Support, Net: NoNet}
	for run := range h.Runs() {
		first, end := max(run.From, int(from)), min(run.To, int(to))
		for first < end && part.Cigar == nil && flawed(first) {
			first++
		}
		for last := end == int(to); last && first < end && flawed(end-1); {
			end--
		}
		switch {
		case first >= end:
			continue
		case part.Cigar == nil:
			part.From, part.Start = int32(first), run.Diagonal+first
		default:
			part.Cigar = AppendOp(part.Cigar, hts.CigarInsertion, first-int(part.To))
			part.Cigar = AppendOp(part.Cigar, hts.CigarDeletion, run.Diagonal+first-part.End)
		}
		part.Cigar, part.To, part.End = AppendOp(part.Cigar, hts.CigarMatch, end-first), int32(end), run.Diagonal+end
	}
	if part.Cigar != nil {
		part.Flaws = h.Flaws[2*(part.From>>6-h.From>>6):]
		s.RateLong(&part, int(length))
	}
	return part
}
