// Package bowtie2 turns bowtie2's options into the aligner's rules (policy.go), and counts results in its form (summary.go).
package bowtie2

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/align"
)

// A Preset is one of bowtie2's levels of effort. What it sets depends on the mode.
type Preset int

// The presets. The first is the default.
const (
	Sensitive Preset = iota
	VeryFast
	Fast
	VerySensitive
)

type effort struct {
	extensions, seedLength int
	constant, coefficient  float64 // of the seed interval, on the square root of the length
}

var efforts = map[align.Mode][4]effort{
	align.EndToEnd: {VeryFast: {5, 22, 0, 2.5}, Fast: {10, 22, 0, 2.5}, Sensitive: {15, 22, 1, 1.15}, VerySensitive: {20, 20, 1, 0.5}},
	align.Local:    {VeryFast: {5, 25, 1, 2}, Fast: {10, 22, 1, 1.75}, Sensitive: {15, 20, 1, 0.75}, VerySensitive: {20, 20, 1, 0.5}},
}

// A Policy gathers the options of a command line. Wherever they stand, the last mode
// counts first, then the last preset, and then the single options in their order.
type Policy struct {
	Mode            align.Mode
	Preset          Preset
	IgnoreQualities bool
	// Fixed has the rules that neither the mode nor the preset sets.
	Fixed   align.Bowtie2
	changes []func(*align.Bowtie2) error
}

// NewPolicy returns that of a bare command line.
func NewPolicy() *Policy {
	return &Policy{Mode: align.EndToEnd, Fixed: align.DefaultBowtie2(align.EndToEnd)}
}

// Change adds an option that overrides the mode or the preset. It tries the change at once, for its error.
func (p *Policy) Change(change func(*align.Bowtie2) error) error {
	p.changes = append(p.changes, change)
	return change(new(align.Bowtie2))
}

// Rules returns what the options come to.
func (p *Policy) Rules() *align.Bowtie2 {
	r, e := p.Fixed, efforts[p.Mode][p.Preset]
	r.MinScore = align.DefaultBowtie2(p.Mode).MinScore
	r.Extensions, r.SeedLength = e.extensions, e.seedLength
	r.SeedInterval = align.Function{Kind: 'S', Constant: e.constant, Coefficient: e.coefficient}
	for _, change := range p.changes {
		_ = change(&r) // Change has reported it
	}
	if p.IgnoreQualities {
		r.LeastMismatch = r.Mismatch
	}
	return &r
}

var errFunction = errors.New("want C, L, S or G and two numbers, as in L,-0.6,-0.6")

// SetFunction reads one as "L,-0.6,-0.6". A term that is left out keeps its value.
func SetFunction(f *align.Function, text string) error {
	parts := strings.Split(strings.ToUpper(text), ",")
	if len(parts) > 3 || !slices.Contains([]string{"C", "L", "S", "G"}, parts[0]) {
		return errFunction
	}
	f.Kind = parts[0][0]
	for i, part := range parts[1:] {
		term, err := strconv.ParseFloat(part, 64)
		if err != nil || math.IsNaN(term) || math.IsInf(term, 0) {
			return errFunction
		}
		*[]*float64{&f.Constant, &f.Coefficient}[i] = term
	}
	return nil
}

// SetCeiling reads the function of --n-ceil, which is linear if it starts with a number. Otherwise a missing coefficient is 0.
func SetCeiling(f *align.Function, text string) error {
	if SetFunction(f, "L,"+text) == nil {
		return nil
	}
	f.Coefficient = 0
	return SetFunction(f, text)
}

// LongestSeed bounds -L.
const LongestSeed = 32

// SetSeeds reads the value of --multiseed: those of -N, -L and -i with commas between, of which the later ones may be left out.
func SetSeeds(r *align.Bowtie2, text string) (err error) {
	parts := strings.SplitN(text, ",", 3)
	r.SeedMismatches, err = strconv.Atoi(parts[0])
	valid := err == nil && (r.SeedMismatches == 0 || r.SeedMismatches == 1)
	if len(parts) > 1 {
		r.SeedLength, err = strconv.Atoi(parts[1])
		valid = valid && err == nil && r.SeedLength >= 1 && r.SeedLength <= LongestSeed
	}
	if !valid || len(parts) > 2 && SetFunction(&r.SeedInterval, parts[2]) != nil {
		return errors.New("want the values of -N, -L and -i, as in 0,22,S,1,1.15")
	}
	return nil
}
