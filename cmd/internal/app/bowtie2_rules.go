package app

import (
	"fmt"
	"math"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/bowtie2"
	"github.com/fmalign/fmalign/cmd/internal/option"
)

func (a *bowtie2Args) ruleOptions() option.List {
	r := &a.policy.Fixed
	gap := func(spelling string, dst *align.Gap, usage string) *option.Option {
		return option.Func(spelling, usage+" (default: 5,3)", func(value string) (err error) {
			dst.Open, dst.Extend, err = parseTwo(value, "3")
			if err == nil && (dst.Extend < 1 || max(dst.Open, dst.Extend) > align.DearestPenalty) {
				return fmt.Errorf("want penalties up to %d, and at least 1 to extend", align.DearestPenalty)
			}
			return err
		})
	}
	return option.List{
		option.Const("--end-to-end", &a.policy.Mode, align.EndToEnd, "forbid clips (the default)").Under("Alignment"),
		option.Const("--local", &a.policy.Mode, align.Local, "allow clips"),
		option.Int("--ma N", &r.Match, 0, 100, "score of a match, with --local (default: 2)"),
		option.Func("--mp MOST[,LEAST]", "penalty for a mismatch, by its quality (default: 6,2)", func(value string) (err error) {
			r.Mismatch, r.LeastMismatch, err = parseTwo(value, "2")
			r.LeastMismatch = min(r.LeastMismatch, r.Mismatch)
			if r.Mismatch > align.DearestPenalty {
				return fmt.Errorf("want penalties up to %d", align.DearestPenalty)
			}
			return err
		}),
		option.Int("--np N", &r.Unknown, 0, align.DearestPenalty, "penalty for an N (default: 1)"),
		gap("--rdg OPEN,EXTEND", &r.Deletion, "penalties for a deletion"),
		gap("--rfg OPEN,EXTEND", &r.Insertion, "penalties for an insertion"),
		a.overriding("--score-min FUNCTION", "least score (default: L,-0.6,-0.6, or G,20,8 with --local)",
			func(r *align.Bowtie2, value string) error { return bowtie2.SetFunction(&r.MinScore, value) }).Also("--min-score"),
		option.Func("--n-ceil FUNCTION", "most Ns (default: L,0,0.15)",
			func(value string) error { return bowtie2.SetCeiling(&r.MostUnknown, value) }),
		option.Switch("--ignore-quals", &a.policy.IgnoreQualities, "give every mismatch the highest penalty"),
		option.Int("--gbar N", &r.GapBarrier, 1, math.MaxInt32, "allow no gap within N bases of a read's ends (default: 4)"),
		option.Int("--dpad N", &r.Padding, 0, 1000, "let gaps lead at most N bases from a seed (default: 15)"),
		option.Switch("--nofw", &a.aligner.NoForward, "leave the forward strand out"),
		option.Switch("--norc", &a.aligner.NoReverse, "leave the reverse strand out"),
		option.Int("-k, --khits N", &a.aligner.Report, 1, align.All, "report the best N hits"),
		option.Const("-a, --all", &a.aligner.Report, align.All, "report all hits that were seen"),
	}
}

// overriding declares an option that counts after the mode and the preset, wherever it stands.
func (a *bowtie2Args) overriding(spelling, usage string, set func(r *align.Bowtie2, value string) error) *option.Option {
	return option.Func(spelling, usage, func(value string) error {
		return a.policy.Change(func(r *align.Bowtie2) error { return set(r, value) })
	})
}

func (a *bowtie2Args) seedOptions() (options option.List) {
	type preset struct {
		level bowtie2.Preset
		local bool
	}
	var chosen preset
	choose := func() {
		a.policy.Preset = chosen.level
		if chosen.local {
			a.policy.Mode = align.Local
		}
	}
	presets, levels := map[string]preset{}, []bowtie2.Preset{bowtie2.VeryFast, bowtie2.Fast, bowtie2.Sensitive, bowtie2.VerySensitive}
	for i, name := range []string{"very-fast", "fast", "sensitive", "very-sensitive"} {
		presets[name], presets[name+"-local"] = preset{levels[i], false}, preset{levels[i], true}
		options = append(options,
			option.Const("--"+name, &chosen, presets[name],
				"the "+strings.ReplaceAll(name, "-", " ")+" preset of -L, -i and -D").Then(choose),
			option.Const("--"+name+"-local", &chosen, presets[name+"-local"], "the same, with --local").Then(choose))
	}
	options[0].Under("Seeds")
	number := func(spelling string, low, high int, usage string, field func(*align.Bowtie2) *int) *option.Option {
		return a.overriding(spelling, usage, func(r *align.Bowtie2, value string) (err error) {
			*field(r), err = option.ParseInt(value, low, high)
			return err
		})
	}
	return append(options,
		option.Choice("-P, --preset NAME", &chosen, presets, "a preset by its name").Then(choose).Hide(),
		number("-N, --seedmms N", 0, 1, "mismatches in a seed (default: 0)", func(r *align.Bowtie2) *int { return &r.SeedMismatches }),
		number("-L, --seedlen N", 1, bowtie2.LongestSeed, "length of a seed (default: 22, or 20 with --local)",
			func(r *align.Bowtie2) *int { return &r.SeedLength }),
		a.overriding("-i, --seedival FUNCTION", "distance between seeds (default: S,1,1.15, or S,1,0.75 with --local)",
			func(r *align.Bowtie2, value string) error { return bowtie2.SetFunction(&r.SeedInterval, value) }),
		a.overriding("--multiseed N,L,FUNCTION", "-N, -L and -i at once", bowtie2.SetSeeds),
		number("-D, --extensions N", 0, math.MaxInt32, "effort for a read in a repeat (default: 15)",
			func(r *align.Bowtie2) *int { return &r.Extensions }),
		option.Ignored("-R, --seed-rounds N"))
}

func (a *bowtie2Args) pairingOptions() option.List {
	r := &a.policy.Fixed
	return option.List{
		option.Int("-I, --minins N", &r.MinInsert, 0, math.MaxInt32, "shortest concordant pair (default: 0)").Under("Pairs"),
		option.Int("-X, --maxins N", &a.aligner.MaxInsert, 1, math.MaxInt32, "longest concordant pair (default: 500)"),
		a.trait("fr", "mates face each other (the default)"),
		a.trait("rf", "mates face away from each other"),
		a.trait("ff", "mates lie on the same strand"),
		option.Switch("--no-mixed", &r.NoMixed, "unmap a pair that is neither concordant nor discordant"),
		option.Switch("--no-discordant", &r.NoDiscordant, "call no pair discordant"),
		option.Switch("--dovetail", &r.Dovetail, "mates that reach past each other are concordant"),
		option.Switch("--no-contain", &r.NoContain, "a mate within the other is not concordant"),
		option.Switch("--no-overlap", &r.NoOverlap, "mates that overlap are not concordant"),
		option.Const("--no-dovetail", &r.Dovetail, false, "").Hide(),
		option.Const("--contain", &r.NoContain, false, "").Hide(),
		option.Const("--overlap", &r.NoOverlap, false, "").Hide(),
	}
}
