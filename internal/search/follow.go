package search

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/seed"
)

// A stepper takes the backtracker's strings on in one kind of index, many at a time.
type stepper interface {
	// lookUp puts the k-mers that occur on the stack.
	lookUp(kmers []node)
	// branchAll puts each way to go on from some nodes on the stack.
	branchAll(turn []node)
	// run takes exact searches on, until at least half have ended.
	run(runs []fm.Search)
}

// drain looks up the waiting k-mers and follows them to their leaves.
func (s *Searcher) drain() {
	s.stepper.lookUp(s.kmers)
	s.kmers = s.kmers[:0]
	for len(s.stack)+len(s.runs) > 0 {
		s.takeTurn()
		s.stepper.branchAll(s.turn)
		s.runExactly()
	}
}

// takeTurn moves the newest nodes of the stack to the leaves, to the runs or to the turn.
func (s *Searcher) takeTurn() {
	rest := max(0, len(s.stack)-turnNodes)
	s.turn = s.turn[:0]
	for i := rest; i < len(s.stack); i++ {
		switch n, t := &s.stack[i], &s.tasks[s.stack[i].task]; {
		case t.allowance < 0:
		case s.isLeaf(n):
			if n.left > 0 || !t.foundSooner(int(n.search), int(n.errors)) {
				s.leaves = append(s.leaves, leaf{seed.Match{Rows: n.rows, ReadStrand: t.readStrand, Length: n.length, End: t.ends[n.search]}, n.task, n.errors})
			}
		case !s.mustMatch(t, n):
			s.turn = append(s.turn, *n)
		case n.after>>t.query.Codes[n.left-1]&1 == 0:
			s.startRun(t, n)
		}
	}
	s.stack = s.stack[:rest]
}

// mustMatch says that a node has only one way to go on.
func (s *Searcher) mustMatch(t *task, n *node) bool {
	return t.query.Codes[n.left-1] != dna.Other && !t.mayErr(n) && (n.after&deleted == 0 || s.spec.Bulge < 2)
}

// isLeaf ends a string at the query's end; or sooner, if it has an error for each
// base left, or is unlikely to die and is cheaper to locate than to follow,
// or is as long as the index has them.
func (s *Searcher) isLeaf(n *node) bool {
	return n.left <= s.freeBases(n) || n.length == s.longest || !s.counting && n.rows.Len()*followCost <= int(n.left) && n.length >= s.livelyLength(n)
}

// freeBases returns how many of the query's first bases need not be followed.
func (s *Searcher) freeBases(n *node) int32 {
	if s.spec.Gapped {
		return int32(n.search - n.errors)
	}
	return 0
}

// livelyLength is that from which a string is unlikely to be chance.
func (s *Searcher) livelyLength(n *node) int32 {
	return int32(s.seeder.Specific) + 8 + 4*int32(n.errors)
}

// startRun hands a node to the index's own search, as far as it must match.
func (s *Searcher) startRun(t *task, n *node) {
	stop := max(s.freeBases(n), n.left-(s.longest-n.length))
	if n.errors < n.search-n.seed { // it lies among the bases that allow no error
		stop = n.left - 1
	} else if n.seed > 0 {
		stop = max(stop, t.ends[n.seed-1])
	}
	offset := int32(t.query.Offset)
	run := fm.Search{Interval: n.rows, At: offset + n.left, Stop: offset + max(stop, int32(t.query.PlainFrom(int(n.left))))}
	if !s.counting {
		run.Enough, run.Few = run.At-max(s.livelyLength(n)-n.length, 1), stop/followCost
	}
	s.runs, s.runners = append(s.runs, run), append(s.runners, *n)
}

// runExactly takes the runs on, and puts those that end alive back on the stack.
func (s *Searcher) runExactly() {
	s.stepper.run(s.runs)
	going := 0
	for i := range s.runs {
		run, n := &s.runs[i], &s.runners[i]
		if !run.Ended() {
			s.runs[going], s.runners[going] = *run, *n
			going++
			continue
		}
		t := &s.tasks[n.task]
		steps := n.left + int32(t.query.Offset) - run.At
		t.allowance -= int(steps)
		if run.First < run.End {
			next := sprout(&s.stack, n)
			next.rows, next.length, next.left, next.after = run.Interval, n.length+steps, n.left-steps, n.after&bulged
			next.seed = uint8(t.seedOf(next.left-1, int(n.seed)))
		}
	}
	s.runs, s.runners = s.runs[:going], s.runners[:going]
}

// An fmStepper steps in an FM-index.
type fmStepper struct{ *Searcher }

func (s fmStepper) lookUp(kmers []node) {
	index := s.seeder.Cursor().Index
	s.burst.Each(len(kmers), func(first, end int) {
		for i := first; i < end; i++ {
			index.Kmers.Prefetch(&s.burst, kmers[i].rows.First)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			n := &kmers[i]
			if rows := (fm.Interval{First: index.Kmers.At(n.rows.First), End: index.Kmers.At(n.rows.End)}); rows.Len() > 0 {
				sprout(&s.stack, n).rows = rows
			}
		}
	})
}

func (s fmStepper) branchAll(turn []node) {
	index := s.seeder.Cursor().Index
	s.burst.Each(len(turn), func(first, end int) {
		for i := first; i < end; i++ {
			index.Prefetch(&s.burst, turn[i].rows)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			s.step(index, &turn[i])
		}
	})
}

func (s fmStepper) run(runs []fm.Search) {
	s.seeder.Cursor().Run(s.codes, runs, min(len(runs)/2, fm.MostSpare))
}

func (s fmStepper) step(index *fm.Index, n *node) {
	s.tasks[n.task].allowance--
	var firsts, ends [4]int
	var occurring dna.Set
	if n.rows.Len() == 1 {
		code := index.At(n.rows.First) & 3
		firsts[code] = index.LF(code, n.rows.First)
		ends[code], occurring = firsts[code]+1, 1<<code
	} else {
		index.LFs(n.rows.First, &firsts)
		index.LFs(n.rows.End, &ends)
		for code := range firsts {
			occurring |= dna.Set(min(ends[code]-firsts[code], 1)) << code
		}
	}
	s.branch(&s.stack, n, &firsts, &ends, occurring)
}
