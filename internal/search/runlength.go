package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/rindex"
	"github.com/fmalign/fmalign/internal/seed"
)

// A RunSearcher finds ungapped hits without a bulge in an r-index. That has no text to verify a candidate in, so each
// string is followed over the whole query, and stands for all its places. The staircase follows it to the query's start.
// The index holds both strands, so the string is then turned round, and its reverse complement is followed to the other end.
type RunSearcher struct {
	// core lends its backtracker and planner.
	core     Searcher
	genome   *genome.Genome
	cursor   rindex.Cursor
	searches []rindex.Search
	spelled  []byte
	// found has the batch's strings, by sequence.
	found     []leaf
	positions []int
	places    []place
}

// A place is a hit, and where its codes start among those that are spelled.
type place struct {
	Hit
	codes int
}

// NewRunSearcher returns a searcher of a genome that is an r-index.
func NewRunSearcher(g *genome.Genome, spec Spec) *RunSearcher {
	r := &RunSearcher{core: Searcher{spec: spec, planner: newPlanner(g, spec)}, genome: g, cursor: rindex.Cursor{Index: g.RunLength}}
	r.core.stepper, r.core.counting, r.core.longest = r, true, math.MaxInt32
	return r
}

// Count returns, for each sequence of a batch, its hits by number of mismatches. It locates none.
func (r *RunSearcher) Count(queries *dna.Queries) [][]int64 {
	counts := make([][]int64, queries.Len())
	for i := range counts {
		counts[i] = make([]int64, r.core.spec.Errors+1)
	}
	r.search(queries, func(leaves []leaf) {
		for _, l := range leaves {
			counts[l.ReadStrand.Read()][l.errors] += int64(l.Rows.Len())
		}
	})
	return counts
}

// Find searches a batch for EachHit.
func (r *RunSearcher) Find(queries *dna.Queries) {
	r.found = r.found[:0]
	r.search(queries, func(leaves []leaf) { r.found = append(r.found, leaves...) })
}

// search hands out the different strings that are hits, for a group of sequences at a time. Task i is that of sequence i.
func (r *RunSearcher) search(queries *dna.Queries, take func([]leaf)) {
	s := &r.core
	s.queries, s.codes, s.tasks = queries, queries.Codes, s.tasks[:0]
	for i := range queries.Len() {
		query := queries.Forward(i)
		staircase := s.planner.plan(planKey{length: query.Len(), radius: s.spec.Errors})
		s.tasks = append(s.tasks, task{readStrand: dna.StrandOf(i, dna.Forward), query: query, plan: staircase, unbounded: true})
	}
	for first := 0; first < len(s.tasks); {
		end := s.groupFrom(first)
		s.backtrack(first, end)
		if s.spec.Errors > 0 {
			r.turnRound(first, end)
		}
		// Several searches of a staircase may find one string.
		slices.SortFunc(s.leaves, func(a, b leaf) int { return cmp.Or(int(a.task-b.task), a.Rows.First-b.Rows.First) })
		take(slices.CompactFunc(s.leaves, func(a, b leaf) bool { return a.Match == b.Match }))
		first = end
	}
}

// turnRound makes some tasks those of the reverse strands, and goes on from the reverse complement of each leaf with the errors that are left.
func (r *RunSearcher) turnRound(first, end int) {
	s := &r.core
	for i := first; i < end; i++ {
		t, length := &s.tasks[i], s.tasks[i].query.Len()
		t.readStrand = dna.StrandOf(i, dna.Reverse)
		t.query, t.plan = &s.queries.Strands[t.readStrand], s.planner.plan(planKey{length, s.spec.Errors, length})
		t.exactBefore, t.exactFrom = s.errorBounds(t.readStrand)
	}
	for leaves := range slices.Chunk(s.leaves, turnNodes) {
		r.spelled, r.searches = r.spelled[:0], r.searches[:0]
		for _, l := range leaves {
			r.spelled = r.cursor.AppendCodes(r.spelled, l.Rows.First, int(l.Length))
			codes := r.spelled[len(r.spelled)-int(l.Length):]
			reverseComplement(codes)
			r.searches = append(r.searches, rindex.Search{Interval: r.cursor.All(), Codes: codes})
		}
		r.cursor.Extend(r.searches, math.MaxInt)
		for i, l := range leaves {
			left := int32(s.tasks[l.task].query.Len()) - l.Length
			s.stack = append(s.stack, node{rows: r.searches[i].Interval, task: l.task, left: left, length: l.Length, search: uint8(s.spec.Errors), errors: l.errors})
		}
	}
	s.leaves = s.leaves[:0]
	s.drain()
}

