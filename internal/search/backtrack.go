package search

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// A node is a string of the text that aligns to the query from left up to the
// start of its search. While it is shorter than the table's k-mers, rows.First
// holds its codes instead of a row.
type node struct {
	rows   fm.Interval
	task   int32
	left   int32
	length int32
	// piece holds the next position, left-1.
	search, piece, errors uint8
	// after is 0 after a pair of bases, deleted after a deletion, and after
	// insertions the bases that they would have matched, with inserted.
	after uint8
}

const (
	inserted = 1 << 4
	deleted  = 1 << 5
)

// A leaf is a string whose rows are candidates.
type leaf struct {
	seed.Match
	task   int32
	errors uint8
}

type backtracker struct {
	tasks   []task
	probing []int
	probes  []fm.Search
	// kmers waits for the table, and stack for the BWT.
	kmers, stack []node
	// turn holds the nodes that step together, so that their cache misses overlap.
	turn   [128]node
	burst  mem.Prefetcher
	leaves []leaf
	// counting keeps every string to the query's end, so that its errors are the hit's.
	counting bool
}

// backtrack runs the tasks from first up to end together, and collects their leaves.
func (s *Searcher) backtrack(first, end int) {
	s.leaves = s.leaves[:0]
	for i := first; i < end; i++ {
		t := &s.tasks[i]
		t.exactBefore, t.exactFrom = s.errorBounds(int(t.track))
		if t.allowance = int(max(s.planner.scanCost, 4*t.steps)); t.cost > s.planner.scanCost && !s.counting {
			t.allowance = -1
		}
		for search, start := range t.ends {
			if !t.redundant(search) {
				s.growKmer(node{task: int32(i), left: start, search: uint8(search), piece: uint8(t.pieceOf(start-1, search))})
			}
		}
	}
	s.drain()
}

// errorBounds returns the positions of a track at which errors are allowed.
func (s *Searcher) errorBounds(track int) (start, end int32) {
	head, tail := s.spec.ExactHead, s.spec.ExactTail
	if track&1 == 1 {
		head, tail = tail, head
	}
	return int32(head), int32(s.queries.Strands[track].Len() - tail)
}

// mayErr says whether the node has an error to spend on its next position.
func (t *task) mayErr(n *node) bool {
	return n.errors < n.search-n.piece && n.left > t.exactBefore && n.left <= t.exactFrom
}

// advance moves a node past one position of the query.
func (t *task) advance(n *node) {
	n.left--
	n.piece = uint8(t.pieceOf(n.left-1, int(n.piece)))
}

// branch calls keep with each way to go on from a node, given the text's next
// strings: longer[code] for the codes in occurring. It leaves out the ways that
// only spell another's string with its gap further right.
func (s *Searcher) branch(n *node, longer *[4]fm.Interval, occurring dna.Set, keep func(node)) {
	t := &s.tasks[n.task]
	matching, mayErr := s.queries.Strands[t.track].SetAt(int(n.left-1)), t.mayErr(n)
	gaps := mayErr && s.spec.Gapped && n.length > 0
	next := *n
	t.advance(&next)
	if gaps && n.after != deleted {
		skip := next
		skip.errors, skip.after = n.errors+1, n.after|inserted|uint8(matching)
		keep(skip)
	}
	if occurring &^= dna.Set(n.after); !mayErr {
		occurring &= matching
	}
	next.length, next.after = n.length+1, 0
	for code := range longer {
		if occurring>>code&1 == 0 {
			continue
		}
		wrong := uint8(^matching >> code & 1)
		next.rows, next.errors = longer[code], n.errors+wrong
		keep(next)
		if gaps && wrong == 1 && n.after&inserted == 0 {
			extra := next
			extra.left, extra.piece, extra.after = n.left, n.piece, deleted
			keep(extra)
		}
	}
}

