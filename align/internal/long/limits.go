package long

// A round is one way to seed.
type round struct {
	// stride is the distance between seeds, and margin how many bases past the specific length each has at least.
	stride, margin int32
	// A seed is complete at few rows, and is located if it ends with at most rows.
	few, rows int
	// window, unless 0, locates only the rarest seed in so many bases, and a sample of it if it has more rows.
	window int32
}

// limits holds the fitted constants. To fit one again, change it and run "make compare" on the long
// workloads: take the cheapest value at which the aligned bases, the records and the right reads stay level.
var limits = struct {
	// Rounds has first that for the whole read, and then those for what is still blank.
	Rounds []round
	// A stretch without an anchor of a sound chain is blank from InnerBlank bases on, or from OuterBlank at a chain's end.
	InnerBlank, OuterBlank int32
	// LongestSeed ends a seed that stays frequent.
	LongestSeed int32
	// A chain needs LeastChain to be aligned, and SoundChain to make further seeds needless.
	// Its score is about the bases under its anchors.
	LeastChain, SoundChain int
	// LongestGap is the longest that stays inside one hit, and LongestStep the longest stretch without an anchor.
	LongestGap, LongestStep int
	// LookBack is how many anchors before it each anchor may follow.
	LookBack int
	// An insertion of LongInsertion bases or more needs flanks that are not copies of each other, for as many bases.
	LongInsertion int
	// RivalPercent is the share of a better chain's anchors that a rival needs to be aligned, or SecondaryPercent if
	// other hits are reported. MostRivals bounds the rivals, and lets all the places of a rare seed be aligned.
	RivalPercent, SecondaryPercent, MostRivals int
	// LargeGap is a shift of diagonal that may come from an anchor in the wrong copy of a tandem repeat.
	// Two within Tangle bases are aligned as one.
	LargeGap, Tangle int
	// A large gap is free to move by LooseGaps times its length, and by LooseBases at most.
	LooseGaps, LooseBases int
	// MostCells bounds a band. A stretch that needs more splits the hit.
	MostCells int
	// These are in matches. A path is cut where it falls by Drop, and tried on the other strand where it falls by InversionDrop.
	// One gap counts for GapDrop at most.
	Drop, InversionDrop, GapDrop int
	// ShortestInversion and LongestInversion bound those that are tried. A longer one has a chain of its own.
	ShortestInversion, LongestInversion int
	// WholePercent is how much of a read must align by itself, for the rest to be forced where clips are forbidden.
	WholePercent int
	// A read of middling length is long if it has a gap over ShortGap, or one in every NoisyBases.
	ShortGap, NoisyBases int
}{
	Rounds: []round{
		{stride: 96, margin: 3, few: 1, rows: 8},
		{stride: 24, margin: 1, few: 4, rows: 8},
		{stride: 7, margin: 0, few: 4, rows: 8},
		{stride: 12, margin: 1, few: 128, rows: 128, window: 256},
	},
	InnerBlank: 400, OuterBlank: 50, LongestSeed: 80, LeastChain: 30, SoundChain: 55,
	LongestGap: 25_000, LongestStep: 20_000, LookBack: 48, LongInsertion: 100,
	RivalPercent: 60, SecondaryPercent: 25, MostRivals: 7, LargeGap: 8, Tangle: 400, LooseGaps: 6, LooseBases: 1000, MostCells: 10 << 20,
	Drop: 200, InversionDrop: 12, GapDrop: 30, ShortestInversion: 30, LongestInversion: 2000,
	WholePercent: 80, ShortGap: 28, NoisyBases: 70,
}
