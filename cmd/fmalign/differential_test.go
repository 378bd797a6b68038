package main

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// A duel runs one command line through a real program and through fmalign, in one folder.
type duel struct {
	*testing.T
	dir string
}

// newDuel skips the test unless the real program is installed.
func newDuel(t *testing.T, program string, files sample) duel {
	t.Parallel()
	d := duel{t, t.TempDir()}
	if d.installed(program) == "" {
		t.Skip(program + " is not installed")
	}
	if err := files.writeTo(d.dir); err != nil {
		t.Fatal(err)
	}
	return d
}

// installed finds a program behind the first folder of the path, which holds fmalign under the same names.
func (d duel) installed(program string) string {
	for _, dir := range filepath.SplitList(os.Getenv("PATH"))[1:] {
		if path, err := exec.LookPath(filepath.Join(dir, program)); err == nil {
			return path
		}
	}
	return ""
}

// run returns the output of the real program and then of fmalign. INDEX stands for each one's own index.
func (d duel) run(line string) (outputs [2][]byte) {
	d.Helper()
	for i, name := range []string{"theirs", "ours"} {
		words := strings.Fields(strings.ReplaceAll(line, "INDEX", name))
		if name == "theirs" {
			words[0] = d.installed(words[0])
		}
		var stderr bytes.Buffer
		command := exec.Command(words[0], words[1:]...)
		command.Dir, command.Stderr = d.dir, &stderr
		output, err := command.Output()
		if err != nil {
			d.Fatalf("%s: %v\n%s", words, err, &stderr)
		}
		outputs[i] = output
	}
	return outputs
}

// byRead returns the records of each read or mate, the primary first.
func (d duel) byRead(sam []byte) map[string][]*hts.Record {
	reader, err := hts.NewReader(bytes.NewReader(sam))
	reads := map[string][]*hts.Record{}
	for err == nil {
		var r *hts.Record
		r, err = reader.Read()
		if err == nil {
			key := fmt.Sprint(r.Name, "/", int(r.Flags/hts.Read1&3))
			reads[key] = append(reads[key], r)
		}
	}
	if err != io.EOF { //nolint:errorlint // the reader returns it as it is
		d.Fatal(err)
	}
	return reads
}

// A question is something that users filter on. The answers may differ for up to so many reads in a thousand.
type question struct {
	name     string
	permille int
	ask      func(records []*hts.Record) any
	// excused, unless nil, says that a difference comes from a hit that only fmalign has found.
	excused func(ours, theirs []*hts.Record) bool
}

func moreRecords(ours, theirs []*hts.Record) bool { return len(ours) > len(theirs) }

func betterRival(ours, theirs []*hts.Record) bool {
	found, errFound := strconv.Atoi(tagOf(ours[0], "XS"))
	known, errKnown := strconv.Atoi(tagOf(theirs[0], "XS"))
	return errFound == nil && errKnown == nil && found > known
}

// rivalPair allows for bowtie2 2.5.0, which misses the second-best pair if both its mates have two errors.
func rivalPair(ours, theirs []*hts.Record) bool {
	return ours[0].Flags&hts.ProperPair != 0 && ours[0].MapQ < theirs[0].MapQ && (tagOf(ours[0], "XS") != "" || len(ours) > 1)
}

func tagOf(r *hts.Record, name string) string {
	if aux, found := r.Tag([]byte(name)); found {
		return fmt.Sprint(aux.Value())
	}
	return ""
}

func (d duel) compare(line string, questions []question) {
	d.Helper()
	outputs := d.run(line)
	theirs, ours := d.byRead(outputs[0]), d.byRead(outputs[1])
	if len(theirs) != len(ours) || len(theirs) == 0 {
		d.Fatalf("%s: records of %d reads, and of %d from the real program", line, len(ours), len(theirs))
	}
	for _, q := range questions {
		var differing []string
		for name, records := range theirs {
			if got, want := q.ask(ours[name]), q.ask(records); got != want && (q.excused == nil || !q.excused(ours[name], records)) {
				differing = append(differing, fmt.Sprintf("%s: %v, not %v", name, got, want))
			}
		}
		slices.Sort(differing)
		if 1000*len(differing) > q.permille*len(theirs) {
			d.Errorf("%s: %s differs for %d of %d reads, such as %q",
				line, q.name, len(differing), len(theirs), differing[:min(len(differing), 4)])
		}
	}
}

