package judge

import (
	"github.com/fmalign/fmalign/align/internal/hit"
)

// Settled marks which reads of a template want more search, and says whether all is done.
func (j *Judge) Settled(template Template) bool {
	first := &template[0]
	if len(template) == 1 {
		first.Wanting = first.Unseen < MaxMapQ || first.OnlyAlts
		return first.settled()
	}
	second := &template[1]
	// A better pair would have to be unseen in both mates, since each hit was searched beside.
	for _, r := range [2]*Read{first, second} {
		// Even so, a mate that barely aligns beside its partner may belong elsewhere.
		poor := int(r.Unseen) <= model.RivalsAreRare && 2*r.Loss() > int(r.Perfect)
		r.PairUnseen = 0
		if r.Fit != Apart && !poor {
			r.PairUnseen = first.Unseen + second.Unseen
		}
		r.Wanting = max(r.Unseen, r.PairUnseen) < MaxMapQ || r.OnlyAlts
	}
	return first.settled() && second.settled() && j.rescueNet(first, second) == hit.NoNet && j.rescueNet(second, first) == hit.NoNet
}

func (r *Read) settled() bool { return !r.Wanting && r.PartUnseen >= MaxMapQ && !r.GenomeInDoubt }

// pairNet returns the summed net score that a proper pair needs to equal the present choice.
func (j *Judge) pairNet(one, other *Read) int32 {
	if one.Fit != Apart {
		return one.Hits[one.Chosen].Net + other.Hits[other.Chosen].Net
	}
	return -j.UnpairedCost(one.netToBeat(other), other.netToBeat(one)) / int32(model.Mismatch)
}

// mayRescue says that the mate was not yet sought beside a hit, and that the hit is good enough to hold one.
func (r *Read) mayRescue(h *hit.Hit) bool {
	return !h.MateSought && (h.Score >= r.MinScore || r.Best < 0 && h.Score >= r.LeastPaired && (2*h.Bases() >= r.Length || !r.Legible()))
}

// rescueNet returns the best net score among the hits of a read that are still worth searching beside for its mate, or hit.NoNet.
func (j *Judge) rescueNet(r, mate *Read) int32 {
	if mate.RescueCapped || j.NoRescue {
		return hit.NoNet
	}
	mismatchLoss, mismatch := int32(j.Scoring.MismatchLoss()), int32(model.Mismatch)
	// The best net score that a hit of the mate can have and yet be unknown, allowing for how unlikely one is.
	unknown := mate.Perfect
	if mate.Chosen >= 0 && !mate.OnlyAlts {
		unknown = max(
			mate.Hits[mate.Chosen].Net-mismatchLoss*mate.Unseen/mismatch,
			mate.BestNet()-mismatchLoss*int32(model.RivalMismatches))
	}
	// A pairing matters if it comes near those that limit the MAPQ already. Beside a tie, only a better one does.
	margin := max(r.lead, mate.lead)
	if r.Fit != Apart && r.Counted && mate.Counted {
		margin = min(margin, int32(PhredOf(adjoining(r, mate))))
	}
	if margin <= 1 {
		margin, unknown = -int32(model.Relevant), max(unknown, mate.BestNet())
	}
	best := int32(hit.NoNet)
	least := j.pairNet(r, mate) - mismatchLoss*min(margin+int32(model.Relevant), MaxMapQ)/mismatch - unknown
	for i := range r.Contenders() {
		if h := &r.Hits[i]; h.Net > least && r.mayRescue(h) {
			best, least = h.Net, h.Net
		}
	}
	return best
}

// AppendWindows appends where to seek each mate of a pair, beside up to so many of its partner's
// hits: those where a pair could change the choice or its MAPQ.
func (j *Judge) AppendWindows(windows []hit.Window, pair Template, sources int) []hit.Window {
	for number := range pair {
		r, mate := &pair[number], &pair[1-number]
		for left := sources; left > 0; {
			net := j.rescueNet(r, mate)
			if net == hit.NoNet {
				break
			}
			for i := 0; i < len(r.Contenders()) && left > 0; i++ {
				h := &r.Hits[i]
				if h.Net != net || !r.mayRescue(h) {
					continue
				}
				h.MateSought, left = true, left-1
				w := j.windowBeside(h, number == 1, mate)
				w.Demand = hit.Demand{
					Net:   j.pairNet(r, mate) - int32(model.RivalMismatches*j.Scoring.MismatchLoss()) - h.Net,
					Score: min(mate.MinScore, int32(max(model.RescueBases, j.ExactMatch())*j.Scoring.Match)), Paired: true,
				}
				if w.First <= w.Last && mate.Length >= shortestSought && !mate.Long {
					windows = append(windows, w)
				}
			}
		}
	}
	return windows
}

// windowBeside returns the diagonals on which a mate pairs with a hit of the first or second read.
func (j *Judge) windowBeside(h *hit.Hit, second bool, mate *Read) (w hit.Window) {
	length := int(mate.Length)
	// The mate's outer end lies at the fragment's, but a clip moves that end inwards.
	longest := min(mate.Rule.Max, mate.Rule.Min+model.WidestWindow)
	shortest := mate.Rule.Min
	if shortest <= model.OverlapReach*length { // then mates that overlap are sought too
		shortest = 1
	}
	if mate.Rule.leads(h.Strand, second) {
		w.First, w.Last = h.Start+shortest-length, h.Start+longest-length/2
	} else {
		w.First, w.Last = h.End-longest-length/2, h.End-shortest
	}
	w.ReadStrand = mate.StrandFor(mate.Rule.MateStrand(h.Strand), h.Conversion).ReadStrand
	segment := &j.layout.Segments[h.Segment]
	w.Segment, w.First, w.Last = h.Segment, max(w.First, segment.Start-length), min(w.Last, segment.End)
	return w
}
