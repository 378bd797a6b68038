// Package search finds every place where a query lies with at most K mismatches
// or edits. docs/guarantees.md says why nothing is missed.
//
// Each query takes the cheapest of three ways that is exhaustive for it: exact
// seeds, if K+1 of them are rare; backtracking in a staircase (the suffix filter
// of Kärkkäinen and Na, 2007); or a scan of the text. An r-index takes only the second (runlength.go).
package search

import (
	"math"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// MaxErrors is the largest K.
const MaxErrors = 15

// All is the Request.Enough that asks for every hit.
const All = math.MaxInt32

// ManyRivals is how many hits one error behind the best a rated search counts.
const ManyRivals = 8

// The second seeds of a search are complete at secondFew rows, and are located up to secondRows.
const secondFew, secondRows = 12, 24

// A Spec says what to find.
type Spec struct {
	// Errors is K, or Auto.
	Errors int
	// Gapped counts edits instead of mismatches.
	Gapped bool
	// Bulge lets an ungapped hit have one gap of up to so many bases, beside its K mismatches (bulge.go).
	Bulge int
	// NoN leaves out the ungapped hits that take in an N of the reference.
	NoN bool
	// ExactHead and ExactTail are how many bases at the ends of the forward query allow no mismatch.
	ExactHead, ExactTail int
	// RatedAtBest keeps a gapped search from going past the best hit for the sake of MAPQ.
	RatedAtBest bool
	// Alts keeps copies on ALT contigs from making a sequence look repetitive (alts.go).
	Alts bool
}

// A Hit is a place where the whole query aligns.
type Hit struct {
	// End is the text position after the last base. In a gapped search it passes
	// the segment's end by as many bases as the query hangs over.
	End     int
	Segment int32
	Errors  uint8
	Strand  dna.Strand
	// Ungapped is set if the alignment is known to need no gap.
	Ungapped bool
	// Early says that an ungapped search finds the hit with its first seeds, however few hits it wants.
	Early bool
}

// A Request adjusts the search for one sequence.
type Request struct {
	// Skip leaves out the forward or the reverse strand.
	Skip [2]bool
	// Enough, unless 0 or All, ends the search once that many hits are known to be among the best.
	Enough int
	// AtOnce looks for hits with any number of errors together, so that Enough only gives up on a sequence that has more.
	// It never scans, since a scan cannot give up.
	AtOnce bool
	// BestOnly ends it once all the best hits are known.
	BestOnly bool
	// Rated keeps it from ending before the hits that bear on the MAPQ of a lone best one are known.
	Rated bool
	// Hash picks which of equal hits a search that stops early finds.
	Hash uint64
}

// An Outcome is what was found for one sequence.
type Outcome struct {
	// Hits is in the order of the text. It holds every hit with fewer than Proved
	// errors, and may hold others.
	Hits   []Hit
	Proved int
	// Limit is the sequence's K. The search is complete if Proved is above it.
	Limit int
	// Rated is the part of Proved that does not depend on how many hits a rated request wants: the hits with fewer errors
	// are all known, unless two tie for the best or ManyRivals are one error behind it.
	Rated int
	// Crowding is that of proof.Seeds after the first seeds, on the strand that has more.
	Crowding int
	// Owed is how far the sequence is proved whatever its hits are. Raise it before Resume.
	Owed int
}

// Fewest returns the errors of the best hit, or more than any can have.
func (o *Outcome) Fewest() int {
	fewest := MaxErrors + 1
	for i := range o.Hits {
		fewest = min(fewest, int(o.Hits[i].Errors))
	}
	return fewest
}

// A Searcher is one goroutine's means of searching.
type Searcher struct {
	spec        Spec
	seeder      *seed.Seeder
	locator     *seed.Locator
	planner     planner
	queries     *dna.Queries
	requests    []Request
	outcomes    []Outcome
	states      []strandProgress
	readStrands []dna.ReadStrand
	// doubted holds the read strands that ALT contigs may have made look repetitive.
	doubted []dna.ReadStrand
	hits    mem.Pool[Hit]
	verifier
	backtracker
	bulger
}

type strandProgress struct {
	// proved is the least number of errors at which a hit may be unknown.
	proved int
	// verified is how many of the read strand's diagonals have been.
	verified int
}

// New returns a Searcher of a genome.
func New(g *genome.Genome, spec Spec) *Searcher {
	s := &Searcher{spec: spec, seeder: seed.New(g), planner: newPlanner(g, spec)}
	s.stepper = fmStepper{s}
	visit := func(m *seed.Match, segment, start int) bool { return s.verify(m.ReadStrand, segment, start, true) }
	s.locator = s.seeder.NewLocator(visit)
	if g.Phrases != nil { // every copy is a hit of its own
		s.seeder.Divert(s.locator, func(dna.ReadStrand, *seed.Seed) bool { return false })
	}
	return s
}

// Text returns the Searcher's reader of the text.
func (s *Searcher) Text() *genome.Reader { return s.seeder.Text }

// A Text gives the reference's own letters.
type Text interface {
	AppendLetters(letters []byte, start, end int) []byte
}

// EachHit visits those of one sequence of the last batch, with a Text that has at least the bases under the hit.
func (s *Searcher) EachHit(sequence int, visit func(Hit, Text)) {
	text, hits, length := s.seeder.Text, s.outcomes[sequence].Hits, s.queries.Forward(sequence).Len()
	text.Each(len(hits), func(i int) { text.Want(hits[i].End-length, hits[i].End) }, func(i int) { visit(hits[i], text) })
}

// Find searches a batch, with a request for each sequence or, for every hit on
// both strands, none. The outcomes are valid until the next call.
func (s *Searcher) Find(queries *dna.Queries, requests []Request) []Outcome {
	s.reset(queries, requests)
	s.trySeeds(1, 4)
	for read := range s.outcomes {
		o := &s.outcomes[read]
		o.Rated = s.proved(read)
		for i := range o.Hits {
			o.Hits[i].Early = !s.spec.Gapped
		}
		for _, readStrand := range dna.StrandsOf(read) {
			o.Crowding = max(o.Crowding, s.seeder.States[readStrand].Crowding())
		}
	}
	s.trySeeds(secondFew, secondRows)
	if s.spec.Alts {
		s.Resume()
		s.seedPastAlts()
	}
	return s.Resume()
}

// Resume goes on with the last batch, until each outcome is proved as far as is owed.
func (s *Searcher) Resume() []Outcome {
	for s.listTasks(); len(s.tasks) > 0; s.listTasks() {
		s.planTasks()
		s.runTasks()
	}
	for read := range s.outcomes {
		o := &s.outcomes[read]
		o.Proved, o.Hits = s.proved(read), s.distinct(o.Hits, o.Limit)
		o.Rated = max(o.Rated, s.ratedFor(o, o.Fewest()), min(o.Owed, o.Proved))
	}
	return s.outcomes
}

// FindAlso adds to the last batch's outcomes the hits at which looser patterns, one for each sequence, have at most so many
// errors. A negative number leaves the sequence out. It proves nothing, and needs a call of Resume after it.
func (s *Searcher) FindAlso(patterns *dna.Queries, errors []int) {
	s.tasks, s.codes = s.tasks[:0], patterns.Codes
	for readStrand := range dna.ReadStrand(len(patterns.Strands)) {
		if radius := errors[readStrand.Read()]; radius >= 0 && s.states[readStrand].proved <= s.limitOf(readStrand) {
			s.tasks = append(s.tasks, task{readStrand: readStrand, query: &patterns.Strands[readStrand], loose: true, radius: radius})
		}
	}
	s.planTasks()
	s.runTasks()
	s.codes = s.queries.Codes
}

func (s *Searcher) reset(queries *dna.Queries, requests []Request) {
	s.queries, s.requests, s.codes, s.longest = queries, requests, queries.Codes, s.seeder.Text.LongestSeed
	s.seeder.Reset(queries)
	s.hits.Reset()
	s.outcomes, s.states = mem.Resize(s.outcomes, queries.Len()), mem.Resize(s.states, len(queries.Strands))
	for read := range s.outcomes {
		s.outcomes[read] = Outcome{Limit: s.spec.ErrorsFor(queries.Forward(read).Len()) + min(s.spec.Bulge, 1)}
	}
	for readStrand := range dna.ReadStrand(len(s.states)) {
		s.states[readStrand] = strandProgress{}
		if requests != nil && requests[readStrand.Read()].Skip[readStrand.Strand()] || queries.Strands[readStrand].Len() <= s.limitOf(readStrand)-min(s.spec.Bulge, 1) {
			s.states[readStrand].proved = s.limitOf(readStrand) + 1
		}
	}
}

func (s *Searcher) limitOf(readStrand dna.ReadStrand) int { return s.outcomes[readStrand.Read()].Limit }

func (s *Searcher) proved(read int) int {
	return min(s.states[dna.StrandOf(read, dna.Forward)].proved, s.states[dna.StrandOf(read, dna.Reverse)].proved, s.outcomes[read].Limit+1)
}

func (s *Searcher) mayStopEarly(read int) bool {
	return s.requests != nil && (s.requests[read].BestOnly || s.requests[read].Enough%All != 0)
}

// ratedFor returns how far a read whose best hit has so many errors is proved for its MAPQ. In a repeat, a gapped
// search goes one error past that hit. That would double the time of an ungapped one, and elsewhere such a rival is rare.
func (s *Searcher) ratedFor(o *Outcome, errors int) int {
	if s.spec.Gapped && o.Crowding > 0 && !s.spec.RatedAtBest {
		errors++
	}
	return min(errors+1, o.Limit+1)
}

// needed returns how far a read must be proved for the hits known so far to be the answer.
func (s *Searcher) needed(read int) int {
	o := &s.outcomes[read]
	if len(o.Hits) == 0 || !s.mayStopEarly(read) {
		return o.Limit + 1
	}
	return max(s.neededForHits(read, o), o.Owed)
}

func (s *Searcher) neededForHits(read int, o *Outcome) int {
	if r := &s.requests[read]; r.AtOnce {
		if len(o.Hits) >= r.Enough {
			return 0
		}
		return o.Limit + 1
	}
	var counts [MaxErrors + 2]int
	s.copied = append(s.copied[:0], o.Hits...)
	for _, hit := range s.distinct(s.copied, o.Limit) {
		counts[hit.Errors]++
	}
	r, best, least := &s.requests[read], slices.IndexFunc(counts[:], func(count int) bool { return count > 0 }), 0
	switch {
	case !r.Rated || counts[best] > 1:
	case counts[best+1] >= ManyRivals:
		least = best + 1
	default:
		least = s.ratedFor(o, best)
	}
	total := 0
	for errors := best; errors <= o.Limit; errors++ {
		total += counts[errors]
		if r.Enough > 0 && total >= r.Enough {
			return max(errors, least)
		}
		if r.BestOnly {
			return max(errors+1, least)
		}
	}
	return o.Limit + 1
}

// trySeeds cuts the unfinished read strands into seeds of at most few rows, and
// locates those of at most limit.
func (s *Searcher) trySeeds(few int32, limit int) {
	s.readStrands = s.readStrands[:0]
	for read := range s.outcomes {
		seeds := s.outcomes[read].Limit + 1
		if s.proved(read) == seeds || s.spec.Bulge > 0 { // one bulge can break several seeds
			continue
		}
		needed := s.needed(read)
		for _, readStrand := range dna.StrandsOf(read) {
			if s.states[readStrand].proved < needed && (few == 1 || s.seeder.States[readStrand].Len() >= needed*s.seedLength(readStrand)) {
				s.listSeeds(readStrand, few)
			}
		}
	}
	s.runSeeds(limit, limit)
}

// seedLength returns the least length of a seed. Shorter ones are nearly as frequent as the k-mers of the table.
func (s *Searcher) seedLength(readStrand dna.ReadStrand) int {
	return min(s.seeder.Specific, max(s.seeder.States[readStrand].Len()/(s.limitOf(readStrand)+1), s.seeder.Specific-3))
}

// listSeeds has the next call of runSeeds cut a read strand into seeds of at most few rows.
func (s *Searcher) listSeeds(readStrand dna.ReadStrand, few int32) {
	t := &s.seeder.States[readStrand]
	t.Open = t.Open[:0]
	t.Partition = seed.Partition{Next: int32(t.Len()), Left: int32(s.limitOf(readStrand) + 1), Length: int32(s.seedLength(readStrand)), Few: few}
	s.readStrands = append(s.readStrands, readStrand)
}

// runSeeds cuts the listed read strands, locates the seeds of at most so many rows, and verifies their diagonals.
func (s *Searcher) runSeeds(rows, shortRows int) {
	s.seeder.Cut(s.readStrands)
	s.seeder.Resolve(s.readStrands, seed.Allowance{SeedRows: rows, ShortRows: shortRows, StrandRows: math.MaxInt})
	for _, readStrand := range s.readStrands {
		t, state := &s.seeder.States[readStrand], &s.states[readStrand]
		for ; state.verified < len(t.Diagonals); state.verified++ {
			if d := &t.Diagonals[state.verified]; s.spec.Gapped || int(d.Mismatches) <= s.limitOf(readStrand) {
				s.verify(readStrand, int(d.Segment), d.Start, false)
			}
		}
		state.proved = max(state.proved, t.Proved())
	}
}

// listTasks lists the backtracking for the unfinished reads.
// A search that may stop early goes one error further each time.
func (s *Searcher) listTasks() {
	s.tasks = s.tasks[:0]
	for read := range s.outcomes {
		proved, radius := s.proved(read), s.outcomes[read].Limit
		if proved > radius || proved >= s.needed(read) {
			continue
		}
		atOnce := s.requests != nil && s.requests[read].AtOnce
		if s.mayStopEarly(read) && !atOnce {
			radius = max(proved, s.outcomes[read].Owed-1)
		}
		for _, readStrand := range dna.StrandsOf(read) {
			if s.states[readStrand].proved <= radius {
				s.tasks = append(s.tasks, task{readStrand: readStrand, query: &s.queries.Strands[readStrand], radius: radius, unbounded: atOnce})
			}
		}
	}
}

// A Pacer sizes batches by the hits of the one before, so that a batch of
// repetitive queries holds no more hits than a batch of unique ones.
type Pacer struct {
	size int
}

// Size returns how many sequences the next batch should have.
func (p *Pacer) Size() int { return max(p.size, 8) }

// Saw takes note of a batch's outcomes.
func (p *Pacer) Saw(outcomes []Outcome) {
	const wantedHits, mostSequences = 1 << 15, 1024
	hits := 1
	for i := range outcomes {
		hits += len(outcomes[i].Hits)
	}
	p.size = min(4*p.Size(), len(outcomes)*wantedHits/hits, mostSequences)
}
