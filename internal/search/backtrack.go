package search

import (
	"math"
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
	// seed holds the next position, left-1.
	search, seed, errors uint8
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
const turnNodes = 512

type backtracker struct {
	stepper stepper
	tasks   []task
	probing []int
	probes  []fm.Search
	// short holds the strings that the table does not know yet, kmers those that
	// wait for the table, and stack those that wait for the BWT.
	short, kmers, stack []node
	// turn holds the nodes that step together, so that their cache misses overlap.
	turn []node
	// runs holds the searches of the nodes in runners, which must match their next bases. They read codes.
	runs    []fm.Search
	runners []node
	codes   []byte
	// longest is the genome's LongestSeed.
	longest    int32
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
		t.exactBefore, t.exactFrom = s.errorBounds(t.readStrand)
		cost := t.cost
		if s.mayStopEarly(t.readStrand.Read()) { // it may need few of its rows
			cost = t.steps
		}
		t.allowance = int(max(s.planner.scanCost, 4*t.steps))
		if cost > s.planner.scanCost && !s.counting {
			t.allowance = -1
		}
		if t.unbounded {
			t.allowance = math.MaxInt
		}
		for search, start := range t.ends {
			if !t.redundant(search) {
				s.short = append(s.short, node{task: int32(i), left: start, search: uint8(search), seed: uint8(t.seedOf(start-1, search))})
				if s.spec.Bulge > 1 {
					s.startInBulge(t)
				}
				s.growKmers(t)
			}
		}
	}
	s.drain()
}

// errorBounds returns the positions of a read strand at which errors are allowed.
func (s *Searcher) errorBounds(readStrand dna.ReadStrand) (start, end int32) {
	head, tail := s.spec.ExactHead, s.spec.ExactTail
	if readStrand.Strand() == dna.Reverse {
		head, tail = tail, head
	}
	return int32(head), int32(s.queries.Strands[readStrand].Len() - tail)
}

// mayErr says whether the node has an error to spend on its next position.
func (t *task) mayErr(n *node) bool {
	return n.errors < n.search-n.seed && n.left > t.exactBefore && n.left <= t.exactFrom
}

// advance moves a node past one position of the query.
func (t *task) advance(n *node) {
	n.left--
	n.seed = uint8(t.seedOf(n.left-1, int(n.seed)))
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
	matching, mayErr := t.query.SetAt(int(n.left-1)), t.mayErr(n)
	gaps := mayErr && s.spec.Gapped && n.length > 0
	left, seed := n.left-1, uint8(t.seedOf(n.left-2, int(n.seed)))
	if gaps && n.after != deleted {
		skip := sprout(to, n)
		skip.left, skip.seed, skip.errors, skip.after = left, seed, n.errors+1, n.after|inserted|uint8(matching)
	}
	occurring &^= dna.Set(n.after)
	if !mayErr {
		occurring &= matching
	}
	for ; occurring != 0; occurring &= occurring - 1 {
		code := bits.TrailingZeros8(uint8(occurring)) & 3
		rows, wrong := fm.Interval{First: firsts[code], End: ends[code]}, uint8(^matching>>code&1)
		pair := sprout(to, n)
		pair.rows, pair.length, pair.left, pair.seed, pair.errors, pair.after = rows, n.length+1, left, seed, n.errors+wrong, 0
		if gaps && wrong == 1 && n.after&inserted == 0 {
			extra := sprout(to, n)
			extra.rows, extra.length, extra.errors, extra.after = rows, n.length+1, n.errors+1, deleted
		}
	}
}

// growKmers lengthens a task's short strings without touching the index, until the table knows them.
func (s *Searcher) growKmers(t *task) {
	k, codes := s.planner.kmerLength, t.query.Codes
	for len(s.short) > 0 && t.allowance >= 0 {
		n := s.short[len(s.short)-1]
		s.short = s.short[:len(s.short)-1]
		for ; n.left > 0 && int(n.length) < k; t.advance(&n) {
			code := codes[n.left-1]
			if !s.mustMatch(t, &n) || n.after>>code&1 != 0 {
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
