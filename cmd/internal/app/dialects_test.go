package app

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
)

// listedOptions runs a real program, and returns the first group of each match in what it prints.
func listedOptions(t *testing.T, commandLine, pattern string) (names []string) {
	t.Helper()
	words := strings.Fields(commandLine)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skipf("%s is not installed", words[0])
	}
	text, _ := exec.CommandContext(t.Context(), words[0], words[1:]...).CombinedOutput() // a usage text may come with any exit code
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
		names = append(names, string(match[1]))
	}
	if len(names) < 4 {
		t.Fatalf("%s lists no options:\n%s", commandLine, text)
	}
	return names
}

// withAbbreviations adds each start of a long option that no other has.
func withAbbreviations(names []string) []string {
	all := slices.Clone(names)
	for _, name := range names {
		for end := len("--x"); end < len(name); end++ {
			if !slices.ContainsFunc(names, func(other string) bool { return other != name && strings.HasPrefix(other, name[:end]) }) {
				all = append(all, name[:end])
			}
		}
	}
	return all
}

func TestEveryOptionOfTheRealProgramsIsKnown(t *testing.T) {
	const inBowtie2Help, inBWAHelp = `[\s/](--?[a-zA-Z][\w-]*|-[1235])[\s/,]`, `(?m)^(?:Options:)?\s+(-\w)\s`
	for commandLine, c := range map[string]struct {
		command func() *command
		pattern string
		// whole says that the list has every long option, so that it tells the abbreviations.
		whole bool
	}{
		"bowtie2 --help":             {bowtie2Command, inBowtie2Help, false},
		"bowtie2-align-s --arg-desc": {bowtie2Command, `(?m)^(\S+)\t\d`, true},
		"bowtie2-build --help":       {bowtie2BuildCommand, inBowtie2Help, false},
		"bowtie2-build-s --=":        {bowtie2BuildCommand, `'(--\w[\w-]*)'`, true},
		"minimap2 --help":            {minimap2Command, `(?m)^\s+(--?\w[\w-]*)`, false},
		"bwa mem":                    {memCommand, inBWAHelp, false},
		"bwa index":                  {indexCommand, inBWAHelp, false},
	} {
		t.Run(commandLine, func(t *testing.T) {
			names := listedOptions(t, commandLine, c.pattern)
			for i, name := range names {
				if name[0] != '-' {
					names[i] = "--"[:min(len(name), 2)] + name
				}
			}
			if c.whole {
				names = withAbbreviations(names)
			}
			wantKnown(t, c.command, names)
		})
	}
}

func wantKnown(t *testing.T, newCommand func() *command, names []string) {
	t.Helper()
	for _, name := range names {
		command := newCommand()
		new(process).bind(command)
		_, err := command.options.Parse([]string{name, "1"}, command.habits)
		if err != nil && (strings.Contains(err.Error(), "unknown") || strings.Contains(err.Error(), "ambiguous")) {
			t.Error(err)
		}
	}
}

// The expected rules are those that bowtie2 2.5.0 prints as its policy under --verbose, or shows by what it aligns.
func TestBowtie2OptionsGiveRules(t *testing.T) {
	type rules = align.Bowtie2
	const endToEnd, local = align.EndToEnd, align.Local
	effort := func(extensions, length int, constant, coefficient float64) func(*rules) {
		return func(r *rules) {
			r.Extensions, r.SeedLength, r.SeedInterval.Constant, r.SeedInterval.Coefficient = extensions, length, constant, coefficient
		}
	}
	for line, c := range map[string]struct {
		mode   align.Mode
		change func(*rules)
	}{
		"--very-fast --local":               {local, effort(5, 25, 1, 2)},
		"--very-fast-local --end-to-end":    {endToEnd, effort(5, 22, 0, 2.5)},
		"--end-to-end -P fast-local":        {local, effort(10, 22, 1, 1.75)},
		"-L 10 -D 7 --fast":                 {endToEnd, effort(7, 10, 0, 2.5)},
		"--very-fast --very-sensitive":      {endToEnd, effort(20, 20, 1, 0.5)},
		"--multiseed 0,15,S,3,2 -L 9":       {endToEnd, effort(15, 9, 3, 2)},
		"-L 9 --multiseed 0,15 -i S,2":      {endToEnd, effort(15, 15, 2, 1.15)},
		"--score-min G,10 --local":          {local, func(r *rules) { r.MinScore.Constant = 10 }},
		"--n-ceil 3":                        {endToEnd, func(r *rules) { r.MostUnknown.Constant = 3 }},
		"--n-ceil L,0":                      {endToEnd, func(r *rules) { r.MostUnknown.Coefficient = 0 }},
		"--ignore-quals --mp 4":             {endToEnd, func(r *rules) { r.Mismatch, r.LeastMismatch = 4, 4 }},
		"-N 1 --gbar 9 --dpad 0":            {endToEnd, func(r *rules) { r.SeedMismatches, r.GapBarrier, r.Padding = 1, 9, 0 }},
		"--dovetail --no-dovetail -k 1":     {endToEnd, func(r *rules) { r.Listing = true }},
		"--no-contain --contain --rdg 7":    {endToEnd, func(r *rules) { r.Deletion.Open = 7 }},
		"--no-overlap --overlap --no-mixed": {endToEnd, func(r *rules) { r.NoMixed = true }},
	} {
		a, want := newBowtie2Args(), align.DefaultBowtie2(c.mode)
		c.change(&want)
		if _, err := a.table.Parse(strings.Fields(line), nil); err != nil || a.settle() != nil {
			t.Fatalf("%s is refused: %v", line, err)
		}
		if got := *a.aligner.Bowtie2; got != want || a.aligner.Mode != c.mode {
			t.Errorf("%s gives the mode %v and %+v", line, a.aligner.Mode, got)
		}
	}
}

func TestMemOptionsGiveRules(t *testing.T) {
	type settled struct {
		seed, unpaired, minScore int
		noRescue                 bool
	}
	for line, want := range map[string]settled{
		"-W 19 -X 0.50": {19, 17, 30, false},
		"-A 2 -k 31":    {31, 34, 62, false},
		"-A 2 -U 9":     {19, 9, 60, false},
		"-m 0 -T 5":     {19, 17, 19, true},
	} {
		a := newMemArgs()
		if _, err := a.table.Parse(strings.Fields(line), nil); err != nil || a.settle() != nil {
			t.Fatalf("%s is refused: %v", line, err)
		}
		o := &a.aligner
		if got := (settled{o.BWA.SeedLength, o.BWA.Unpaired, o.MinScore, o.NoRescue}); got != want {
			t.Errorf("%s gives %+v", line, got)
		}
	}
}
