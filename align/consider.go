package align

import (
	"math/bits"

	hts "github.com/biogo/hts/sam"
)

// mostGappedBases is a read's length times the lone candidates that it may align with gaps.
const mostGappedBases = 400_000

// consider keeps a candidate that meets a demand, and queues its gapped
// alignment if that might do better and meet it.
func (e *adaptive) consider(read int, c *candidate, d demand) {
	state, s := &e.states[read], &e.options.Scoring
	// A wider band prices an overhang as mismatches, and so prefers a gap further in.
	if clip := e.clipMaySave(&c.hit, state, d); clip || e.gapped.wholeRead && e.hangsOver(c, state) {
		center := c.firstDiagonal()
		e.queueGapped(band{track: int32(2*read) + int32(c.strand), segment: c.segment, first: center, center: center, last: center, demand: d, freeClips: clip})
	}
	ungapped := c.rank
	if e.gapped.wholeRead && c.to-c.from < state.length {
		ungapped = noRank
	}
	loss := s.Match*int(state.length) - int(max(d.rank, ungapped+1, d.score-int32(2*s.Clip)))
	// A chain's band holds its members' alignments. An unclipped hit is the best on its own diagonal.
	if !c.chained && (loss >= s.gap(1) || ungapped == noRank && loss >= 0) {
		e.considerGaps(read, c, d, loss)
	}
	if ungapped >= max(d.rank, noRank+1) && c.score >= d.score {
		c.flaws = c.mismatches
		if c.to-c.from < state.length {
			c.flaws = e.gapped.masks.Copy(c.flaws)
			c.flaws.Mark(0, int(c.from))
			c.flaws.Mark(int(c.to), int(state.length))
		}
		*e.hits.Extend(&state.hits) = c.hit
	}
}

func (e *adaptive) hangsOver(c *candidate, state *readState) bool {
	segment := &e.seeder.Text.Segments[c.segment]
	return c.firstDiagonal() < segment.Start || c.firstDiagonal()+int(state.length) > segment.End
}

// clipMaySave says that a hit falls short of the minimum score, perhaps only
// because it runs through mismatches to spare a clip.
func (e *adaptive) clipMaySave(h *hit, state *readState, d demand) bool {
	wholeEnds := 2 - min(h.from, 1) - min(state.length-h.to, 1)
	return h.score < d.score && h.score+wholeEnds*int32(e.options.Scoring.Clip) >= d.score && h.rank >= d.rank && !e.gapped.wholeRead
}

// considerGaps queues a candidate's gapped alignment, unless its blocks show
// that none loses as little as loss, or suggest that none meets the demand.
func (e *adaptive) considerGaps(read int, c *candidate, d demand, loss int) {
	track := 2*read + int(c.strand)
	reach, limit := e.reachFor(loss), loss/e.blockLoss
	survey := e.surveyBlocks(c, e.seeder.Tracks[track].Query, reach, limit)
	if survey.broken > limit {
		return
	}
	state := &e.states[read]
	// A long read in a repeat can afford only its most promising candidates.
	tooDear := state.gappedBases > mostGappedBases/2 && c.rank < d.rank || state.gappedBases > mostGappedBases
	if tooDear || int32(survey.hope) < max(d.rank, d.score) {
		state.radius = min(state.radius, int32(survey.broken-1))
		return
	}
	state.gappedBases += state.length
	// The band takes in the diagonals on which blocks match, and a margin for the gaps that no block shows.
	margin := int(max(10, state.length/16))
	if margin < reach {
		state.radius = min(state.radius, int32(margin))
	}
	shifts, center := survey.shifts|1<<reach, c.firstDiagonal()
	first, last := max(bits.TrailingZeros64(shifts)-margin, 0), min(bits.Len64(shifts)-1+margin, 2*reach)
	e.queueGapped(band{track: int32(track), segment: c.segment, first: center - reach + first, center: center, last: center - reach + last, demand: d})
}

func (e *adaptive) queueGapped(b band) {
	query := e.seeder.Tracks[b.track].Query
	job := e.gapped.add(query, b)
	if segment := &e.seeder.Text.Segments[b.segment]; !e.gapped.wholeRead || b.inside {
		job.EarlyStarts, job.LateEnds = max(segment.Start-b.first, 0), max(b.last+query.Len()-segment.End, 0)
	}
	switch {
	case e.gapped.wholeRead:
		job.Bonus = e.options.Scoring.Match*query.Len() + 1 // more than a clip can save a hit that scores
	case !b.freeClips:
		job.Bonus = e.options.Scoring.Clip
	}
}

// solveGapped computes the queued alignments, and keeps the best of each place.
func (e *adaptive) solveGapped() {
	e.gapped.solve(e.keepGapped)
	for _, b := range e.retries {
		e.queueGapped(b)
	}
	e.retries = e.retries[:0]
	e.gapped.solve(e.keepGapped)
}

func (e *adaptive) keepGapped(_ int, b *band, h *hit) {
	state := &e.states[b.track/2]
	if !b.freeClips && e.clipMaySave(h, state, b.demand) {
		b.freeClips = true
		e.retries = append(e.retries, *b)
	}
	if n := len(h.cigar); !b.inside && n > 0 && (h.cigar[0].Type() == hts.CigarInsertion || h.cigar[n-1].Type() == hts.CigarInsertion) {
		b.inside = true // the overhang was priced as mismatches
		e.retries = append(e.retries, *b)
	}
	if h.rank < b.demand.rank || h.score < b.demand.score || state.hasPlace(h, h.rank) {
		return
	}
	kept := state.hits[:0]
	for i := range state.hits {
		if !state.hits[i].samePlace(h) {
			kept = append(kept, state.hits[i])
		}
	}
	state.hits, state.mayRepeat = kept, true
	*e.hits.Extend(&state.hits) = *h
}
