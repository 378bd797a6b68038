package hit

// Scoring holds the reward for a match and the costs of the rest. A pair of
// bases with an N on either side costs Unknown, which is at most Mismatch.
type Scoring struct {
	Match, Mismatch, Unknown, GapOpen, GapExtend, Clip int
}

// Gap returns the cost of a gap of so many bases.
func (s *Scoring) Gap(length int) int { return s.GapOpen + length*s.GapExtend }

// MismatchLoss is what one mismatch loses against a match.
func (s *Scoring) MismatchLoss() int { return s.Match + s.Mismatch }

// Rate gives a hit of a query of some length its score, and the net score that follows.
func (s *Scoring) Rate(h *Hit, score, length int) {
	h.Score, h.Net = int32(score), int32(score-s.Clip*(min(int(h.From), 1)+min(length-int(h.To), 1)))
}

// BreakLoss returns the least that an alignment loses for each of some disjoint stretches of the
// query that it does not match whole, if no N is involved and each stretch is worth that much.
func (s *Scoring) BreakLoss(wholeRead bool) int {
	loss := min(s.MismatchLoss(), s.Gap(1), (s.Gap(2)+2*s.Match)/2) // an insertion of two bases can break two
	if !wholeRead {
		loss = min(loss, s.Match+s.Clip)
	}
	return loss
}
