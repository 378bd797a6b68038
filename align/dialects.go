package align

import (
	"bytes"
	"errors"
	"math"

	"github.com/fmalign/fmalign/align/internal/dp"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/multiseed"
)

// BWA holds the rules in which bwa mem differs from the mode Local. Under them:
//
//   - A score is the best that any stretch of the alignment has, even if the ends are not clipped.
//   - Rivals are sought down to 80% of a hit's score.
//   - Mates that are a proper pair need only the score of a seed, and get no secondary hits.
//   - The best part of a split read is its primary, wherever the mate lies.
type BWA struct {
	// SeedLength is the least score, in matches, of any hit. If it is over [BWASeed], a hit also needs
	// an exact match so long, unless it is found beside its mate.
	SeedLength int
	// Unpaired is how much of the summed score two mates give up to be a proper pair.
	Unpaired int
}

// BWASeed is bwa's usual seed length.
const BWASeed = judge.BWASeed

// Minimap2 holds the rules in which minimap2 differs from the mode Local.
type Minimap2 struct {
	// A gap of k bases costs LongGap.Open + k*LongGap.Extend, if that is less than its usual cost.
	LongGap Gap
	// SecondaryShare is the share of a part's score that a secondary hit needs.
	SecondaryShare float64
	// LongestGap is the longest that stays inside one alignment, and Drop is how far the score may fall before the alignment is cut.
	// If LongestGap is at least [LongRead], a single read of 100 bases or more is aligned as a long one if it is noisy or has a long gap.
	LongestGap, Drop int
}

func (m *Minimap2) forJudge() *judge.Minimap2 {
	if m == nil {
		return nil
	}
	return &judge.Minimap2{LongGap: m.LongGap, SecondaryShare: m.SecondaryShare, LongestGap: m.LongestGap, Drop: m.Drop}
}

// DearestPenalty bounds the costs in [BWA] and [Bowtie2].
const DearestPenalty = 60_000

// Bowtie2 holds bowtie2's rules for scoring, seeding, pairing and MAPQ. Start from [DefaultBowtie2].
//
// They take the place of Options.Scoring, MinScore and Insert. The mode must be EndToEnd or Local.
type Bowtie2 struct {
	// Match counts only in the mode Local. A mismatch costs from LeastMismatch to Mismatch, by its quality, and an N costs Unknown.
	Match, Mismatch, LeastMismatch, Unknown int
	Deletion, Insertion                     Gap
	// No gap lies within GapBarrier bases of an end of the read, and none leads further than Padding from a seed's diagonal.
	GapBarrier, Padding int
	// An alignment is valid if it reaches MinScore, and has at most MostUnknown Ns.
	MinScore, MostUnknown Function

	// A seed of SeedLength bases starts every SeedInterval, and may have SeedMismatches, which is 0 or 1.
	SeedLength, SeedMismatches int
	SeedInterval               Function
	// Extensions is the effort for a read in a repeat, as in -D.
	Extensions int

	// MinInsert and Options.MaxInsert bound a concordant pair.
	MinInsert                                             int
	NoMixed, NoDiscordant, Dovetail, NoContain, NoOverlap bool
	// Listing says that -k or -a is given. A read without a rival then has the MAPQ 255.
	Listing bool
}

// A Gap costs Open, and Extend for each base.
type Gap struct{ Open, Extend int }

// A Function gives Constant + Coefficient*f(length) for a read. Its Kind chooses f:
// C for 0, L for the length itself, S for its square root, and G for its logarithm.
type Function struct {
	Kind                  byte
	Constant, Coefficient float64
}

func (f Function) at(length int) int {
	x := float64(max(length, 1))
	switch f.Kind {
	case 'C':
		x = 0
	case 'S':
		x = math.Sqrt(x)
	case 'G':
		x = math.Log(x)
	}
	const most = 1 << 28
	return int(min(max(f.Constant+float64(f.Coefficient*x), -most), most))
}

// DefaultBowtie2 returns the rules of a bare command line of bowtie2, in the mode EndToEnd or Local.
func DefaultBowtie2(mode Mode) Bowtie2 {
	b := Bowtie2{
		Match: 2, Mismatch: 6, LeastMismatch: 2, Unknown: 1, Deletion: Gap{5, 3}, Insertion: Gap{5, 3}, GapBarrier: 4, Padding: 15,
		MinScore: Function{'L', -0.6, -0.6}, MostUnknown: Function{'L', 0, 0.15},
		SeedLength: 22, SeedInterval: Function{'S', 1, 1.15}, Extensions: 15,
	}
	if mode == Local {
		b.MinScore, b.SeedLength, b.SeedInterval = Function{'G', 20, 8}, 20, Function{'S', 1, 0.75}
	}
	return b
}

func (b *Bowtie2) match(mode Mode) int {
	if mode == EndToEnd {
		return 0
	}
	return b.Match
}

func (b *Bowtie2) minScore(length int, mode Mode) int {
	if mode == EndToEnd {
		return b.MinScore.at(length)
	}
	return max(b.MinScore.at(length), 1)
}

