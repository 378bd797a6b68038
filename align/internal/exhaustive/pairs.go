package exhaustive

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// mateHits is how many hits of a mate are found at first. One with more is sought only beside its partner's.
const mateHits = 256

// searchPair reports two mates as a pair if they have one that is proper, and otherwise singly.
func (e *Engine) searchPair(pair []judge.CountedRead) {
	count := e.countCrowded
	if complete(&pair[0]) && complete(&pair[1]) {
		count = e.countPairs
	}
	if count(pair) > 0 {
		e.report(pair)
		return
	}
	if !complete(&pair[0]) || !complete(&pair[1]) {
		e.searchAgain(pair, e.single)
	}
	e.reportSingly(pair)
}

func complete(r *judge.CountedRead) bool { return r.Proved > r.Limit }

// searchAgain replaces the outcomes of some reads by those of a search on their own. Their hits are valid until the next call.
func (e *Engine) searchAgain(reads []judge.CountedRead, request search.Request) {
	if e.second == nil {
		e.second = search.New(e.Text().Genome, e.spec)
	}
	var requests [2]search.Request
	e.again.Reset(len(reads), int(reads[0].Read.Found.Length+reads[len(reads)-1].Read.Found.Length))
	for i := range reads {
		e.again.AddRead(reads[i].Read.Source.Seq)
		requests[i] = requestFor(reads[i].Read, request)
	}
	for i, outcome := range e.second.Find(&e.again, requests[:len(reads)]) {
		*reads[i].Outcome = outcome
	}
}

// countCrowded counts the pairs of mates of which one at least has many hits. It seeks that one beside its
// partner's hits, and takes more and more of those until it has all, or enough pairs that nothing can beat.
func (e *Engine) countCrowded(pair []judge.CountedRead) int {
	for enough := e.mate.Enough; ; enough = min(8*enough, search.All) {
		e.searchAgain(pair, search.Request{Enough: enough})
		rarer := 0
		if complete(&pair[1]) && (!complete(&pair[0]) || len(pair[1].Hits) < len(pair[0].Hits)) {
			rarer = 1
		}
		source, other, floor := &pair[rarer], &pair[1-rarer], pair[0].Fewest()+pair[1].Fewest()
		if !complete(other) {
			other.Hits = e.second.FindWithin(1-rarer, e.rangesBeside(source.Read.Rule, source.Hits))
		}
		total, c := e.countPairs(pair), e.counter
		if complete(source) && total > 0 {
			other.Proved = other.Limit + 1
		}
		if complete(source) || c.MaxHits > 0 && !c.Strata && total > c.MaxHits || c.Ties(floor) >= e.single.Enough {
			return total
		}
	}
}

// rangesBeside returns where the proper partners of some hits can lie.
func (e *Engine) rangesBeside(rule *judge.Rule, hits []search.Hit) []search.Range {
	e.ranges = e.ranges[:0]
	for _, h := range hits {
		e.ranges = append(e.ranges, search.Range{
			Strand: rule.MateStrand(h.Strand), Segment: h.Segment, Start: h.End - rule.Max - search.MaxErrors, End: h.End + rule.Max,
		})
	}
	slices.SortStableFunc(e.ranges, func(a, b search.Range) int { return cmp.Compare(a.Strand, b.Strand) })
	merged := e.ranges[:0]
	for _, r := range e.ranges {
		if n := len(merged) - 1; n >= 0 && merged[n].Strand == r.Strand && merged[n].Segment == r.Segment && merged[n].End >= r.Start {
			merged[n].End = r.End
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

// countPairs finds where each hit of two mates lies, and has the judge count their pairs.
// Only its traceback tells where a gapped hit starts.
func (e *Engine) countPairs(pair []judge.CountedRead) int {
	for mate := range pair {
		r := &pair[mate]
		if e.damage != nil {
			e.damage.price(r)
		}
		r.Places = mem.Resize(r.Places, len(r.Hits))
		for i, h := range r.Hits {
			segment := &e.Text().Segments[h.Segment]
			end := segment.InContig(h.End)
			r.Places[i] = judge.Placement{Contig: int(segment.Contig), Start: end - int(r.Read.Found.Length), End: end, Strand: h.Strand}
			if !h.Ungapped {
				e.traceback.queueGapped(gappedHit{waitingHit{read: r.Read.Number, hit: h}, &r.Places[i]})
			}
		}
	}
	e.traceback.solveGapped()
	return e.counter.CountPairs(pair)
}
