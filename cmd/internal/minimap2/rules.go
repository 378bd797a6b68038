// Package minimap2 holds minimap2's presets, and turns them into the aligner's options.
package minimap2

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/align"
)

// These say why a preset or an option is refused.
const (
	NoSplicing = "fmalign does not align spliced reads"
	NoOverlaps = "fmalign does not overlap reads with each other"
)

// Rules are what a preset fixes, and other options change.
type Rules struct {
	align.Minimap2
	Scoring align.Scoring
	// MinScore, LeastChain, Band, Secondaries and LongestPair are -s, -m, the first value of -r, -N and -F.
	MinScore, LeastChain, Band, Secondaries, LongestPair int
	NoSecondary, NoLongJoin, Paired, Short               bool
}

// Presets returns the rules of each value of -x.
func Presets() map[string]Rules {
	noisy := Rules{
		Minimap2: align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: 0.8, LongestGap: 20_000, Drop: 400},
		Scoring:  align.Scoring{Match: 2, Mismatch: 4, GapOpen: 4, GapExtend: 2},
		MinScore: 80, Band: 500, Secondaries: 5, LongestPair: 800,
	}
	accurate := func(mismatch, open, extend, longOpen int) Rules {
		r := noisy
		r.Scoring = align.Scoring{Match: 1, Mismatch: mismatch, GapOpen: open, GapExtend: extend}
		r.LongGap.Open, r.MinScore = longOpen, 200
		return r
	}
	assembly := func(r Rules) Rules {
		r.Band, r.LongestGap, r.Drop, r.Secondaries = 1000, 100_000, 200, 50
		return r
	}
	shortReads := Rules{
		Minimap2: align.Minimap2{LongGap: align.Gap{Open: 24, Extend: 1}, SecondaryShare: 0.5, LongestGap: 100, Drop: 100},
		Scoring:  align.Scoring{Match: 2, Mismatch: 8, GapOpen: 12, GapExtend: 2, Clip: 10},
		MinScore: 40, Band: 100, Secondaries: 20, LongestPair: 800, NoSecondary: true, Paired: true, Short: true,
	}
	return map[string]Rules{
		"map-ont": noisy, "lr:hq": noisy, "map-pb": noisy, "map-hifi": accurate(4, 6, 2, 26), "sr": shortReads,
		"asm5": assembly(accurate(19, 39, 3, 81)), "asm10": assembly(accurate(9, 16, 2, 41)), "asm20": assembly(accurate(4, 6, 2, 26)),
	}
}

// ParsePreset also takes the older names of presets.
func ParsePreset(name string) (Rules, error) {
	presets := Presets()
	synonyms := map[string]string{"map10k": "map-pb", "map-ccs": "map-hifi", "short": "sr"}
	switch rules, known := presets[cmp.Or(synonyms[name], name)]; {
	case known:
		return rules, nil
	case strings.HasPrefix(name, "splice") || name == "cdna":
		return rules, errors.New("it is refused: " + NoSplicing)
	case strings.HasPrefix(name, "ava-"):
		return rules, errors.New("it is refused: " + NoOverlaps)
	}
	return Rules{}, fmt.Errorf("want one of %s", strings.Join(slices.Sorted(maps.Keys(presets)), ", "))
}

// ApplyTo sets the options of the aligner that the rules govern.
func (r *Rules) ApplyTo(o *align.Options) {
	rules := r.Minimap2
	rules.LongestGap = max(rules.LongestGap, r.Band)
	if r.NoLongJoin {
		rules.LongestGap = r.Band
	}
	o.Minimap2, o.Scoring, o.LongScoring, o.MaxInsert = &rules, r.Scoring, r.Scoring, r.LongestPair
	// A chain scores about as much as it has matching bases.
	o.MinScore, o.Report = max(r.MinScore, r.LeastChain*r.Scoring.Match), min(r.Secondaries, align.All-1)+1
	if r.NoSecondary {
		o.Report = 1
	}
}
