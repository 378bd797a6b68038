package short

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/judge"
)

// A stage is a search for the reads that the stages before did not settle. Its
// limits count rows, not steps, so that no result depends on the index's sampling.
type stage struct {
	name string
	// few is the rows at which a seed is complete.
	few int32
	// seedRows and rows are the most to locate for one seed, and for each strand.
	seedRows, rows int
	// overlapping cuts seeds that overlap, for reads with many errors.
	overlapping bool
	// spaced makes those seeds few, for a read that is most likely foreign.
	spaced bool
	// sampled locates some rows of a seed that never gets rare.
	sampled bool
	// families counts the copies of the strings that are near the whole read.
	families bool
	// dear is not spent on a read that it could only move from one uncertain place to another.
	dear bool
	// below is the MAPQ that unseen hits must hold a read under, for the stage to be worth its cost.
	// pairBelow is the same for unseen pairings.
	below, pairBelow int32
	// rescueSources is the most hits of a read to search beside for its mate.
	rescueSources int
}

// A Schedule holds the fitted constants of the stages. More rows or rescue sources find the true place of
// more reads in repeats, and cost in proportion. To fit one again, change it and run "make compare"
// on the default and accuracy sets: take the cheapest value at which the counts of right reads stay level.
type Schedule struct {
	// GroupSize is how many reads go through the stages together. Each step ends in a
	// few long searches or walks that wait on memory, so a small group is slow.
	GroupSize int
	// FirstSeeds is how many first seeds a read must have room for, if the index has seeds so long. Fewer are quicker, and prove less.
	FirstSeeds int32
	// Hurried is how many later stages a run needs that only wants some reads to be sure.
	Hurried int
	// Uncounted leaves out the stage that counts families, where the index has no row for each copy.
	Uncounted bool

	// rivals takes the place of quick under bwa's rules.
	quick, rivals stage
	later         []stage
	// amongAlts comes last, for reads whose seeds are frequent because of ALT contigs.
	amongAlts stage
}

var usual = Schedule{
	GroupSize: 1024, FirstSeeds: math.MaxInt32,
	quick:  stage{name: "quick", few: 1, seedRows: 6, rescueSources: 2},
	rivals: stage{name: "rivals", few: 8, seedRows: 8, rows: 32, rescueSources: 2},
	later: []stage{
		{name: "frequent", few: 8, seedRows: 16, rows: 32, below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, rescueSources: 4},
		{name: "families", families: true, below: 30, pairBelow: judge.MaxMapQ, rescueSources: 8},
		{
			name: "spaced", few: 4, seedRows: 16, rows: 64, overlapping: true, spaced: true,
			below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, rescueSources: 16,
		},
		{
			name: "overlapping", few: 4, seedRows: 16, rows: 64, overlapping: true,
			below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, rescueSources: 16,
		},
		{name: "more frequent", few: 64, seedRows: 128, rows: 200, dear: true, below: 30, pairBelow: 30, rescueSources: 32},
		{name: "sampled", rows: 64, sampled: true, dear: true, below: 1, pairBelow: 30, rescueSources: 48},
	},
	amongAlts: stage{
		name: "among ALT contigs", few: 1024, seedRows: 1024, rows: 4096,
		below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, rescueSources: 16,
	},
}

// Hurry leaves out the stages for the dearest reads.
func (s *Schedule) Hurry() { s.later = s.later[:min(s.Hurried, len(s.later))] }

const (
	// settlingSeeds is how many seeds settle a perfect read outside repeats. It follows from the judge's model.
	settlingSeeds = 2
	// shortSeed is how many bases below the specific length the seeds of a very short read may be.
	// Each base less gives four times the chance rows.
	shortSeed = 3
	// noisyMismatches is the most that a read in a repeat may have and get no overlapping seeds.
	noisyMismatches = 3
	// partOverlap is how far past its stretch a part of a split read is sought. Parts may share some bases.
	partOverlap = 8
	// mostSampled bounds the rows that are located of a seed that never gets rare, whatever -k asks.
	mostSampled = 1024
	// shortestCounted is the least length at which families tell more of a read than its seeds do.
	shortestCounted = 64
	// nearMismatches is how many more than its best hit has a read's families may have.
	nearMismatches = 2
	// Of a read's families, wholeRows are located. The likeliest one that has more gives sampleRows, and each further one lesserRows.
	wholeRows, sampleRows, lesserRows = 24, 6, 2
	// familyDepth is how many phred units behind the likeliest a family may be, and still be located.
	familyDepth = 40
	// unspannedBases of a read that lie outside a family's string cost it one phred unit.
	unspannedBases = 4
	// youngStretch is the length of a frequent stretch that only satellites and recent copies have.
	youngStretch = 50
	// astrayPercent is how much of the perfect score a read must lose to be astray. Less loses hits of diverged repeats.
	astrayPercent = 67
	// A strand gets at least spacedSeeds spaced seeds. If that puts them less than leastSpacing apart, it gets overlapping ones.
	spacedSeeds, leastSpacing = 18, 6
)
