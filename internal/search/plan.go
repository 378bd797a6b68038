package search

import (
	"math"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
)

// Costs are in backtracking steps. They are constants, not measurements, because
// the plan decides which of equal hits a search that stops early finds.
const (
	locateCost = 12
	// turningCost is that of spelling a string of an r-index, and finding its reverse complement.
	turningCost = 100
	// followCost is how many bases must be left for each row of a string, for it to be located at once.
	followCost = 24
	// scanBases and gappedScanBases are how many bases a scan covers in the time of a step.
	scanBases, gappedScanBases = 32, 8
)

// A plan divides a query into one seed more than the errors allowed. Search i
// starts at the right end of seed i, matches that seed exactly, and allows one
// more error in each seed further left. Seeds may be empty.
type plan struct {
	// ends holds where each seed ends.
	ends []int32
	// cost is what the searches take on random text, and steps the part of that before locating.
	cost, steps float64
}

// seedOf returns the seed that holds a position, looking down from seed.
func (p *plan) seedOf(position int32, seed int) int {
	for seed > 0 && position < p.ends[seed-1] {
		seed--
	}
	return seed
}

// redundant says that the next search starts at the same place and allows more.
func (p *plan) redundant(search int) bool {
	return search+1 < len(p.ends) && p.ends[search+1] == p.ends[search]
}

// foundSooner says that a string which a search followed to the query's end has
// so few errors that a search further left finds it too: among i seeds with
// fewer than i errors, some seed starts a staircase.
func (p *plan) foundSooner(search, errors int) bool { return p.ends[errors] < p.ends[search] }

type planKey struct {
	length, radius int
	// first is the length of the leftmost seed, or 0 to leave it open.
	first int
}

// A planner finds cheap plans by a model of random text, and remembers them.
type planner struct {
	rows       float64
	kmerLength int
	// variants is the number of strings that one more error makes of each base.
	variants float64
	scanCost float64
	// leafCost is what each row of a leaf takes.
	leafCost float64
	plans    map[planKey]*plan
}

func newPlanner(g *genome.Genome, spec Spec) planner {
	index := &g.FM
	p := planner{rows: float64(index.Rows), kmerLength: index.KmerLength, variants: 3, leafCost: locateCost, plans: map[planKey]*plan{}}
	p.scanCost = float64(g.TextBases()) / scanBases
	if g.RunLength != nil { // its copies of a string cost nothing, and it has about as many different strings as runs
		p.rows, p.leafCost = float64(g.RunLength.Runs), turningCost
	}
	if spec.Gapped {
		p.variants, p.scanCost = 7, float64(g.TextBases())/gappedScanBases
	} else if spec.Bulge > 0 {
		p.variants, p.scanCost = 4, float64(g.TextBases())
	}
	return p
}

func (p *planner) plan(key planKey) *plan {
	if known := p.plans[key]; known != nil {
		return known
	}
	if len(p.plans) > 1<<14 {
		clear(p.plans)
	}
	first := key.first
	if first == 0 {
		first = (key.length + key.radius) / (key.radius + 1)
	}
	best := &plan{ends: make([]int32, key.radius+1)}
	for i := range best.ends {
		best.ends[i] = int32(first + (key.length-first)*i/max(key.radius, 1))
	}
	p.price(best)
	p.improve(best, min(key.first, 1))
	p.plans[key] = best
	return best
}

// improve moves the ends of the seeds, from the one given on, while that lowers the cost.
func (p *planner) improve(best *plan, movable int) {
	const rounds, negligible = 12, 20
	last := len(best.ends) - 1
	trial := &plan{ends: slices.Clone(best.ends)}
	for round, improved := 0, true; improved && round < rounds && best.cost > float64(negligible*last) && best.cost < 100*p.scanCost; round++ {
		improved = false
		for move := 2 * movable; move < 2*last; move++ {
			copy(trial.ends, best.ends)
			trial.ends[move/2] += int32(move%2*2 - 1)
			if trial.ends[0] < 1 || !slices.IsSorted(trial.ends) {
				continue
			}
			p.price(trial)
			if trial.cost < best.cost {
				copy(best.ends, trial.ends)
				best.cost, best.steps, improved = trial.cost, trial.steps, true
			}
		}
	}
}

