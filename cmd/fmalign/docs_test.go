package main

import (
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A block is a fenced block of a page of the docs.
type block struct {
	section  string // the last second-level heading before it
	language string
	text     string
}

var headingOrBlock = regexp.MustCompile("(?ms)^## ([^\n]*)$|^ *```([^\n]*)\n(.*?)^ *```$")

func blocksOf(t *testing.T, page string) (blocks []block) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../../docs", page))
	if err != nil {
		t.Fatal(err)
	}
	section := ""
	for _, match := range headingOrBlock.FindAllStringSubmatch(string(text), -1) {
		if match[1] != "" {
			section = match[1]
			continue
		}
		blocks = append(blocks, block{section, match[2], match[3]})
	}
	return blocks
}

func runIn(t *testing.T, folder, script string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
	var messages strings.Builder
	command.Dir, command.Stderr = folder, &messages
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, &messages)
	}
	return string(output)
}

// A trial is what one section of a page is run on, and what must come of it.
type trial struct {
	files  sample
	setup  string            // commands that make further files
	before string            // another section, which this one tells the reader to run first
	want   map[string]string // commands and their outputs; printed.txt holds what the section itself printed
}

// trials makes the trial of each section of a page, by its heading.
type trials map[string]func(*rand.Rand) trial

// tryPage runs the sh blocks of each section as one script, in a folder of its own.
// Blocks fenced as text are for tools that the tests do without. No other block may go untried.
func tryPage(t *testing.T, page string, trials trials) {
	scripts := map[string]string{}
	for _, block := range blocksOf(t, page) {
		switch {
		case block.language == "text":
		case block.language != "sh" || trials[block.section] == nil:
			t.Errorf("no test runs this block of %q:\n%s", block.section, block.text)
		default:
			scripts[block.section] += block.text
		}
	}
	t.Setenv("REF_PATH", t.TempDir()) // or samtools may ask a public server for a CRAM's reference
	hideOtherNames(t)
	for _, section := range slices.Sorted(maps.Keys(trials)) {
		t.Run(section, func(t *testing.T) {
			if scripts[section] == "" {
				t.Fatalf("%s has no such section with an sh block", page)
			}
			trial := trials[section](rand.New(rand.NewPCG(1, 1)))
			trial.run(t, trial.setup+scripts[trial.before]+scripts[section])
		})
	}
}

// hideOtherNames leaves fmalign on the path under its own name only, as a user has it. [TestMain] adds the names of other aligners.
func hideOtherNames(t *testing.T) {
	folders := filepath.SplitList(os.Getenv("PATH"))
	program := filepath.Join(folders[0], "fmalign")
	folders[0] = t.TempDir()
	if err := os.Symlink(program, filepath.Join(folders[0], "fmalign")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", strings.Join(folders, string(filepath.ListSeparator)))
}

func (tr trial) run(t *testing.T, script string) {
	checks := slices.Sorted(maps.Keys(tr.want))
	commands := script + strings.Join(checks, "\n")
	for _, tool := range []string{"samtools", "bcftools"} {
		if _, err := exec.LookPath(tool); err != nil && strings.Contains(commands, tool) {
			t.Skip(tool + " is not installed")
		}
	}
	folder := t.TempDir()
	for name := range tr.files {
		if err := os.MkdirAll(filepath.Join(folder, filepath.Dir(name)), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := tr.files.writeTo(folder); err != nil {
		t.Fatal(err)
	}
	runIn(t, folder, "exec > printed.txt\n"+script)
	for _, check := range checks {
		if got := runIn(t, folder, check); got != tr.want[check] {
			t.Errorf("%s gives %q, want %q", check, got, tr.want[check])
		}
	}
}

func TestWorkedExampleShowsRealOutput(t *testing.T) {
	folder := t.TempDir()
	reference, err := filepath.Abs("../../testdata/example/viruses.fa")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(reference, filepath.Join(folder, "viruses.fa")); err != nil {
		t.Fatal(err)
	}
	var transcript string
	for _, block := range blocksOf(t, "how-it-works.md") {
		if block.language == "console" {
			transcript += block.text
		}
	}
	if transcript == "" {
		t.Fatal("the page has no console block")
	}
	for _, step := range strings.Split("\n"+transcript, "\n$ ")[1:] {
		command, want, _ := strings.Cut(step, "\n")
		if got := runIn(t, folder, command); strings.Join(strings.Fields(got), " ") != strings.Join(strings.Fields(want), " ") {
			t.Errorf("%s prints\n%s", command, got)
		}
	}
}
