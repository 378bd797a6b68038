package app

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/option"
)

// minimap2Rules are what a preset fixes, and other options change.
type minimap2Rules struct {
	align.Minimap2
	scoring align.Scoring
	// minScore, leastChain, band, secondaries and longestPair are -s, -m, the first value of -r, -N and -F.
	minScore, leastChain, band, secondaries, longestPair int
	noSecondary, noLongJoin, paired, short               bool
}

func minimap2Presets() map[string]minimap2Rules {
	noisy := minimap2Rules{
		Minimap2: align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: 0.8, LongestGap: 20_000, Drop: 400},
		scoring:  align.Scoring{Match: 2, Mismatch: 4, GapOpen: 4, GapExtend: 2},
		minScore: 80, band: 500, secondaries: 5, longestPair: 800,
	}
	accurate := func(mismatch, open, extend, longOpen int) minimap2Rules {
		r := noisy
		r.scoring = align.Scoring{Match: 1, Mismatch: mismatch, GapOpen: open, GapExtend: extend}
		r.LongGap.Open, r.minScore = longOpen, 200
		return r
	}
	assembly := func(r minimap2Rules) minimap2Rules {
		r.band, r.LongestGap, r.Drop, r.secondaries = 1000, 100_000, 200, 50
		return r
	}
	short := minimap2Rules{
		Minimap2: align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: 0.5, LongestGap: 100, Drop: 100},
		scoring:  align.Scoring{Match: 2, Mismatch: 8, GapOpen: 12, GapExtend: 2, Clip: 10},
		minScore: 40, band: 100, secondaries: 20, longestPair: 800, noSecondary: true, paired: true, short: true,
	}
	return map[string]minimap2Rules{
		"map-ont": noisy, "lr:hq": noisy, "map-pb": noisy, "map-hifi": accurate(4, 6, 2, 26), "sr": short,
		"asm5": assembly(accurate(19, 39, 3, 81)), "asm10": assembly(accurate(9, 16, 2, 41)), "asm20": assembly(accurate(4, 6, 2, 26)),
	}
}

func parseMinimap2Preset(name string) (minimap2Rules, error) {
	presets := minimap2Presets()
	synonyms := map[string]string{"map10k": "map-pb", "map-ccs": "map-hifi", "short": "sr"}
	switch rules, known := presets[cmp.Or(synonyms[name], name)]; {
	case known:
		return rules, nil
	case strings.HasPrefix(name, "splice") || name == "cdna":
		return rules, errors.New("it is refused: " + noSplicing)
	case strings.HasPrefix(name, "ava-"):
		return rules, errors.New("it is refused: " + noOverlaps)
	}
	return minimap2Rules{}, fmt.Errorf("want one of %s", strings.Join(slices.Sorted(maps.Keys(presets)), ", "))
}

func (r *minimap2Rules) applyTo(o *align.Options) {
	rules := r.Minimap2
	rules.LongestGap = max(rules.LongestGap, r.band)
	if r.noLongJoin {
		rules.LongestGap = r.band
	}
	o.Minimap2, o.Scoring, o.LongScoring, o.MaxInsert = &rules, r.scoring, r.scoring, r.longestPair
	// A chain scores about as much as it has matching bases.
	o.MinScore, o.Report = max(r.minScore, r.leastChain*r.scoring.Match), min(r.secondaries, align.All-1)+1
	if r.noSecondary {
		o.Report = 1
	}
}

// changing declares an option whose value changes the rules, once the preset is known.
func changing[T any](a *minimap2Args, spelling string, parse func(string) (T, error), change func(*minimap2Rules, T), usage string) *option.Option {
	return option.Func(spelling, usage, func(text string) error {
		value, err := parse(text)
		a.changes = append(a.changes, func(r *minimap2Rules) { change(r, value) })
		return err
	})
}

