package collection

import (
	"math"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A lifting is a seed whose copies are sorted: it starts at a position of the core, on a diagonal of it.
type lifting struct {
	position, diagonal int
	readStrand         dna.ReadStrand
	seed               proof.Span
	// core is the number of its coreDiagonal, and previous that of the lifting before it there, or 0.
	core, previous int32
}

// A deferral is copies that are known to be worse than others, and are looked at only if their genome comes to matter.
type deferral struct {
	copyRange
	seed proof.Span
}

// A liftedStrand is what the lifter knows of a read strand.
type liftedStrand struct {
	// seeds counts its liftings, and lastCore is the latest of its coreDiagonals.
	seeds    int
	lastCore int32
	// deferred has its places that are worse than others, until recall.
	deferred []deferral
}

// A lifter turns the rows that the seeder locates into diagonals. It lifts each position of the core to its copies
// in the genomes, and sorts those into classes (classes.go).
type lifter struct {
	*seed.Seeder
	flaws flawFinder
	// liftings has those of the batch, after one that is not used. Those from done on are still to be sorted.
	liftings []lifting
	done     int
	strands  []liftedStrand
	window   []dna.Word
	equal    mem.Pool[genome.Copy]
	copied   []dna.Word
	// ranges holds linked lists. Its first element is not used. A class is named by the head of its list.
	ranges       []copyRange
	classes      classTable
	pending      []pendingClass
	starts       []int
	windows      mem.Pool[dna.Word]
	burst        mem.Prefetcher
	positions    []int
	leaders      []hit.Hit
	listed       map[hitKind]bool
	pure, others []groupRun
}

func newLifter(seeder *seed.Seeder, j *judge.Judge) *lifter {
	l := &lifter{Seeder: seeder, flaws: newFlawFinder(seeder, &j.Scoring, j.Wanted() == 1), listed: map[hitKind]bool{}}
	locator := seeder.NewLocator(nil)
	locator.Place = func(positions []int) {
		for i, position := range positions {
			m := locator.Match(i)
			l.add(lifting{position: position, diagonal: position + int(m.Length-m.End), readStrand: m.ReadStrand, seed: m.Span()})
		}
		l.liftAll()
	}
	seeder.Divert(locator, l.explain)
	return l
}

func (l *lifter) reset(reads int) {
	l.strands = mem.Resize(l.strands, 2*reads)
	for i := range l.strands {
		l.strands[i] = liftedStrand{deferred: l.strands[i].deferred[:0]}
	}
	l.ranges, l.liftings, l.done = append(l.ranges[:0], copyRange{}), append(l.liftings[:0], lifting{}), 1
	l.flaws.reset()
	l.classes.reset()
	l.windows.Reset()
}

// add lists a seed for the next Flush.
func (l *lifter) add(at lifting) {
	l.liftings = append(l.liftings, at)
	l.strands[at.readStrand].seeds++
}

// explain adds a seed's places, if it matches on as many known diagonals of the core as it has rows, and says whether it does.
func (l *lifter) explain(readStrand dna.ReadStrand, p *seed.Seed) bool {
	const mostTried = 32
	l.positions = l.positions[:0]
	for core, tried := l.strands[readStrand].lastCore, 0; core != 0 && tried < mostTried; tried++ {
		d := &l.flaws.diagonals[core]
		inCore := d.start+int(p.Start) >= 0 && d.start+int(p.End) <= l.Text.FM.Rows
		if inCore && l.flaws.maskOf(d).Clean(int(p.Start), int(p.End)) {
			l.positions = append(l.positions, d.start+int(p.Start))
		}
		core = d.sibling
	}
	if len(l.positions) != p.Rows.Len() {
		return false
	}
	for _, position := range l.positions {
		l.add(lifting{position: position, diagonal: position - int(p.Start), readStrand: readStrand, seed: p.Span})
	}
	return true
}

// liftAll sorts the copies of the seeds that were added.
func (l *lifter) liftAll() {
	fresh := l.liftings[l.done:]
	l.positions = l.positions[:0]
	for i := range fresh {
		l.positions = append(l.positions, fresh[i].position)
	}
	l.Text.EachInCore(l.positions, func(i int) {
		at := &fresh[i]
		at.core = l.classes.find(at.readStrand, coreKey(at.diagonal)).class
		if at.core == 0 {
			strand := &l.strands[at.readStrand]
			at.core = l.flaws.add(l.States[at.readStrand].Query, at.diagonal, strand.lastCore)
			strand.lastCore = at.core
			l.classes.add(at.readStrand, coreKey(at.diagonal), at.core)
		}
		d := &l.flaws.diagonals[at.core]
		at.previous, d.last = d.last, int32(l.done+i)
	})
	l.flaws.settle(l.Cursor(), l.Codes())
	l.Text.EachBucket(l.positions, func(i int) { l.lift(&fresh[i]) })
	l.sortPending()
	l.done = len(l.liftings)
}

// lift sorts the copies of a seed, but for those that another seed on its diagonal has brought already.
func (l *lifter) lift(at *lifting) {
	d, origin := &l.flaws.diagonals[at.core], at.position>>genome.BucketShift<<genome.BucketShift
	start, length := at.diagonal-origin, l.States[at.readStrand].Len()
	s := sieve{
		here: at.position - origin, below: -1, above: 1 << genome.BucketShift,
		pureStart: start - d.margin, pureEnd: start + length + d.margin,
	}
	for earlier := at.previous; earlier != 0; earlier = l.liftings[earlier].previous {
		if position := l.liftings[earlier].position - origin; position <= s.here {
			s.below = max(s.below, position)
		} else {
			s.above = min(s.above, position)
		}
	}
	groups, copies := l.Text.Phrases.Bucket(at.position)
	l.sift(groups, s)
	shift := genome.Shift(at.diagonal, at.position)
	first, end := start-seed.ClassMargin, start+length+seed.ClassMargin
	// The first group that is pure over the margins stands for those that are as good.
	if model := slices.IndexFunc(l.pure, func(r groupRun) bool { return r.Pure(first, end) }); model >= 0 {
		l.pure[0], l.pure[model], d.pure = l.pure[model], l.pure[0], true
		l.queue(at.readStrand, copyRange{Copies: copies[l.pure[0].first:l.pure[0].end], Shift: shift}, at.seed)
		for _, r := range l.pure[1:] {
			l.join(&l.pending[len(l.pending)-1], copies[r.first:r.end])
		}
	} else if len(l.pure) > 0 {
		s.pureStart = math.MinInt
		l.sift(groups, s)
	}
	for _, g := range l.others {
		r := copyRange{Copies: copies[g.first:g.end], Shift: shift}
		pureStart, pureEnd := g.PureRange()
		switch {
		case !g.Alike(first, end):
			for one, c := range r.Copies {
				// In a tandem repeat each seed brings the same places again, by another diagonal of the core.
				if l.classes.find(at.readStrand, placeKey(c.Segment(), c.Base()+shift)).class <= 0 {
					l.queue(at.readStrand, copyRange{Copies: r.Copies[one : one+1], Shift: shift}, at.seed)
				}
			}
		case d.pure && l.flaws.worse(d, pureStart-start, pureEnd-start, length):
			l.strands[at.readStrand].deferred = append(l.strands[at.readStrand].deferred, deferral{r, at.seed})
		default:
			l.queue(at.readStrand, r, at.seed)
		}
	}
	if len(l.pending) >= 24 {
		l.sortPending()
	}
}

// recall makes diagonals of a read's deferred copies that have a place in the segments from first up to end,
// and says whether there were any. Call Flush before using them.
func (l *lifter) recall(read int, first, end int32) (some bool) {
	for _, readStrand := range dna.StrandsOf(read) {
		kept := l.strands[readStrand].deferred[:0]
		for _, d := range l.strands[readStrand].deferred {
			if len(genome.FirstIn(d.Copies, first, end)) > 0 {
				l.queue(readStrand, d.copyRange, d.seed)
				some = true
			} else {
				kept = append(kept, d)
			}
		}
		l.strands[readStrand].deferred = kept
	}
	return some
}
