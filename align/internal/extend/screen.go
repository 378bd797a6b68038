package extend

import (
	"math/bits"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

// sift screens a read's candidates and their chains, each against the best for its part of the read.
func (e *Extender) sift(read int, least hit.Demand) {
	set := e.Found[read]
	if len(e.candidates) == 1 && len(set.Hits) == 0 {
		e.screen(read, &e.candidates[0], least)
		return
	}
	if len(e.candidates) == 0 {
		return
	}
	specific := int32(e.seeder.Specific)
	chains, known := e.chainer.find(e.candidates, set.Hits, set.Length-specific/2), set.Hits
	if least.Paired { // beside a mate, hits elsewhere are no measure
		known = nil
	}
	e.leaders.pick(set.Length, specific, chains, e.candidates, known)
	for i := range chains {
		e.screenChain(read, &chains[i], e.demandOf(e.leaderNet(&chains[i].Hit), least))
	}
	for i := range e.candidates {
		c := &e.candidates[i]
		c.leaderNet = e.leaderNet(&c.Hit)
		d := e.demandOf(c.leaderNet, least)
		if e.progress[read].mayRepeat && !least.Paired {
			known := e.placeOf(read, &c.Hit)
			c.rival = known != nil
			if c.rival && known.Score >= set.MinScore { // only a better alignment of that place is news
				d.Net = max(d.Net, known.Net+1)
			}
		}
		e.screen(read, c, d)
	}
}

// leaderNet returns the net score that a hit is measured against. It is hit.NoNet if
// every hit is wanted. Where clips are forbidden, a clipped leader is no measure.
func (e *Extender) leaderNet(h *hit.Hit) int32 {
	leader := e.leaders.over(h)
	if leader == nil || e.options.WantsAll() || e.options.WholeRead && leader.Bases() < e.leaders.length {
		return hit.NoNet
	}
	return leader.Net
}

// demandOf raises a demand to what the rival of a leader needs.
func (e *Extender) demandOf(leaderNet int32, least hit.Demand) hit.Demand {
	gapped, _ := e.options.LeastRival(leaderNet)
	least.Net = max(least.Net, gapped)
	return least
}

// screenChain queues the alignment of a chain that might meet a demand.
func (e *Extender) screenChain(read int, c *chain, d hit.Demand) {
	if c.Score+int32(e.options.Scoring.Match)*(e.Found[read].Length-c.Bases()) < max(d.Net, d.Score) {
		return
	}
	c.claimMembers()
	e.queueGapped(Band{
		ReadStrand: dna.StrandOf(read, c.Strand), Segment: c.Segment,
		First: c.first - MaxReach, Center: c.LastDiagonal(), Last: c.last + MaxReach, demand: d,
	})
}

// screen keeps a candidate that meets a demand, and queues its gapped
// alignment if that might do better and meet it.
func (e *Extender) screen(read int, c *candidate, d hit.Demand) {
	set, s, wholeRead := e.Found[read], &e.options.Scoring, e.options.WholeRead
	// A wider band prices an overhang as Ns, and so may prefer another alignment.
	if clip := e.clipMaySave(&c.Hit, set, d); clip || wholeRead && e.hangsOver(c, set) {
		center := c.FirstDiagonal()
		e.queueGapped(Band{
			ReadStrand: dna.StrandOf(read, c.Strand), Segment: c.Segment,
			First: center, Center: center, Last: center, demand: d, freeClips: clip,
		})
	}
	ungapped := c.Net
	if wholeRead && c.Bases() < set.Length {
		ungapped = hit.NoNet
	}
	loss := int(set.Perfect - max(d.Net, ungapped+1, d.Score-int32(2*s.Clip)))
	poor := ungapped < max(d.Net, hit.NoNet+1) || c.Score < min(d.Score, set.LeastPaired) || c.rival && !set.Improves(&c.Hit)
	// A chain's band holds its members' alignments. An unclipped hit is the best on its own diagonal.
	if !c.chained && (loss >= e.leastLoss || ungapped == hit.NoNet && loss >= 0) {
		e.screenGaps(read, c, d, loss, !poor && c.Score >= set.MinScore)
	}
	if poor && !e.isWeakRival(c, set, d) {
		e.Tracer.Candidate(read, &c.Hit, "without gaps, too poor")
		return
	}
	if !d.Paired && !e.hasSeed(&c.Hit, c.mismatches) {
		return
	}
	c.Flaws = c.mismatches
	if c.Bases() < set.Length {
		c.Flaws = e.gapped.masks.Copy(c.Flaws)
		c.Flaws.Mark(0, int(c.From))
		c.Flaws.Mark(int(c.To), int(set.Length))
	}
	e.Tracer.Candidate(read, &c.Hit, "without gaps, kept")
	if c.rival {
		set.Drop(&c.Hit)
	}
	e.keep(read, &c.Hit)
}

// isWeakRival says that a candidate which misses its demand is kept all the same, to be named in XS.
func (e *Extender) isWeakRival(c *candidate, set *hit.Set, d hit.Demand) bool {
	gapped, ungapped := e.options.LeastRival(c.leaderNet)
	return ungapped < gapped && c.Net >= ungapped && c.Score >= set.LeastPaired && !d.Paired && !c.chained && !c.rival
}

// hasSeed says whether a hit has as long an exact match as the options ask for.
func (e *Extender) hasSeed(h *hit.Hit, flaws dna.Mask) bool {
	least := e.options.ExactMatch()
	for at := int(h.From); least > 0 && at+least <= int(h.To); at = flaws.Next(at, int(h.To)) + 1 {
		if flaws.Clean(at, at+least) {
			return true
		}
	}
	return least == 0
}

func (e *Extender) hangsOver(c *candidate, set *hit.Set) bool {
	segment := &e.seeder.Text.Segments[c.Segment]
	return c.FirstDiagonal() < segment.Start || c.FirstDiagonal()+int(set.Length) > segment.End
}

// clipMaySave says that a hit falls short of the minimum score, perhaps only
// because it runs through mismatches to spare a clip.
func (e *Extender) clipMaySave(h *hit.Hit, set *hit.Set, d hit.Demand) bool {
	wholeEnds := 2 - min(h.From, 1) - min(set.Length-h.To, 1)
	return h.Score < d.Score && h.Score+wholeEnds*int32(e.options.Scoring.Clip) >= d.Score && h.Net >= d.Net && !e.options.WholeRead
}

// reachFor returns the longest gap that a loss pays for, up to MaxReach.
func (e *Extender) reachFor(loss int) int {
	return min(max(loss-e.options.Scoring.GapOpen, 0)/e.options.Scoring.GapExtend, MaxReach)
}

// screenGaps queues a candidate's gapped alignment, unless its blocks show
// that none loses as little as loss, or suggest that none meets the demand.
func (e *Extender) screenGaps(read int, c *candidate, d hit.Demand, loss int, kept bool) {
	readStrand := dna.StrandOf(read, c.Strand)
	reach, limit := e.reachFor(loss), loss/e.blockLoss
	survey := e.surveyor.survey(c, e.seeder.States[readStrand].Query, reach, limit)
	if survey.broken > limit {
		return
	}
	set, spent := e.Found[read], &e.progress[read].gappedBases
	// A long read in a repeat can afford only its most promising candidates.
	tooDear := *spent > gappedBases/2 && c.Net < d.Net || *spent > gappedBases
	// Without a sign of a gap, a hit that cannot reach its leader is known well enough for the MAPQ.
	outrun := survey.shifts == 0 && set.Perfect-int32(survey.broken*e.blockLoss) < c.leaderNet
	if tooDear || outrun || int32(survey.hope) < max(d.Net, d.Score) {
		set.Radius = min(set.Radius, int32(survey.broken-1))
		set.Ceiling = max(set.Ceiling, set.Perfect-int32(survey.broken*e.blockLoss))
		e.Tracer.Candidate(read, &c.Hit, "gaps not tried, on a guess")
		return
	}
	*spent += set.Length
	// The band takes in the diagonals on which blocks match, and a margin for the gaps that no block shows.
	margin := int(max(bandMargin, set.Length/16))
	// It is as wide as the proof needs, if the alignment is likely to be good enough for one.
	if needed := e.reachFor(e.options.Scoring.Gap(1) + survey.broken*e.options.Scoring.MismatchLoss()); needed < MaxReach {
		margin = max(margin, needed)
	}
	if margin < reach {
		outside := max(e.options.Scoring.Gap(margin+1), survey.broken*e.blockLoss)
		set.Radius, set.Ceiling = min(set.Radius, int32(margin)), max(set.Ceiling, set.Perfect-int32(outside))
	}
	shifts, center := survey.shifts|1<<reach, c.FirstDiagonal()
	first, last := max(bits.TrailingZeros64(shifts)-margin, 0), min(bits.Len64(shifts)-1+margin, 2*reach)
	band := Band{
		ReadStrand: readStrand, Segment: c.Segment,
		First: center - reach + first, Center: center, Last: center - reach + last, demand: d,
	}
	if kept {
		band.toBeat = max(c.Net, 0)
	}
	e.queueGapped(band)
}

func (e *Extender) queueGapped(b Band) {
	query := e.seeder.States[b.ReadStrand].Query
	job := e.gapped.Add(query, b)
	segment := &e.seeder.Text.Segments[b.Segment]
	if !e.options.WholeRead || b.inside {
		job.EarlyStarts, job.LateEnds = b.Overhangs(segment, query.Len())
	}
	switch {
	case e.options.WholeRead:
		if b.First < segment.Start || b.Last+query.Len() > segment.End {
			set := e.Found[b.ReadStrand.Read()] // an overhang is not priced exactly
			set.Ceiling = max(set.Ceiling, set.Perfect-int32(e.options.Scoring.Gap(1)))
		}
		job.Bonus = e.options.Scoring.Match*query.Len() + 1 // more than a clip can save a hit that scores
	case !b.freeClips:
		job.Bonus = e.options.Scoring.Clip
		if job.EarlyStarts+job.LateEnds == 0 { // an overhang is not priced exactly
			job.Least = max(int(b.demand.Score), int(b.demand.Net)+2*job.Bonus, int(b.toBeat)+1+2*job.Bonus*int(min(b.toBeat, 1)))
		}
	}
}

// solveGapped computes the queued alignments, and keeps the best of each place.
func (e *Extender) solveGapped() {
	e.gapped.Solve(e.keepGapped)
	for _, b := range e.retries {
		e.queueGapped(b)
	}
	e.retries = e.retries[:0]
	e.gapped.Solve(e.keepGapped)
}

func (e *Extender) keepGapped(_ int, b *Band, h *hit.Hit) {
	read := b.ReadStrand.Read()
	set := e.Found[read]
	if !b.freeClips && e.clipMaySave(h, set, b.demand) {
		b.freeClips = true
		e.retries = append(e.retries, *b)
	}
	if n := len(h.Cigar); !b.inside && n > 0 && (h.Cigar[0].Type() == hts.CigarInsertion || h.Cigar[n-1].Type() == hts.CigarInsertion) {
		b.inside = true // the overhang was priced as Ns
		e.retries = append(e.retries, *b)
	}
	contested := e.taken.mayOverlap(read, h)
	if h.Net < b.demand.Net || h.Score < b.demand.Score || contested && !set.Improves(h) || !b.demand.Paired && !e.hasSeed(h, h.Flaws) {
		e.Tracer.Candidate(read, h, "with gaps, no gain")
		return
	}
	if contested {
		set.Drop(h)
	}
	e.progress[read].mayRepeat = true
	e.Tracer.Candidate(read, h, "with gaps, kept")
	e.keep(read, h)
}
