package compare

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
)

const (
	// crowdRows is the most rows that a K-mer may have and still be located each time that it comes.
	crowdRows = 64
	// mostSeen bounds the K-mers whose visits are counted.
	mostSeen = 1 << 20
)

// A crowd finds the uncovered matches that lie wholly among K-mers which are frequent both in the reference and in
// the queries. Each such K-mer is located once, and the text around its places is sorted together with those
// stretches of the queries, so the cost is the sum of the copies and not their product.
//
// The FM-index cannot do this: it extends only leftwards, has filler for N, and in a collection lacks long strings.
// A match that the end of a stretch or of an excerpt cuts short is covered by one through a K-mer that was extended.
type crowd struct {
	seen map[[2]fm.Interval]int
	// waiting has the rows of the K-mers that were set aside, and rows counts them.
	waiting map[fm.Interval]bool
	rows    int
	// sorted is how much of the reference was sorted last. In a collection the rows do not tell.
	sorted int
	// stretches hold those K-mers, and no other whole one. bases is about their length.
	stretches []stretch
	bases     int
	// last is where the latest of those K-mers starts.
	last int
	// held has the matches that were found by extension.
	held []Match
}

type stretch struct {
	query      *Sequence
	start, end int
}

// An excerpt is a part of one segment, and at is where it starts among the codes that are sorted.
type excerpt struct{ start, end, segment, at int }

// A candidate is a match. If it has yet to be located, among is where it starts in the sorted query, and otherwise -1.
type candidate struct {
	Match
	among int
}

func newCrowd() *crowd {
	return &crowd{seen: map[[2]fm.Interval]int{}, waiting: map[fm.Interval]bool{}}
}

// survey counts a wave's frequent K-mers beforehand, since even the first of a tandem repeat has long matches at all its rows.
func (m *matcher) survey() {
	if len(m.crowd.seen) > mostSeen {
		clear(m.crowd.seen)
	}
	for both := range slices.Chunk(m.probes, 2) {
		if m.frequent(both) {
			m.crowd.seen[[2]fm.Interval{both[0].Interval, both[1].Interval}]++
		}
	}
}

// frequent says whether a K-mer may have many places. One row of a collection can stand for any number.
func (m *matcher) frequent(both []probe) bool {
	rows := both[0].Len() + both[1].Len()
	return rows > crowdRows || rows > 0 && m.genome.Phrases != nil
}

// setAside leaves a K-mer to the crowd if it came so often that sorting a stride of text for each row is cheaper.
func (m *matcher) setAside(both []probe) bool {
	c, p := m.crowd, &both[0]
	if !m.frequent(both) || c.seen[[2]fm.Interval{p.Interval, both[1].Interval}] < 4+m.stride/4 {
		return false
	}
	for strand := range both {
		if rows := both[strand].Interval; !c.waiting[rows] {
			c.waiting[rows] = true
			c.rows += rows.Len() * m.genome.GenomeCount()
		}
	}
	s := stretch{p.query, max(p.at-m.stride+1, 0), min(p.at+m.Least, p.query.Length)}
	if last := len(c.stretches) - 1; last >= 0 && c.stretches[last].query == p.query && c.last == p.at-m.stride {
		c.stretches[last].end = s.end
	} else {
		c.stretches = append(c.stretches, s)
	}
	c.last = p.at
	c.bases += m.stride
	return true
}

// hold keeps matches until the crowd's are known, but for those that the last on their strand covers.
func (c *crowd) hold(matches []Match) error {
	var widest [2]Match
	for _, match := range matches {
		if w := &widest[match.Strand]; !w.covers(&match) {
			*w = match
			c.held = append(c.held, match)
		}
	}
	return nil
}

// due says that enough has gathered to be worth locating the waiting rows, which later queries may need again.
func (c *crowd) due() bool {
	return len(c.stretches) == 0 || c.bases+len(c.held) >= max(c.rows, c.sorted)
}

// release emits the matches of all queries before open, which is nil or still has K-mers to come.
func (m *matcher) release(ctx context.Context, open *Sequence) error {
	c := m.crowd
	var candidates []candidate
	var longest longestMatches
	var excerpts []excerpt
	ready := sort.Search(len(c.stretches), func(i int) bool { return c.stretches[i].query == open })
	if ready > 0 {
		var err error
		excerpts, err = m.locateWaiting(ctx)
		if err != nil {
			return err
		}
		longest, candidates = m.compareStretches(c.stretches[:ready], excerpts)
	}
	c.stretches = slices.Delete(c.stretches, 0, ready)
	if ready > 0 {
		c.bases = 0
	}
	if len(c.stretches) == 0 {
		clear(c.waiting)
		c.rows = 0
	}
	ready = sort.Search(len(c.held), func(i int) bool { return c.held[i].Query == open })
	for _, match := range c.held[:ready] {
		candidates = append(candidates, candidate{match, -1})
	}
	c.held = slices.Delete(c.held, 0, ready)
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.Query != b.Query {
			return a.Query.number - b.Query.number
		}
		return byStart(a.Match, b.Match)
	})
	return m.emitUncovered(candidates, longest, excerpts)
}

