package hit

// Scoring holds the reward for a match and the costs of the rest.
type Scoring struct {
	Match, Mismatch, GapOpen, GapExtend, Clip int
}

// Gap returns the cost of a gap of so many bases.
func (s *Scoring) Gap(length int) int { return s.GapOpen + length*s.GapExtend }

// Swing is what one mismatch loses against a match.
func (s *Scoring) Swing() int { return s.Match + s.Mismatch }

// Rate gives a hit of a query of some length its score, and the net score that follows.
func (s *Scoring) Rate(h *Hit, score, length int) {
	h.Score, h.Net = int32(score), int32(score-s.Clip*(min(int(h.From), 1)+min(length-int(h.To), 1)))
}