// growKmer lengthens a string without touching the index, until the table knows it.
func (s *Searcher) growKmer(n node) {
	t, index := &s.tasks[n.task], s.seeder.Cursor().Index
	codes := s.queries.Strands[t.track].Codes
	for ; n.left > 0 && int(n.length) < index.KmerLength && t.allowance >= 0; t.advance(&n) {
		if code := codes[n.left-1]; code != dna.Other && n.after>>code&1 == 0 && !t.mayErr(&n) {
			n.rows.First |= int(code) << (2 * n.length)
			n.length, n.after = n.length+1, 0
			continue
		}
		var longer [4]fm.Interval
		for code := range longer {
			longer[code].First = n.rows.First | code<<(2*n.length)
		}
		s.branch(&n, &longer, 0b1111, s.growKmer)
		return
	}
	if t.allowance--; t.allowance < 0 {
		return
	}
	// A shorter string has the rows of all the k-mers that start with it.
	spare := 2 * (index.KmerLength - int(n.length))
	n.rows = fm.Interval{First: n.rows.First << spare, End: (n.rows.First + 1) << spare}
	index.Kmers.Prefetch(&s.burst, n.rows.First)
	if s.kmers = append(s.kmers, n); len(s.kmers) == 256 {
		s.drain()
	}
}

// drain looks up the waiting k-mers and follows them to their leaves.
func (s *Searcher) drain() {
	index := s.seeder.Cursor().Index
	s.burst.Flush()
	for _, n := range s.kmers {
		if n.rows = (fm.Interval{First: index.Kmers.At(n.rows.First), End: index.Kmers.At(n.rows.End)}); n.rows.Len() > 0 {
			s.push(n)
		}
	}
	s.kmers = s.kmers[:0]
	turn := &s.turn
	for len(s.stack) > 0 {
		rest := max(0, len(s.stack)-len(turn))
		count := copy(turn[:], s.stack[rest:])
		s.stack = s.stack[:rest]
		for i := range turn[:count] {
			index.Prefetch(&s.burst, turn[i].rows)
		}
		s.burst.Flush()
		for i := range turn[:count] {
			s.step(index, &turn[i])
		}
	}
}

func (s *Searcher) step(index *fm.Index, n *node) {
	t := &s.tasks[n.task]
	if t.allowance--; t.allowance < 0 {
		return
	}
	if code := s.queries.Strands[t.track].Codes[n.left-1]; code != dna.Other && !t.mayErr(n) {
		if n.rows = (fm.Interval{First: index.LF(code, n.rows.First), End: index.LF(code, n.rows.End)}); n.rows.Len() > 0 && n.after>>code&1 == 0 {
			n.length, n.after = n.length+1, 0
			t.advance(n)
			s.push(*n)
		}
		return
	}
	var firsts, ends [4]int
	var longer [4]fm.Interval
	var occurring dna.Set
	index.LFs(n.rows.First, &firsts)
	index.LFs(n.rows.End, &ends)
	for code := range longer {
		longer[code] = fm.Interval{First: firsts[code], End: ends[code]}
		occurring |= dna.Set(min(ends[code]-firsts[code], 1)) << code
	}
	s.branch(n, &longer, occurring, s.push)
}

// push keeps a node for a later turn, or makes it a leaf: at the query's end; or
// sooner, if it has an error for each base left, or is unlikely to die and is
// cheaper to locate than to follow.
func (s *Searcher) push(n node) {
	cannotDie := s.spec.Gapped && n.left <= int32(n.search-n.errors)
	unlikelyToDie := int(n.length) >= s.seeder.Specific+8+4*int(n.errors)
	if n.left > 0 && (s.counting || !cannotDie && (!unlikelyToDie || n.rows.Len()*2*locateCost > int(n.left))) {
		s.stack = append(s.stack, n)
		return
	}
	t := &s.tasks[n.task]
	if n.left == 0 && t.foundSooner(int(n.search), int(n.errors)) {
		return
	}
	s.leaves = append(s.leaves, leaf{seed.Match{Rows: n.rows, Track: t.track, Length: n.length, End: t.ends[n.search]}, n.task, n.errors})
}