// locateWaiting returns, in order, the text that a match among the waiting K-mers can lie in.
func (m *matcher) locateWaiting(ctx context.Context) ([]excerpt, error) {
	w := &m.workers[0]
	var excerpts []excerpt
	merged := 0
	locate := func() {
		w.cursor.Locate(w.rows)
		m.Work.add(len(w.rows))
		for _, position := range w.rows {
			w.text.EachCopy(position, position, m.k, 0, func(segment, start int) bool {
				within := &m.genome.Segments[segment]
				excerpts = append(excerpts, excerpt{start: max(start-m.stride+1, within.Start), end: min(start+m.Least, within.End), segment: segment})
				return true
			})
		}
		w.rows = w.rows[:0]
		if len(excerpts) > 2*merged+1<<16 {
			excerpts = mergeExcerpts(excerpts)
			merged = len(excerpts)
		}
	}
	w.rows = w.rows[:0]
	for rows := range m.crowd.waiting {
		for row := rows.First; row < rows.End && ctx.Err() == nil; row++ {
			w.rows = append(w.rows, row)
			if len(w.rows) == taskRows {
				locate()
			}
		}
	}
	locate()
	return mergeExcerpts(excerpts), context.Cause(ctx)
}

func mergeExcerpts(excerpts []excerpt) []excerpt {
	slices.SortFunc(excerpts, func(a, b excerpt) int { return cmp.Compare(a.start, b.start) })
	merged := excerpts[:0]
	for _, e := range excerpts {
		if last := len(merged) - 1; last >= 0 && merged[last].segment == e.segment && merged[last].end >= e.start {
			merged[last].end = max(merged[last].end, e.end)
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

// compareStretches returns the matches with the excerpts that no other covers on their strand of a stretch.
func (m *matcher) compareStretches(stretches []stretch, excerpts []excerpt) (longest longestMatches, candidates []candidate) {
	var codes []byte
	w := &m.workers[0]
	w.text.Each(len(excerpts), func(i int) { w.text.Want(excerpts[i].start, excerpts[i].end) }, func(i int) {
		e := &excerpts[i]
		e.at = len(codes)
		w.window = w.text.Window(w.window, &m.genome.Segments[e.segment], e.start, e.end-e.start)
		codes = appendCodes(codes, w.window, 0, e.end-e.start)
	})
	referenceBases := len(codes)
	m.crowd.sorted = referenceBases
	for _, s := range stretches {
		codes = appendCodes(codes, s.query.strands[dna.Forward], s.start, s.end)
		codes = appendCodes(codes, s.query.strands[dna.Reverse], s.query.Length-s.end, s.query.Length-s.start)
	}
	m.Work.add(len(codes))
	longest = findLongestMatches(codes, referenceBases)
	among := 0
	for _, s := range stretches {
		for _, strand := range []dna.Strand{dna.Forward, dna.Reverse} {
			before := 0
			for i := range s.end - s.start + 1 {
				length := longest.length(among)
				if length >= max(m.Least, before) {
					match := Match{Query: s.query, At: s.start + i, Length: length, Strand: strand}
					if strand == dna.Reverse {
						match.At = s.end - i - length
					}
					candidates = append(candidates, candidate{match, among})
				}
				before = length
				among++
			}
		}
	}
	return longest, candidates
}

// appendCodes appends the codes from start up to end, and one that matches nothing.
func appendCodes(codes []byte, words []dna.Word, start, end int) []byte {
	for at := start; at < end; at++ {
		codes = append(codes, dna.CodeAt(words, at))
	}
	return append(codes, dna.Other)
}

// emitUncovered locates only the candidates that no other covers, since a covered one may have any number of places.
func (m *matcher) emitUncovered(candidates []candidate, longest longestMatches, excerpts []excerpt) error {
	var widest [2]Match
	var matches []Match
	most := math.MaxInt
	if m.Need == NeedUnique {
		most = 2
	}
	for _, c := range candidates {
		w := &widest[0]
		if m.Need == NeedUnique {
			w = &widest[c.Strand]
		}
		if w.covers(&c.Match) {
			continue
		}
		*w = c.Match
		matches = matches[:0]
		if c.among < 0 {
			matches = append(matches, c.Match)
		} else {
			rows := longest.rows(c.among, most)
			m.Work.add(rows.Len())
			for row := rows.First; row < rows.End; row++ {
				at := longest.start(row)
				e := &excerpts[sort.Search(len(excerpts), func(i int) bool { return excerpts[i].at > at })-1]
				c.Position, c.Segment = e.start+at-e.at, int32(e.segment)
				matches = append(matches, c.Match)
			}
			slices.SortFunc(matches, byStart)
		}
		if err := m.emit(matches); err != nil {
			return err
		}
	}
	return nil
}