func reverseComplement(codes []byte) {
	slices.Reverse(codes)
	for i, code := range codes {
		codes[i] = rindex.Complement(code+rindex.FirstBase) - rindex.FirstBase
	}
}

// EachHit locates the strings of one sequence of the last batch, and visits its hits in the order of the text.
func (r *RunSearcher) EachHit(sequence int, visit func(Hit, Text)) {
	first, _ := slices.BinarySearchFunc(r.found, sequence, func(l leaf, sequence int) int { return int(l.task) - sequence })
	r.spelled, r.places = r.spelled[:0], r.places[:0]
	for ; first < len(r.found) && int(r.found[first].task) == sequence; first++ {
		r.locate(&r.found[first].Match, r.found[first].errors)
	}
	slices.SortFunc(r.places, func(a, b place) int { return cmp.Or(a.End-b.End, a.precedence()-b.precedence()) })
	text := spelledText{Layout: &r.genome.Layout}
	for _, p := range r.places {
		text.codes, text.start = r.spelled[p.codes:], p.End-r.core.queries.Forward(sequence).Len()
		visit(p.Hit, &text)
	}
}

func (r *RunSearcher) locate(m *seed.Match, errors uint8) {
	length, own := int(m.Length), len(r.spelled)
	r.spelled = r.cursor.AppendCodes(r.spelled, m.Rows.First, length)
	r.spelled = append(r.spelled, r.spelled[own:]...)
	reverseComplement(r.spelled[own+length:])
	r.positions = r.cursor.AppendPositions(r.positions[:0], m.Rows, length)
	for _, position := range r.positions {
		segment, start, strand := r.genome.PlaceOf(position, length)
		hit := Hit{End: start + length, Segment: segment, Errors: errors, Strand: strand ^ m.ReadStrand.Strand(), Ungapped: true}
		r.places = append(r.places, place{hit, own + int(strand)*length})
	}
}

// A spelledText is the codes of the text from start on.
type spelledText struct {
	*genome.Layout
	codes []byte
	start int
}

func (t *spelledText) AppendLetters(letters []byte, start, end int) []byte {
	letters = append(letters, t.codes[start-t.start:end-t.start]...)
	t.SpellCodes(letters[len(letters)-(end-start):], start)
	return letters
}

// lookUp starts from the empty string, since an N of the reference may stand for any base of a k-mer.
func (r *RunSearcher) lookUp(kmers []node) {
	for i := range kmers {
		sprout(&r.core.stack, &kmers[i]).rows = r.cursor.All()
	}
}

func (r *RunSearcher) branchAll(turn []node) {
	s := &r.core
	s.burst.Each(len(turn), func(first, end int) {
		for i := first; i < end; i++ {
			r.cursor.Want(&s.burst, turn[i].rows)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			r.step(&turn[i])
		}
	})
}

func (r *RunSearcher) step(n *node) {
	s := &r.core
	var firsts, ends [rindex.Symbols]int
	r.cursor.LFs(n.rows.First, &firsts)
	r.cursor.LFs(n.rows.End, &ends)
	baseFirsts, baseEnds := (*[4]int)(firsts[rindex.FirstBase:]), (*[4]int)(ends[rindex.FirstBase:])
	var occurring dna.Set
	for code := range baseFirsts {
		occurring |= dna.Set(min(baseEnds[code]-baseFirsts[code], 1)) << code
	}
	s.branch(&s.stack, n, baseFirsts, baseEnds, occurring)
	unknown, t := fm.Interval{First: firsts[rindex.Unknown], End: ends[rindex.Unknown]}, &s.tasks[n.task]
	if unknown.Len() > 0 && t.mayErr(n) {
		next := sprout(&s.stack, n)
		next.rows, next.length, next.errors = unknown, n.length+1, n.errors+1
		t.advance(next)
	}
}

func (r *RunSearcher) run(runs []fm.Search) {
	r.searches = r.searches[:0]
	for _, run := range runs {
		r.searches = append(r.searches, rindex.Search{Interval: run.Interval, Codes: r.core.codes[run.Stop:run.At]})
	}
	r.cursor.Extend(r.searches, math.MaxInt)
	for i, s := range r.searches {
		runs[i].Interval, runs[i].At = s.Interval, runs[i].Stop
		if s.Stuck {
			runs[i].End = s.First
		}
	}
}
