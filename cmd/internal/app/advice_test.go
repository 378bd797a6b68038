package app

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/biogo/hts/bgzf"

	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// messagesOf runs a command line, in which two single quotes are an empty argument, and returns all that it tells the user.
func messagesOf(t *testing.T, line, stdoutPath string) string {
	t.Helper()
	stdout, err := os.OpenFile(stdoutPath, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	defer stdout.Close() //nolint:errcheck // a run that succeeds has closed it
	args := strings.Fields("fmalign " + line)
	for i := range args {
		args[i] = strings.Trim(args[i], "'")
	}
	var text strings.Builder
	p := &process{ctx: t.Context(), args: args, console: console.New(&text, false), outputs: output.NewSet(stdout)}
	defer p.outputs.Discard()
	if err := p.dispatch(); err != nil {
		p.console.Fail(err.Error())
	}
	return text.String()
}

var (
	optionWord   = regexp.MustCompile(`(?:^|[\s(])(--[a-zA-Z][\w-]*|-[a-zA-Z0-9]\b)`)
	wholeCommand = regexp.MustCompile(`"(fmalign|samtools|xz) [^"]*"`)
)

// optionsNamed returns the long names, in a command's own table, of the options that a text names outside a quoted command.
// One that the command's help does not list is a failure.
func optionsNamed(t *testing.T, c *command, text string) (names []string) {
	t.Helper()
	listed := map[string]string{}
	for _, o := range c.options {
		if !o.Hidden && o.Usage != "ignored" {
			listed[o.Short], listed[o.Long] = o.Long, o.Long
		}
	}
	for _, match := range optionWord.FindAllStringSubmatch(wholeCommand.ReplaceAllString(text, ""), -1) {
		long, found := listed[match[1]]
		if !found {
			t.Errorf("%s has no %s, but says: %s", c.name, match[1], text)
		}
		names = append(names, long)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func boundCommands() map[string]*command {
	byName := map[string]*command{}
	for _, c := range commands() {
		new(process).bind(c)
		byName[c.name] = c
	}
	return byName
}

// emptyBAM has a header that need not be valid, and no records.
func emptyBAM(t *testing.T, header string) string {
	var file strings.Builder
	compressor := bgzf.NewWriter(&file, 1)
	start := binary.LittleEndian.AppendUint32([]byte("BAM\x01"), uint32(len(header)))
	_, err := fmt.Fprintf(compressor, "%s%s\x00\x00\x00\x00", start, header)
	if err := errors.Join(err, compressor.Close()); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// writeTroubledInputs fills the current folder with a reference, and reads that each provoke some advice.
func writeTroubledInputs(t *testing.T) {
	const adapter = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCACGATCTCGTATG"
	rng := rand.New(rand.NewPCG(1, 2))
	genome := testgenome.Random(rng, 12_000)
	files := map[string]string{
		"ref.fa":    testgenome.FASTA(genome),
		"copies.fa": testgenome.FASTA(slices.Repeat([]string{genome}, 20)...),
	}
	add := func(file, name, bases string) {
		files[file] += fmt.Sprintf("@%s\n%s\n+\n%s\n", name, bases, strings.Repeat("5", len(bases)))
	}
	for i := range 200 {
		name, read := fmt.Sprint("r", i), genome[50*i:][:100]
		add("plain.fq", name, read)
		add("others.fq", "other"+name, read)
		add("first.fq", name+" 1:N:0:A", read)
		add("first2.fq", name+" 1:N:0:A", read)
		add("marked.fq", name+"_R1", read)
		add("marked.fq", name+"_R2", read)
		add("short.fq", name, read[:5])
		add("empty.fq", name, "")
		add("adapter.fq", name, read[:50]+adapter)
		add("converted.fq", name, strings.ReplaceAll(read, "C", "T"))
	}
	record := "@r\n" + genome[:100] + "\n+\n%s\n"
	files["mixed.fq"] = strings.Repeat(fmt.Sprintf(record, strings.Repeat("5", 100)), 5000) +
		strings.Repeat(fmt.Sprintf(record, strings.Repeat("h", 100)), 5000)
	files["nameless.bam"] = emptyBAM(t, "@RG\tSM:ann\n")
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// A provocation is a command line, words of the message that it must bring, and the long names of the options in that message.
type provocation struct{ line, words, options string }

func (c provocation) check(t *testing.T, stdoutPath string) {
	t.Helper()
	command, messages := boundCommands()[strings.Fields(c.line)[0]], messagesOf(t, c.line, stdoutPath)
	found := false
	for message := range strings.Lines(messages) {
		named := optionsNamed(t, command, message)
		if strings.Contains(message, c.words) {
			found = slices.Equal(named, strings.Fields(c.options))
		}
	}
	if !found {
		t.Errorf("%s: want %q with the options %q, got:\n%s", c.line, c.words, c.options, messages)
	}
}

func TestAdviceNamesTheOptionsOfItsCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTroubledInputs(t)
	const unknownMates, tooShort, twoOutputs = "end in no known way", "too short to map", "two outputs go to stdout"
	cases := []provocation{
		{"align ref.fa marked.fq", unknownMates, "--ignore-names --interleaved --reads"},
		{"insert-size ref.fa marked.fq", unknownMates, "--ignore-names --interleaved --reads"},
		{"split marked.fq a.gz b.gz", unknownMates, ""},
		{"align ref.fa short.fq", tooShort, "--min-score --mismatches"},
		{"align -v 6 -m 1 ref.fa short.fq", tooShort, "--mismatches"},
		{"align -e 5 -m 1 ref.fa short.fq", tooShort, "--edits"},
		{"mem ref.fa short.fq", tooShort, "--min-score --seed-length"},
		{"bowtie2 --local -x ref.fa -U short.fq", tooShort, "--score-min"},
		{"minimap2 ref.fa short.fq", tooShort, "--min-dp-score --preset"},
		{"align ref.fa plain.fq --un -", twoOutputs, "--output"},
		{"bowtie2 -x ref.fa -U plain.fq --un -", twoOutputs, "--output"},
		{"minimap2 -d - ref.fa plain.fq", twoOutputs, "--output"},
		{"matches ref.fa ref.fa --plot -", twoOutputs, "--output"},
		{"split plain.fq - -", twoOutputs, ""},
		{"index copies.fa", "very repetitive", ""},
		{"bowtie2-build copies.fa copies", "very repetitive", ""},
		{"extract -x ref.fa --genome a", "needs a collection", "--genome"},
		{"align ref.fa plain.fq --onto a", "needs a collection", "--onto"},
		{"align --end-to-end ref.fa adapter.fq", "run into the adapter", "--adapter"},
		{"insert-size --end-to-end ref.fa adapter.fq", "run into the adapter", "--adapter"},
		{"mem '' plain.fq", "is empty", ""},
		{"minimap2 '' plain.fq", "is empty", ""},
		{"bowtie2-build ref.fa ''", "is empty", ""},
		{"align ref.fa nameless.bam", "a new read group", "--read-group"},
		{"mem ref.fa nameless.bam", "a new read group", "--read-group"},
		{"bowtie2 -x ref.fa -b nameless.bam --preserve-tags", "a new read group", "--rg-id"},
		{"minimap2 -a ref.fa nameless.bam", "a new read group", "--read-group"},
		{"report", "name the files", ""},
	}
	// Each aligning command has its own way to name single reads, two files of mates, and interleaved mates.
	for _, forms := range [][3]string{
		{"align ref.fa %s", "align ref.fa %s %s", "align -p ref.fa %s"},
		{"insert-size ref.fa %s", "insert-size ref.fa %s %s", "insert-size -p ref.fa %s"},
		{"mem ref.fa %s", "mem ref.fa %s %s", "mem -p ref.fa %s"},
		{"bowtie2 -x ref.fa -U %s", "bowtie2 -x ref.fa -1 %s -2 %s", "bowtie2 -x ref.fa --interleaved %s"},
		{"minimap2 -x sr ref.fa %s", "minimap2 -x sr ref.fa %s %s", ""},
	} {
		single, mated, interleaved := forms[0], forms[1], forms[2]
		cases = append(cases,
			provocation{fmt.Sprintf(single, "plain.fq --phred64"), "too low for Phred+64", "--phred33"},
			provocation{fmt.Sprintf(single, "converted.fq"), "converted by bisulfite", "--unconverted"},
			provocation{fmt.Sprintf(mated, "plain.fq", "others.fq"), "are not mates", "--ignore-names"},
			provocation{fmt.Sprintf(mated, "plain.fq", "plain.fq"), "are the same file", "--ignore-names"},
			provocation{fmt.Sprintf(mated, "first.fq", "first2.fq"), "hold mate 1", "--ignore-names"})
		if interleaved != "" {
			cases = append(cases,
				provocation{fmt.Sprintf(interleaved, "marked.fq"), unknownMates, "--ignore-names"},
				provocation{fmt.Sprintf(interleaved, "plain.fq"), "is taken for interleaved", "--ignore-names"})
		}
		if !strings.HasPrefix(single, "bowtie2") { // it clips no adapter
			line := fmt.Sprintf(single, "adapter.fq --adapter CTGTCTCTTATACACATCT")
			cases = append(cases, provocation{line, "the reads show the adapter", "--adapter"})
		}
		if !strings.HasPrefix(single, "insert-size") { // it looks only at the first reads
			cases = append(cases,
				provocation{fmt.Sprintf(single, "empty.fq"), "200 of 200 reads have no bases", ""},
				provocation{fmt.Sprintf(single, "mixed.fq"), "unlike those of the first reads", "--phred33 --phred64"})
		}
	}
	for _, c := range cases {
		c.check(t, "stdout")
	}
}

func TestAdviceForATerminalNamesTheOptionOfTheOutput(t *testing.T) {
	if runtime.GOOS != "linux" || !input.Exists("/dev/ptmx") {
		t.Skip("needs Linux's /dev/ptmx, which opens as a new terminal")
	}
	t.Chdir(t.TempDir())
	writeTroubledInputs(t)
	for line, options := range map[string]string{
		"align ref.fa plain.fq --output-format bam": "--output",
		"bowtie2 -x ref.fa -U plain.fq --bam":       "--output",
		"minimap2 -d - ref.fa":                      "--dump-index",
		"index ref.fa -o -":                         "--output",
		"pack ref.fa -o -":                          "--output",
	} {
		provocation{line, "the output is binary", options}.check(t, "/dev/ptmx")
	}
}

func TestHelpAndRefusalsNameTheOptionsOfTheirCommand(t *testing.T) {
	for _, c := range boundCommands() {
		texts := slices.Collect(maps.Values(c.habits))
		for _, o := range c.options {
			texts = append(texts, o.Usage)
			if _, err := c.options.Parse([]string{o.Long, "1"}, nil); err != nil {
				texts = append(texts, strings.TrimPrefix(err.Error(), o.Spellings()[0]))
			}
		}
		for _, text := range texts {
			optionsNamed(t, c, text)
		}
	}
}
