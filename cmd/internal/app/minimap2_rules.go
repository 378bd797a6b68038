package app

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/minimap2"
	"github.com/fmalign/fmalign/cmd/internal/option"
)

// changing declares an option whose value changes the rules, once the preset is known.
func changing[T any](
	a *minimap2Args, spelling string, parse func(string) (T, error), change func(*minimap2.Rules, T), usage string,
) *option.Option {
	return option.Func(spelling, usage, func(text string) error {
		value, err := parse(text)
		a.changes = append(a.changes, func(r *minimap2.Rules) { change(r, value) })
		return err
	})
}

func (a *minimap2Args) mappingOptions() option.List {
	type rules = minimap2.Rules
	o := &a.aligner
	preset := option.Parsed("-x, --preset TYPE", &a.preset, minimap2.ParsePreset,
		"map-ont (the default), lr:hq, map-hifi, map-pb, asm5, asm10, asm20 or sr")
	preset.Choices = slices.Sorted(maps.Keys(minimap2.Presets()))
	return option.List{
		preset.Under("Mapping"),
		changing(a, "--secondary yes|no", parseYesNo, func(r *rules, yes bool) { r.NoSecondary = !yes }, "whether to write secondary hits"),
		changing(a, "-N, --most-secondary N", parseScaled, func(r *rules, n int) { r.Secondaries = n },
			"write at most N secondary hits (default: 5)"),
		changing(a, "-p, --secondary-ratio N", parseShare, func(r *rules, share float64) { r.SecondaryShare = share },
			"a secondary hit needs this share of the best score (default: 0.8)"),
		changing(a, "-r, --bandwidth N[,N]", parseScaledList, func(r *rules, n []int) {
			r.Band = n[0]
			if len(n) > 1 {
				r.LongestGap = n[1]
			}
		}, "the greater number is the longest gap in an alignment (default: 500,20k)"),
		option.Func("--no-long-join", "limit gaps to the first number of -r", func(string) error {
			a.changes = append(a.changes, func(r *rules) { r.NoLongJoin = true })
			return nil
		}),
		changing(a, "-m, --min-chain-score N", parseScaled, func(r *rules, n int) { r.LeastChain = n },
			"a hit needs the score of N matching bases"),
		option.Switch("--for-only", &o.NoReverse, "map to the forward strand only (the first mate, for a pair)"),
		option.Switch("--rev-only", &o.NoForward, "map to the reverse strand only (the first mate, for a pair)"),
		option.Text("--alt FILE", &a.altFile, "a list of the ALT contigs"),
		changing(a, "--frag yes|no", parseYesNo, func(r *rules, yes bool) { r.Paired = yes },
			"pair two files, or neighbours of one name (default: with -x sr)"),
		changing(a, "-F, --max-fragment N", parseScaled, func(r *rules, n int) { r.LongestPair = n }, "longest proper pair (default: 800)"),
		option.Switch("--no-pairing", &o.NoPairing, "place each mate on its own"),
	}
}

func (a *minimap2Args) minimap2ScoringOptions() option.List {
	type rules = minimap2.Rules
	return option.List{
		changing(a, "-A, --match-score N", parseScaled, func(r *rules, n int) { r.Scoring.Match = n },
			"score of a match (default: 2)").Under("Scoring"),
		changing(a, "-B, --mismatch-penalty N", parseScaled, func(r *rules, n int) { r.Scoring.Mismatch = n },
			"penalty for a mismatch (default: 4)"),
		changing(a, "-O, --gap-open N[,N]", parseScaledList,
			func(r *rules, n []int) { r.Scoring.GapOpen, r.LongGap.Open = n[0], n[len(n)-1] },
			"penalty for a short gap and for a long one (default: 4,24)"),
		changing(a, "-E, --gap-extend N[,N]", parseScaledList,
			func(r *rules, n []int) { r.Scoring.GapExtend, r.LongGap.Extend = n[0], n[len(n)-1] },
			"further penalty for each base; the cheaper sum counts (default: 2,1)"),
		changing(a, "-z, --drop N[,N]", parseScaledList, func(r *rules, n []int) { r.Drop = n[0] },
			"cut an alignment where its score falls by the first number (default: 400)"),
		changing(a, "-s, --min-dp-score N", parseScaled, func(r *rules, n int) { r.MinScore = n }, "least score (default: 80)"),
		changing(a, "--end-bonus N", parseScaled, func(r *rules, n int) { r.Scoring.Clip = n },
			"bonus for reaching an end of the read (default: 0)"),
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
