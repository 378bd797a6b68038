package sam

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

func fivePrime(hits []align.Alignment) uint64 {
	first, _ := segment{Result: &align.Result{Alignments: hits}}.tips()
	return first
}

// crowded has templates of every orientation, with and without clips, on so few places that most are duplicates. No two have one score.
func crowded() *fixture {
	rng, f := rand.New(rand.NewPCG(5, 6)), new(fixture)
	for i, score := range rng.Perm(2000) {
		mates := [][]uint8{{0}, {1, 2}, {1, 2}}[rng.IntN(3)]
		for _, mate := range mates {
			quality := []byte(strings.Repeat("0", 80))
			for at, left := 0, score; left > 0 && mate < 2; at, left = at+1, left-25 {
				quality[at] += byte(min(left, 25))
			}
			hits := []align.Alignment{newHit(2*rng.IntN(2), 1000*(i%20)+5*rng.IntN(2)+75*rng.IntN(2),
				[]string{"80M", "5S75M", "75M5S"}[rng.IntN(3)], hts.Reverse*hts.Flags(rng.IntN(2)))}
			if rng.IntN(10) == 0 {
				hits = append(hits, newHit(0, 500, "40S40M", hts.Supplementary))
			}
			// Of mates that start together on one strand, samtools may flag only one.
			if mate == 2 && (rng.IntN(5) == 0 || fivePrime(hits) == fivePrime(f.results[len(f.results)-1].Alignments)) {
				hits = nil
			}
			f.add(newRead(fmt.Sprint("r", i), strings.Repeat("A", 80), string(quality), mate), hits...)
		}
	}
	return f
}

func TestDuplicatesAreThoseOfSamtools(t *testing.T) {
	f := crowded()
	want := samtools(t, f.output(t, Options{Sort: true}), "markdup", "--no-PG", "-O", "sam", "-", "-")
	for _, o := range []Options{{}, {Format: BAM, SortMemory: 1}} {
		o.Sort, o.MarkDuplicates = true, true
		got := f.output(t, o)
		sameLines(t, samtools(t, got, "view"), samtools(t, []byte(want), "view"))
		if count := samtools(t, got, "view", "-c", "-f", "DUP"); len(count) < len("100\n") {
			t.Errorf("only %s reads are duplicates", count)
		}
	}
}

func TestDuplicatesStayWithinTheirLibrary(t *testing.T) {
	f := new(fixture)
	for _, group := range []string{"a", "b", "c"} {
		read := newRead(group, "ACGT", "IIII", 0)
		read.Tags = []byte("RGZ" + group + "\x00")
		f.add(read, newHit(0, 7, "4M", 0))
	}
	got := string(f.output(t, Options{Sort: true, MarkDuplicates: true,
		HeaderLines: []string{"@RG\tID:a\tLB:1", "@RG\tID:b\tLB:2", "@RG\tID:c\tLB:1"}}))
	if strings.Count(got, "\t1024\t") != 1 || !strings.Contains(got, "c\t1024\t") {
		t.Errorf("got %s", got)
	}
}

// marked returns the names of the records that are flagged as duplicates, in sorted order.
func (f *fixture) marked(t *testing.T, o Options, batch int) string {
	t.Helper()
	o.Sort, o.MarkDuplicates, o.NoHeader = true, true, true
	var out strings.Builder
	_, err := f.writeTo(t, &out, o, batch)
	must(t, err)
	var names []string
	for line := range strings.Lines(out.String()) {
		fields := strings.Fields(line)
		flags, err := strconv.Atoi(fields[1])
		must(t, err)
		if hts.Flags(flags)&hts.Duplicate != 0 {
			names = append(names, fields[0])
		}
	}
	return strings.Join(names, " ")
}

// addPair adds mates that face each other, always at the same places.
func (f *fixture) addPair(name, first, second string) *fixture {
	f.add(newRead(name, "ACGT", first, 1), newHit(0, 7, "4M", 0))
	return f.add(newRead(name, "ACGT", second, 2), newHit(0, 70, "4M", hts.Reverse))
}

func TestWhichCopyStays(t *testing.T) {
	failed := new(fixture).addPair("failed", "IIII", "IIII").addPair("a", "5555", "5555").addPair("b", "0000", "0000")
	failed.add(newRead("failed", "ACGT", "IIII", 0), newHit(0, 7, "4M", 0))
	for i := range failed.reads {
		failed.reads[i].FailedQC = string(failed.reads[i].Name) == "failed"
	}
	others := hits(newHit(0, 7, "2M2S", 0), newHit(0, 20, "2S2M", hts.Supplementary), newHit(0, 40, "4M", hts.Secondary))
	for name, c := range map[string]struct {
		input *fixture
		want  string
	}{
		"both mates' qualities count":  {new(fixture).addPair("a", "IIII", "0000").addPair("b", "????", "????"), "a a"},
		"qualities below 15 do not":    {new(fixture).addPair("a", "////", "0///").addPair("b", "!!!!", "00!!"), "a a"},
		"the first of equals":          {new(fixture).addPair("a", "IIII", "IIII").addPair("b", "IIII", "IIII"), "b b"},
		"a read that failed QC is out": {failed, "b b"},
		"a pair beats a better read":   {new(fixture).add(newRead("a", "ACGT", "IIII", 0), others...).addPair("b", "0000", "0000"), "a"},
	} {
		for _, batch := range []int{1, 100} {
			if got := c.input.marked(t, Options{}, batch); got != c.want {
				t.Errorf("%s: %q are marked, want %q", name, got, c.want)
			}
		}
	}
}

func TestAPairOutranksOnlyReadsOfItsLibrary(t *testing.T) {
	f := new(fixture).addPair("a", "IIII", "IIII")
	for _, group := range []string{"b", "c"} {
		f.add(newRead(group, "ACGT", "IIII", 0), newHit(0, 7, "4M", 0))
	}
	for i := range f.reads {
		f.reads[i].Tags = fmt.Appendf(nil, "RGZ%s\x00", f.reads[i].Name)
	}
	if got := f.marked(t, Options{HeaderLines: []string{"@RG\tID:a\tLB:1", "@RG\tID:b\tLB:2", "@RG\tID:c\tLB:1"}}, 100); got != "c" {
		t.Errorf("%q are marked", got)
	}
}
