package align

// seekFlanks adds candidates beside the best partial ones. The rest of the read may
// lie over a gap too long for a lone candidate's band, and in a repeat it gives no seed.
func (e *adaptive) seekFlanks(read int) {
	const mostWindows = 16
	state, s := &e.states[read], &e.options.Scoring
	inRepeat := func(track int) bool { return e.seeder.Tracks[track].Repetitive || len(e.seeder.Tracks[track].Open) > 0 }
	if !inRepeat(2*read) && !inRepeat(2*read+1) {
		return
	}
	best := hit{rank: noRank}
	if state.best >= 0 {
		best = state.hits[state.best]
	}
	for i := range e.candidates {
		if e.candidates[i].rank > best.rank {
			best = e.candidates[i].hit
		}
	}
	for i, seeded, windows := 0, len(e.candidates), 0; i < seeded && windows < mostWindows; i++ {
		c := &e.candidates[i]
		track, flank := 2*read+int(c.strand), int(max(c.from, state.length-c.to))
		beaten := int(best.rank-c.rank) > rivalMismatches*s.swing() && best.competes(&c.hit, int(state.length))
		if s.Match*flank+s.Clip <= s.gap(maxReach+1) || beaten || !inRepeat(track) {
			continue
		}
		e.seekBeside(track, c.hit)
		windows++
	}
}

// seekBeside adds the diagonals, beyond a hit's reach, that hold enough of the rest of the query to pay for their gap.
func (e *adaptive) seekBeside(track int, h hit) {
	s, segment, center := &e.options.Scoring, int(h.segment), h.firstDiagonal()
	for _, start := range e.vote(window{track, segment, center - longestGap, center + longestGap}) {
		shift := max(start-center, center-start)
		if shift <= maxReach {
			continue
		}
		var flank candidate
		through := e.extendVoted(&flank, track, segment, start)
		overlap := max(min(flank.to, h.to)-max(flank.from, h.from), 0)
		if int(flank.score)-s.Match*int(overlap)+s.Clip > s.gap(shift) && e.seeder.Add(track, segment, start, through) {
			e.candidates = append(e.candidates, flank)
			e.states[track/2].examined[track&1]++
		}
	}
}