// repeatSample returns a reference with families of repeats, and reads of it in r1.fq and r2.fq: most with a few errors, some with
// a poor tail, and some foreign or chimeric. One mate of each pair has no error, since bowtie2 2.5.0 calls no other pair concordant.
func repeatSample(rng *rand.Rand) sample {
	var text strings.Builder
	for range 60 {
		unit := testgenome.Random(rng, 200+rng.IntN(500))
		for range 1 + rng.IntN(4) {
			text.WriteString(testgenome.Random(rng, 300+rng.IntN(1500)) + testgenome.Mutate(rng, unit, rng.IntN(len(unit)/25), rng.IntN(2)))
		}
	}
	ref := text.String()
	s := sample{"ref.fa": []byte(testgenome.FASTA(ref[:len(ref)/2], ref[len(ref)/2:]))}
	for i := range 1500 {
		length, start := []int{50, 75, 100, 150}[i%4], rng.IntN(len(ref)-1000)
		fragment := ref[start : start+max(length, 320+int(60*rng.NormFloat64()))]
		if rng.IntN(2) == 0 {
			fragment = testgenome.ReverseComplement(fragment)
		}
		mates := [2]string{
			testgenome.Mutate(rng, fragment[:length], rng.IntN(1+length/30), rng.IntN(8)/7),
			testgenome.ReverseComplement(fragment)[:length],
		}
		tail := 0
		switch rng.IntN(25) {
		case 0:
			mates[0] = testgenome.Random(rng, length)
		case 1:
			mates[0] = ref[rng.IntN(len(ref)-length):][:length]
		case 2, 3, 4:
			tail = length / 5
			mates[0] = fragment[:length-tail] + testgenome.Mutate(rng, fragment[length-tail:length], tail/2, 0)
		}
		for mate, read := range mates {
			qualities := bytes.Repeat([]byte{'#'}, len(read))
			for k := range len(read) - tail*(1-mate) {
				qualities[k] = "5?DII"[rng.IntN(5)]
			}
			file := fmt.Sprintf("r%d.fq", 1+(mate+i/4)%2)
			s[file] = fmt.Appendf(s[file], "@r%d\n%s\n+\n%s\n", i, read, qualities)
		}
	}
	return s
}

// someOf picks one of each group of options, or none.
func someOf(rng *rand.Rand, groups ...string) (line string) {
	for _, group := range groups {
		if options := strings.Split(group, "|"); rng.IntN(3) == 0 {
			line += " " + options[rng.IntN(len(options))]
		}
	}
	return line
}

var (
	askMapped = question{"whether it maps", 10, func(r []*hts.Record) any { return r[0].Flags&hts.Unmapped == 0 }, nil}
	askProper = question{"the proper flag", 10, func(r []*hts.Record) any { return r[0].Flags&hts.ProperPair != 0 }, nil}
	askScore  = question{"AS", 15, func(r []*hts.Record) any { return tagOf(r[0], "AS") }, nil}
	askCount  = question{"the number of records", 25, func(r []*hts.Record) any { return len(r) }, moreRecords}
)

func TestBowtie2AnswersAsTheRealOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(25, 1))
	d := newDuel(t, "bowtie2", repeatSample(rng))
	d.run("bowtie2-build ref.fa INDEX")
	questions := []question{
		askMapped, askProper, askScore, askCount,
		{"MAPQ", 30, func(r []*hts.Record) any { return r[0].MapQ }, rivalPair},
		{"XS", 30, func(r []*hts.Record) any { return tagOf(r[0], "XS") }, betterRival},
		{"YT", 15, func(r []*hts.Record) any { return tagOf(r[0], "YT") }, nil},
		{"the place of a sure read", 20, func(r []*hts.Record) any {
			if r[0].MapQ < 10 || r[0].MapQ == 255 {
				return nil
			}
			return fmt.Sprint(r[0].Ref.Name(), r[0].Pos, r[0].Strand(), tagOf(r[0], "XM"), tagOf(r[0], "XO"), tagOf(r[0], "XG"))
		}, rivalPair},
	}
	for trial := range 24 {
		reads := "-U r1.fq"
		if trial%2 == 0 {
			reads = "-1 r1.fq -2 r2.fq" + someOf(rng, "-X 350|-X 2000|-I 200", "--no-mixed", "--no-discordant",
				"--dovetail|--no-overlap|--no-contain")
		}
		mode := []string{"--end-to-end", "--local"}[trial/2%2]
		d.compare("bowtie2 -x INDEX "+reads+" "+mode+someOf(rng, "--very-sensitive|-N 1 -L 24|-L 18", "-k 5|-a", "--mp 4,1|--ignore-quals",
			"--rdg 8,2|--rfg 3,4|--gbar 20", "--nofw|--norc"), questions)
	}
}

func TestMemAnswersAsTheRealOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(25, 2))
	d := newDuel(t, "bwa", repeatSample(rng))
	d.run("bwa index -p INDEX ref.fa")
	moreListed := func(ours, theirs []*hts.Record) bool { return len(tagOf(ours[0], "XA")) > len(tagOf(theirs[0], "XA")) }
	questions := []question{
		askMapped, askProper, askScore, askCount,
		{"a MAPQ of 1 or more", 15, func(r []*hts.Record) any { return r[0].MapQ > 0 }, nil},
		{"the hits in XA", 25, func(r []*hts.Record) any { return strings.Count(tagOf(r[0], "XA"), ";") }, moreListed},
		{"XS beside XA", 25, func(r []*hts.Record) any {
			return strings.Repeat(tagOf(r[0], "XS"), min(len(tagOf(r[0], "XA")), 1))
		}, moreListed},
	}
	for trial := range 16 {
		options := someOf(rng, "-a|-h 1", "-k 31|-T 45", "-B 6|-A 2|-O 10 -E 2", "-L 2|-L 20", "-U 5", "-M|-Y")
		d.compare("bwa mem"+options+" INDEX r1.fq"+[]string{" r2.fq", ""}[trial%2], questions)
	}
}
