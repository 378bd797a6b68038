package search

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/radix"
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
	// insertions the bases that they would have matched, with inserted. Only bulged lasts.
	after uint8
}

const (
	inserted = 1 << 4
	deleted  = 1 << 5
	// bulged says that the string has had its bulge.
	bulged = 1 << 6
)

// A leaf is a string whose rows are candidates.
type leaf struct {
	seed.Match
	task   int32
	errors uint8
}

// turnNodes is enough nodes that few of them wait for the first prefetches.
const turnNodes = 256

type backtracker struct {
	tasks   []task
	probing []int
	probes  []fm.Search
	// short holds the strings that the table does not know yet, kmers those that
	// wait for the table, and stack those that wait for the BWT.
	short, kmers, stack []node
	// turn holds the nodes that step together, so that their cache misses overlap.
	turn       []node
	burst      mem.Prefetcher
	leaves     []leaf
	leafSorter radix.KeyedSorter[leaf]
	// counting keeps every string to the query's end, so that its errors are the hit's.
	counting bool
}

// backtrack runs the tasks from first up to end together, and collects their leaves.
func (s *Searcher) backtrack(first, end int) {
	s.leaves = s.leaves[:0]
	for i := first; i < end; i++ {
		t := &s.tasks[i]
		t.exactBefore, t.exactFrom = s.errorBounds(t.track)
		cost := t.cost
		if s.mayStopEarly(t.track.Read()) { // it may need few of its rows
			cost = t.steps
		}
		if t.allowance = int(max(s.planner.scanCost, 4*t.steps)); cost > s.planner.scanCost && !s.counting {
			t.allowance = -1
		}
		for search, start := range t.ends {
			if !t.redundant(search) {
				s.short = append(s.short, node{task: int32(i), left: start, search: uint8(search), piece: uint8(t.pieceOf(start-1, search))})
				if s.spec.Bulge > 1 {
					s.startInBulge(t)
				}
				s.growKmers(t)
			}
		}
	}
	s.drain()
}

