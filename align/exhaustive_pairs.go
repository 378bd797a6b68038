package align

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
	"github.com/fmalign/fmalign/seqio"
)

// mateHits is how many hits of a mate are found at first. One with more is sought only beside its partner's.
const mateHits = 256

// alignPair writes the results of a read and the next.
func (e *exhaustive) alignPair(read int, mates []seqio.Read, results []Result) {
	outcomes := e.outcomes[read : read+2]
	if e.complete(&outcomes[0]) && e.complete(&outcomes[1]) {
		e.countPairs(read)
	} else {
		e.pairCrowded(read, mates)
	}
	if e.census.Total() > 0 {
		reportable := e.reportable(&e.census)
		e.choices = e.census.Pick(e.choices[:0], e.pairs, min(reportable, e.options.Report), e.requests[read].Hash)
		e.report(read, results, reportable)
		return
	}
	for mate := range mates {
		if !e.complete(&outcomes[mate]) {
			outcomes[mate] = e.searchAgain(mates[mate:mate+1], e.single)[0]
		}
		e.alignSingle(read+mate, results[mate:mate+1])
	}
}

func (e *exhaustive) complete(o *search.Outcome) bool { return o.Proved > o.Limit }

// searchAgain searches for some reads on their own. The outcomes are valid until the next call.
func (e *exhaustive) searchAgain(reads []seqio.Read, request search.Request) []search.Outcome {
	if e.second == nil {
		e.second = search.New(e.writer.text.Genome, e.spec)
	}
	var requests [2]search.Request
	load(&e.again, reads)
	for i := range reads {
		requests[i] = e.requestFor(&reads[i], request)
	}
	return e.second.Find(&e.again, requests[:len(reads)])
}

// pairCrowded counts the pairs of mates of which one at least has many hits. It seeks that one beside its
// partner's hits, and takes more and more of those until it has all, or enough pairs that nothing can beat.
func (e *exhaustive) pairCrowded(read int, mates []seqio.Read) {
	outcomes := e.outcomes[read : read+2]
	for enough := e.mate.Enough; ; enough = min(8*enough, search.All) {
		copy(outcomes, e.searchAgain(mates, search.Request{Enough: enough}))
		anchor := 0
		if e.complete(&outcomes[1]) && (!e.complete(&outcomes[0]) || len(outcomes[1].Hits) < len(outcomes[0].Hits)) {
			anchor = 1
		}
		other, floor := &outcomes[1-anchor], outcomes[0].Fewest()+outcomes[1].Fewest()
		if !e.complete(other) {
			other.Hits = e.second.FindWithin(1-anchor, e.rangesBeside(outcomes[anchor].Hits))
		}
		switch e.countPairs(read); {
		case e.complete(&outcomes[anchor]) && e.census.Total() > 0:
			other.Proved = other.Limit + 1
			return
		case e.complete(&outcomes[anchor]), e.options.MaxHits > 0 && !e.options.Strata && e.census.Total() > e.options.MaxHits:
			return
		case e.census.Ties(floor) >= e.single.Enough:
			return
		}
	}
}

// rangesBeside returns where the proper partners of some hits can lie.
func (e *exhaustive) rangesBeside(hits []search.Hit) []search.Range {
	e.ranges = e.ranges[:0]
	for _, h := range hits {
		e.ranges = append(e.ranges, search.Range{Strand: e.rule.MateStrand(h.Strand), Segment: h.Segment, Start: h.End - e.rule.Max - search.MaxErrors, End: h.End + e.rule.Max})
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

// countPairs takes the census of the pairs of a read and the next.
func (e *exhaustive) countPairs(read int) {
	for mate := range e.placed {
		e.place(read+mate, mate)
	}
	e.census.Count(e.pairs)
}

// eachPair yields the proper pairs among the placed hits. There may be too many to keep.
func (e *exhaustive) eachPair() iter.Seq[judge.Choice] {
	return func(yield func(judge.Choice) bool) {
		// Both lists are in the order of their ends, so the candidates are a sliding window.
		seconds, from := e.placed[1], 0
		for i := range e.placed[0] {
			first := &e.placed[0][i]
			for from < len(seconds) && (seconds[from].Contig < first.Contig || seconds[from].Contig == first.Contig && seconds[from].End < first.End-e.rule.Max) {
				from++
			}
			for j := from; j < len(seconds) && seconds[j].Contig == first.Contig && seconds[j].End <= first.End+e.rule.Max; j++ {
				_, fit := e.rule.Weigh(first.Placement, seconds[j].Placement)
				if fit == judge.Proper && !yield(judge.Choice{Hits: [2]int32{int32(i), int32(j)}, Errors: first.errors + seconds[j].errors, Cost: first.cost + seconds[j].cost, Genome: first.genome}) {
					return
				}
			}
		}
	}
}

type placedHit struct {
	judge.Placement
	errors, cost int
	genome       int32
}

// place finds where each hit of a mate lies. Only spelling out a gapped hit tells where it starts.
func (e *exhaustive) place(read, mate int) {
	hits, text := e.outcomes[read].Hits, e.writer.text
	places := mem.Resize(e.placed[mate], len(hits))
	for i, h := range hits {
		segment := &text.Segments[h.Segment]
		end := segment.InContig(h.End)
		places[i] = placedHit{judge.Placement{Contig: int(segment.Contig), Start: end - e.queries.Forward(read).Len(), End: end, Strand: h.Strand}, int(h.Errors), e.costOf(read, &hits[i]), e.genomeOf(h.Segment)}
		if !h.Ungapped {
			e.speller.queueGapped(waitingHit{place: &places[i].Placement, track: dna.TrackOf(read, h.Strand), hit: h})
		}
	}
	e.speller.solveGapped()
	e.placed[mate] = places
}
