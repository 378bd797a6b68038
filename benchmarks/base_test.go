package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestEachReadCountsUnderItsGravestDifference(t *testing.T) {
	ours, theirs := "@PG\tID:fmalign\tVN:2\n", "@PG\tID:fmalign\tVN:1\n"
	usual := func(name string) string { return samLine(name, 0, "c", 100, 60, "50M", "NM:i:0") }
	for _, lines := range [][2]string{
		{usual("same"), usual("same")},
		{usual("lost"), samLine("lost", 4, "*", 0, 0, "*")},
		{usual("moved"), samLine("moved", 0, "c", 101, 3, "49M1S")},
		{usual("turned"), samLine("turned", 16, "c", 100, 60, "50M")},
		{usual("elsewhere"), samLine("elsewhere", 0, "d", 100, 60, "50M")},
		{usual("clipped"), samLine("clipped", 0, "c", 105, 3, "5S45M")},
		{usual("doubted"), samLine("doubted", 2048, "d", 7, 60, "20M30H") + samLine("doubted", 0, "c", 100, 59, "50M")},
		{usual("tagged"), samLine("tagged", 0, "c", 100, 60, "50M", "NM:i:1")},
		{usual("rivalled"), usual("rivalled") + samLine("rivalled", 256, "d", 7, 0, "50M")},
		{
			samLine("half", 65, "c", 1, 60, "50M") + samLine("half", 133, "c", 1, 0, "*"),
			samLine("half", 65, "c", 9, 60, "50M") + samLine("half", 133, "c", 9, 0, "*"),
		},
		{
			samLine("pair", 65, "c", 1, 60, "50M") + samLine("pair", 129, "c", 200, 60, "50M"),
			samLine("pair", 65, "c", 1, 60, "50M") + samLine("pair", 129, "c", 200, 40, "50M"),
		},
	} {
		ours, theirs = ours+lines[0], theirs+lines[1]
	}
	want := differences{reads: 13, byKind: [...]differing{
		inMapping: {1, []string{"lost"}},
		inPlace:   {4, []string{"moved", "turned", "elsewhere"}},
		inCIGAR:   {1, []string{"clipped"}},
		inMapQ:    {2, []string{"doubted", "pair/2"}},
		inOther:   {3, []string{"tagged", "rivalled", "half/2"}},
	}}
	a, b := writeFile(t, "a.sam", ours), writeFile(t, "b.sam", theirs)
	for _, paths := range [][2]string{{a, b}, {b, a}} {
		if got, err := compareSAM(paths[0], paths[1]); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v\nwant %+v", got, err, want)
		}
	}
	text := strings.Join(strings.Fields((&comparison{[]float64{4, 1, 2, 1.5}, want}).markdown()), " ")
	for _, part := range []string{"4.000 1.000 2.000 1.500; median 1.750", "11 of 13 reads", "| MAPQ | 2 | doubted pair/2 |"} {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %s", part, text)
		}
	}
}

func TestFilesOfOtherReadsAreNotCompared(t *testing.T) {
	line := func(name string) string { return samLine(name, 4, "*", 0, 0, "*") }
	two := writeFile(t, "two.sam", line("a")+line("b"))
	for _, text := range []string{"", line("a"), line("b") + line("a"), line("a") + line("b") + "c\t4\n"} {
		other := writeFile(t, "other.sam", text)
		for _, paths := range [][2]string{{two, other}, {other, two}} {
			if _, err := compareSAM(paths[0], paths[1]); err == nil {
				t.Errorf("%q was compared", text)
			}
		}
	}
}

func TestTheBaseTakesTurnsOnItsOwnIndex(t *testing.T) {
	core, err := lastCore()
	if err != nil {
		t.Skip(err)
	}
	diary := filepath.Join(t.TempDir(), "diary")
	t.Setenv("DIARY", diary)
	// Each stand-in writes its one record as the index, and aligns by printing the index.
	standIn := func(name string, mapQ int) string {
		return writeFile(t, name, "#!/bin/sh\necho "+name+` $1 >> "$DIARY"
			if [ $1 = index ]; then printf '`+samLine("r", 0, "c", 1, mapQ, "5M")+"' > ref.fmi; else cat ref.fmi; fi\n")
	}
	data := store{t.TempDir(), map[string]recipe{"x": func(_ store, dir string) error { return shell(dir, "touch ref.fa 1.fq") }}}
	r := racer{data: data, programs: map[tool]string{fmalign: standIn("new", 60), base: standIn("old", 30)}, core: core, runs: 2}
	finished, err := r.race(workload{name: "x", reference: "x/ref.fa", reads: single("x"), entrants: againstBwaMem})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(diary); string(got) != "new index\nold index\n"+strings.Repeat("new align\nold align\n", 2) {
		t.Errorf("the programs ran as\n%s(%v)", got, err)
	}
	if c := finished.comparison; len(finished.results) != 2 || len(c.ratios) != 2 || c.records.byKind[inMapQ].reads != 1 {
		t.Errorf("%d results, compared as %+v", len(finished.results), c)
	}
}