// errorBounds returns the positions of a track at which errors are allowed.
func (s *Searcher) errorBounds(track dna.Track) (start, end int32) {
	head, tail := s.spec.ExactHead, s.spec.ExactTail
	if track.Strand() == dna.Reverse {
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

// sprout appends a copy of a node, to be changed in place. Copying one just after
// changing a field would stall the processor.
func sprout(nodes *[]node, parent *node) *node {
	*nodes = append(*nodes, *parent)
	return &(*nodes)[len(*nodes)-1]
}

// branch appends each way to go on from a node, given the text's next strings:
// the rows from firsts[code] up to ends[code], for the codes in occurring. It leaves out
// the ways that only spell another's string with its gap further right.
func (s *Searcher) branch(to *[]node, n *node, firsts, ends *[4]int, occurring dna.Set) {
	t := &s.tasks[n.task]
	if s.spec.Bulge > 0 {
		s.branchBulged(to, n, firsts, ends, occurring)
		return
	}
	matching, mayErr := s.queries.Strands[t.track].SetAt(int(n.left-1)), t.mayErr(n)
	gaps := mayErr && s.spec.Gapped && n.length > 0
	left, piece := n.left-1, uint8(t.pieceOf(n.left-2, int(n.piece)))
	if gaps && n.after != deleted {
		skip := sprout(to, n)
		skip.left, skip.piece, skip.errors, skip.after = left, piece, n.errors+1, n.after|inserted|uint8(matching)
	}
	if occurring &^= dna.Set(n.after); !mayErr {
		occurring &= matching
	}
	for ; occurring != 0; occurring &= occurring - 1 {
		code := bits.TrailingZeros8(uint8(occurring)) & 3
		rows, wrong := fm.Interval{First: firsts[code], End: ends[code]}, uint8(^matching>>code&1)
		pair := sprout(to, n)
		pair.rows, pair.length, pair.left, pair.piece, pair.errors, pair.after = rows, n.length+1, left, piece, n.errors+wrong, 0
		if gaps && wrong == 1 && n.after&inserted == 0 {
			extra := sprout(to, n)
			extra.rows, extra.length, extra.errors, extra.after = rows, n.length+1, n.errors+1, deleted
		}
	}
}

// growKmers lengthens a task's short strings without touching the index, until the table knows them.
func (s *Searcher) growKmers(t *task) {
	k, codes := s.seeder.Cursor().KmerLength, s.queries.Strands[t.track].Codes
	for len(s.short) > 0 && t.allowance >= 0 {
		n := s.short[len(s.short)-1]
		s.short = s.short[:len(s.short)-1]
		for ; n.left > 0 && int(n.length) < k; t.advance(&n) {
			code := codes[n.left-1]
			if code == dna.Other || n.after>>code&1 != 0 || t.mayErr(&n) || n.after&deleted != 0 && s.spec.Bulge > 1 {
				break
			}
			n.rows.First |= int(code) << (2 * n.length & 63)
			n.length, n.after = n.length+1, n.after&bulged
		}
		if n.left > 0 && int(n.length) < k {
			shorter, one := n.rows.First, 1<<(2*n.length&63)
			longer := [4]int{shorter, shorter + one, shorter + 2*one, shorter + 3*one}
			s.branch(&s.short, &n, &longer, &longer, 0b1111)
			continue
		}
		t.allowance--
		// A shorter string has the rows of all the k-mers that start with it.
		spare := 2 * (k - int(n.length)) & 63
		sprout(&s.kmers, &n).rows = fm.Interval{First: n.rows.First << spare, End: (n.rows.First + 1) << spare}
		if len(s.kmers) == 4*turnNodes {
			s.drain()
		}
	}
	s.short = s.short[:0]
}

// drain looks up the waiting k-mers and follows them to their leaves.
func (s *Searcher) drain() {
	index := s.seeder.Cursor().Index
	s.burst.Each(len(s.kmers), func(first, end int) {
		for i := first; i < end; i++ {
			index.Kmers.Prefetch(&s.burst, s.kmers[i].rows.First)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			n := &s.kmers[i]
			if rows := (fm.Interval{First: index.Kmers.At(n.rows.First), End: index.Kmers.At(n.rows.End)}); rows.Len() > 0 {
				sprout(&s.stack, n).rows = rows
			}
		}
	})
	s.kmers = s.kmers[:0]
	for len(s.stack) > 0 {
		s.takeTurn()
		s.burst.Each(len(s.turn), func(first, end int) {
			for i := first; i < end; i++ {
				index.Prefetch(&s.burst, s.turn[i].rows)
			}
		}, func(first, end int) {
			for i := first; i < end; i++ {
				s.step(index, &s.turn[i])
			}
		})
	}
}

// takeTurn moves the newest nodes of the stack to the turn or to the leaves.
func (s *Searcher) takeTurn() {
	rest := max(0, len(s.stack)-turnNodes)
	s.turn = s.turn[:0]
	for i := rest; i < len(s.stack); i++ {
		if n := &s.stack[i]; !s.isLeaf(n) {
			s.turn = append(s.turn, *n)
		} else if t := &s.tasks[n.task]; n.left > 0 || !t.foundSooner(int(n.search), int(n.errors)) {
			s.leaves = append(s.leaves, leaf{seed.Match{Rows: n.rows, Track: t.track, Length: n.length, End: t.ends[n.search]}, n.task, n.errors})
		}
	}
	s.stack = s.stack[:rest]
}

// isLeaf ends a string at the query's end; or sooner, if it has an error for each
// base left, or is unlikely to die and is cheaper to locate than to follow,
// or is as long as the index has them.
func (s *Searcher) isLeaf(n *node) bool {
	return n.left == 0 || n.length == s.seeder.Text.LongestPiece() || !s.counting && (s.spec.Gapped && n.left <= int32(n.search-n.errors) ||
		n.rows.Len()*2*locateCost <= int(n.left) && int(n.length) >= s.seeder.Specific+8+4*int(n.errors))
}

func (s *Searcher) step(index *fm.Index, n *node) {
	t := &s.tasks[n.task]
	if t.allowance--; t.allowance < 0 {
		return
	}
	if code := s.queries.Strands[t.track].Codes[n.left-1]; code != dna.Other && !t.mayErr(n) && (n.after&deleted == 0 || s.spec.Bulge < 2) {
		if rows := (fm.Interval{First: index.LF(code, n.rows.First), End: index.LF(code, n.rows.End)}); rows.Len() > 0 && n.after>>code&1 == 0 {
			next := sprout(&s.stack, n)
			next.rows, next.length, next.after = rows, n.length+1, n.after&bulged
			t.advance(next)
		}
		return
	}
	var firsts, ends [4]int
	var occurring dna.Set
	index.LFs(n.rows.First, &firsts)
	index.LFs(n.rows.End, &ends)
	for code := range firsts {
		occurring |= dna.Set(min(ends[code]-firsts[code], 1)) << code
	}
	s.branch(&s.stack, n, &firsts, &ends, occurring)
}