// price counts the strings that the searches reach, by their chance to occur.
// Every product is rounded before it is added, so all processors agree.
func (p *planner) price(candidate *plan) {
	var steps, rows float64
	for search, end := range candidate.ends {
		if candidate.redundant(search) {
			continue
		}
		strings := [MaxErrors + 1]float64{1} // by errors
		occurrences, total, seed := p.rows, 1.0, search
		for position := end - 1; position >= 0 && total*occurrences > 1e-3; position-- {
			seed = candidate.seedOf(position, seed)
			total = strings[0]
			for errors := search - seed; errors > 0; errors-- {
				strings[errors] += float64(strings[errors-1] * p.variants)
				total += strings[errors]
			}
			occurrences /= 4
			if int(end-position) >= p.kmerLength || position == 0 {
				steps += float64(total * math.Min(occurrences, 1))
			}
		}
		rows += float64(total * occurrences)
	}
	candidate.steps, candidate.cost = steps, steps+float64(rows*p.leafCost)
}

// A task is the backtracking for one read strand.
type task struct {
	readStrand dna.ReadStrand
	// query is the read strand's or, with loose, a pattern that stands in for it.
	query  *dna.Query
	loose  bool
	radius int
	*plan
	// allowance is the steps that the task has left; below 0, a scan does its work.
	allowance int
	// unbounded says that no scan may replace the task, since that would visit every hit.
	unbounded bool
	// exactBefore and exactFrom bound the positions at which errors are allowed.
	exactBefore, exactFrom int32
}

// planTasks gives each task a plan. Every row of the leftmost seed has to be
// located, so in a repeat that seed is lengthened until it is rare.
func (s *Searcher) planTasks() {
	s.probing = s.probing[:0]
	for i := range s.tasks {
		t := &s.tasks[i]
		query := &s.queries.Strands[t.readStrand]
		t.plan = s.planner.plan(planKey{length: query.Len(), radius: t.radius})
		if query.Plain && t.radius > 0 && t.cost < s.planner.scanCost {
			s.probing = append(s.probing, i)
		}
	}
	for len(s.probing) > 0 {
		s.probes = s.probes[:0]
		for _, i := range s.probing {
			t := &s.tasks[i]
			offset := int32(s.queries.Strands[t.readStrand].Offset)
			s.probes = append(s.probes, fm.Search{At: offset + t.ends[0], Stop: offset + max(t.ends[0]-s.seeder.Text.LongestSeed, 0)})
		}
		s.seeder.Cursor().Start(s.queries.Codes, s.probes)
		s.seeder.Cursor().Run(s.queries.Codes, s.probes, 0)
		again := s.probing[:0]
		for probe, i := range s.probing {
			if s.lengthenFirstSeed(&s.tasks[i], s.probes[probe].Len()) {
				again = append(again, i)
			}
		}
		s.probing = again
	}
}

// lengthenFirstSeed changes a task's plan if that is cheaper than locating so many rows.
func (s *Searcher) lengthenFirstSeed(t *task, rows int) bool {
	length, first := int(t.ends[t.radius]), int(t.ends[0])
	if first == length || rows <= rareRows<<min(2*t.radius, 6) {
		return false
	}
	longer := s.planner.plan(planKey{length, t.radius, min(length, first+max(2, first/4))})
	if longer.cost > float64(rows*locateCost) {
		return false
	}
	t.plan = longer
	return true
}

// rareRows, times four for each of up to three errors, is how many rows of a repeat cost less to
// locate than to backtrack among.
const rareRows = 2