func (b *Bowtie2) filter(seq []byte, mode Mode) Filter {
	switch {
	case len(seq) < 2:
		return TooShort
	case bytes.Count(seq, []byte{'N'}) > max(b.MostUnknown.at(len(seq)), 0):
		return TooManyNs
	case b.match(mode)*len(seq) < b.minScore(len(seq), mode):
		return ScoreOutOfReach
	}
	return Unfiltered
}

func (b *Bowtie2) forJudge() judge.Bowtie2 {
	return judge.Bowtie2{
		NoMixed: b.NoMixed, NoDiscordant: b.NoDiscordant,
		Dovetail: b.Dovetail, NoContain: b.NoContain, NoOverlap: b.NoOverlap, Listing: b.Listing,
	}
}

func (b *Bowtie2) forSearch(mode Mode) multiseed.Rules {
	const bestQuality = 40
	rules := multiseed.Rules{
		Scoring: hit.Scoring{
			Match: b.match(mode), Mismatch: max(b.Mismatch, b.Unknown), Unknown: b.Unknown,
			GapOpen: b.Deletion.Open, GapExtend: b.Deletion.Extend,
		},
		Grading: dp.Grading{InsertionOpen: b.Insertion.Open, InsertionExtend: b.Insertion.Extend, Barrier: b.GapBarrier},
		Padding: b.Padding, SeedInterval: b.SeedInterval.at, MostUnknown: b.MostUnknown.at,
		SeedLength: b.SeedLength, SeedMismatches: b.SeedMismatches, Extensions: b.Extensions,
	}
	for letter := range rules.MismatchCosts {
		quality := min(max(letter-'!', 0), bestQuality)
		rules.MismatchCosts[letter] = uint16(b.LeastMismatch + (b.Mismatch-b.LeastMismatch)*quality/bestQuality)
	}
	return rules
}

// A Pairing says how a read's pair has aligned under the rules of [Bowtie2]. It is the tag YT.
type Pairing uint8

// The pairings. Without those rules a read has NoPairing.
const (
	NoPairing Pairing = iota
	Single
	Concordant
	Discordant
	Unpaired
)

// A Filter says why a read was not aligned under the rules of [Bowtie2]. It is the tag YF.
type Filter uint8

// The filters.
const (
	Unfiltered Filter = iota
	TooShort
	TooManyNs
	// ScoreOutOfReach is for a read that would miss the least score even if it matched throughout.
	ScoreOutOfReach
)

func (o *Options) validateDialect() error {
	const dearest = DearestPenalty
	switch b := o.Bowtie2; {
	case o.Minimap2 != nil && (b != nil || o.BWA != nil || o.Mode != Local):
		return errors.New("minimap2's rules are for the mode Local, and exclude those of other programs")
	case o.Minimap2 != nil:
		m := o.Minimap2
		return checkLimits(
			limit{"the cost to open a long gap", m.LongGap.Open, 0, dearest},
			limit{"the cost to extend a long gap", m.LongGap.Extend, 0, 1000},
			limit{"the percentage for secondary hits", int(100 * m.SecondaryShare), 0, 100},
			limit{"the longest gap", m.LongestGap, 0, 1 << 20}, limit{"the drop", m.Drop, 1, 1 << 28})
	case o.BWA != nil && (b != nil || o.Mode != Local):
		return errors.New("bwa's rules are for the mode Local, and exclude bowtie2's")
	case o.BWA != nil:
		return checkLimits(
			limit{"the seed length", o.BWA.SeedLength, 1, 1 << 20},
			limit{"the penalty for unpaired mates", o.BWA.Unpaired, 0, dearest})
	case b == nil:
		return nil
	case o.exhaustive() || o.MaxHits > 0 || o.Strata ||
		o.NoRescue || o.NoPairing || o.FivePrimeFirst || o.Alternatives != AlternativeLimits{}:
		return errors.New("bowtie2's rules have no exhaustive search, limit on hits, strata, list of alternatives or mode for Hi-C")
	case math.IsNaN(b.MinScore.Constant + b.MinScore.Coefficient + b.MostUnknown.Constant + b.MostUnknown.Coefficient +
		b.SeedInterval.Constant + b.SeedInterval.Coefficient):
		return errors.New("a function of the read's length has a term that is no number")
	default:
		return checkLimits(
			limit{"the match score", b.Match, 1 - int(o.Mode), 100}, limit{"the highest mismatch cost", b.Mismatch, 0, dearest},
			limit{"the lowest mismatch cost", b.LeastMismatch, 0, b.Mismatch}, limit{"the cost of an N", b.Unknown, 0, dearest},
			limit{"the cost to open a deletion", b.Deletion.Open, 0, dearest},
			limit{"the cost to extend a deletion", b.Deletion.Extend, 1, dearest},
			limit{"the cost to open an insertion", b.Insertion.Open, 0, dearest},
			limit{"the cost to extend an insertion", b.Insertion.Extend, 1, dearest},
			limit{"the barrier for gaps", b.GapBarrier, 1, All}, limit{"the padding", b.Padding, 0, 1000},
			limit{"the seed length", b.SeedLength, 1, 32}, limit{"the mismatches of a seed", b.SeedMismatches, 0, 1},
			limit{"the number of extensions", b.Extensions, 0, All}, limit{"the shortest pair", b.MinInsert, 0, All})
	}
}