func (a *minimap2Args) mappingOptions() option.List {
	type rules = minimap2Rules
	o := &a.aligner
	preset := option.Parsed("-x, --preset TYPE", &a.preset, parseMinimap2Preset, "map-ont (the default), lr:hq, map-hifi, map-pb, asm5, asm10, asm20 or sr")
	preset.Choices = slices.Sorted(maps.Keys(minimap2Presets()))
	return option.List{
		preset.Under("Mapping"),
		changing(a, "--secondary yes|no", parseYesNo, func(r *rules, yes bool) { r.noSecondary = !yes }, "whether to write secondary hits"),
		changing(a, "-N, --most-secondary N", parseScaled, func(r *rules, n int) { r.secondaries = n }, "write at most N secondary hits (default: 5)"),
		changing(a, "-p, --secondary-ratio N", parseShare, func(r *rules, share float64) { r.SecondaryShare = share },
			"a secondary hit needs this share of the best score (default: 0.8)"),
		changing(a, "-r, --bandwidth N[,N]", parseScaledList, func(r *rules, n []int) {
			r.band = n[0]
			if len(n) > 1 {
				r.LongestGap = n[1]
			}
		}, "the greater number is the longest gap in an alignment (default: 500,20k)"),
		option.Func("--no-long-join", "limit gaps to the first number of -r", func(string) error {
			a.changes = append(a.changes, func(r *rules) { r.noLongJoin = true })
			return nil
		}),
		changing(a, "-m, --min-chain-score N", parseScaled, func(r *rules, n int) { r.leastChain = n }, "a hit needs the score of N matching bases"),
		option.Switch("--for-only", &o.NoReverse, "map to the forward strand only (the first mate, for a pair)"),
		option.Switch("--rev-only", &o.NoForward, "map to the reverse strand only (the first mate, for a pair)"),
		option.Text("--alt FILE", &a.altFile, "a list of the ALT contigs"),
		changing(a, "--frag yes|no", parseYesNo, func(r *rules, yes bool) { r.paired = yes }, "pair two files, or neighbours of one name (default: with -x sr)"),
		changing(a, "-F, --max-fragment N", parseScaled, func(r *rules, n int) { r.longestPair = n }, "longest proper pair (default: 800)"),
		option.Switch("--no-pairing", &o.NoPairing, "place each mate on its own"),
	}
}

func (a *minimap2Args) minimap2ScoringOptions() option.List {
	type rules = minimap2Rules
	return option.List{
		changing(a, "-A, --match-score N", parseScaled, func(r *rules, n int) { r.scoring.Match = n }, "score of a match (default: 2)").Under("Scoring"),
		changing(a, "-B, --mismatch-penalty N", parseScaled, func(r *rules, n int) { r.scoring.Mismatch = n }, "penalty for a mismatch (default: 4)"),
		changing(a, "-O, --gap-open N[,N]", parseScaledList, func(r *rules, n []int) { r.scoring.GapOpen, r.LongGap.Open = n[0], n[len(n)-1] },
			"penalty for a short gap and for a long one (default: 4,24)"),
		changing(a, "-E, --gap-extend N[,N]", parseScaledList, func(r *rules, n []int) { r.scoring.GapExtend, r.LongGap.Extend = n[0], n[len(n)-1] },
			"further penalty for each base; the cheaper sum counts (default: 2,1)"),
		changing(a, "-z, --drop N[,N]", parseScaledList, func(r *rules, n []int) { r.Drop = n[0] },
			"cut an alignment where its score falls by the first number (default: 400)"),
		changing(a, "-s, --min-dp-score N", parseScaled, func(r *rules, n int) { r.minScore = n }, "least score (default: 80)"),
		changing(a, "--end-bonus N", parseScaled, func(r *rules, n int) { r.scoring.Clip = n }, "bonus for reaching an end of the read (default: 0)"),
	}
}

func parseYesNo(value string) (bool, error) {
	if !slices.Contains([]string{"yes", "y", "no", "n"}, value) {
		return false, errors.New("want yes or no")
	}
	return value[0] == 'y', nil
}

func parseShare(value string) (float64, error) {
	if share, err := strconv.ParseFloat(value, 64); err == nil && share >= 0 && share <= 1 {
		return share, nil
	}
	return 0, errors.New("want a number from 0 to 1")
}

// parseScaled reads a number that may end in k, M or G, which are powers of 1000.
func parseScaled(value string) (int, error) {
	digits, unit := strings.ToLower(value), 1.0
	if at := strings.IndexAny(digits, "kmg"); at >= 0 && at == len(digits)-1 {
		digits, unit = digits[:at], math.Pow(1000, float64(1+strings.IndexByte("kmg", digits[at])))
	}
	if n, err := strconv.ParseFloat(digits, 64); err == nil && n >= 0 && n*unit < 1<<50 {
		return int(math.Round(n * unit)), nil
	}
	return 0, errors.New("want a number that is not negative, such as 500 or 20k")
}

// parseScaledList reads one such number, or two with a comma between.
func parseScaledList(value string) (numbers []int, err error) {
	for _, field := range strings.SplitN(value, ",", 2) {
		n, err := parseScaled(field)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, n)
	}
	return numbers, nil
}
