package seqio

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// describe lists reads as "name:mate".
func describe(reads []plainRead) string {
	var words []string
	for _, r := range reads {
		words = append(words, fmt.Sprintf("%s:%d", r.name, r.mate))
	}
	return strings.Join(words, " ")
}

func TestMateNames(t *testing.T) {
	for _, c := range [][3]string{
		{"a", "a", "a"}, {"a/1", "a/2", "a"}, {"a/2", "a/1", "a"}, {"a/1", "a", "a"}, {"a 1:N:0", "a 2:N:0", "a"},
		{"S.7.1", "S.7.2", "S.7"}, {"S_1", "S_2", "S"}, {"S.7.1", "S.7.1", "S.7.1"}, {"S.1/1", "S.1/2", "S.1"},
	} {
		want := c[2] + ":1 " + c[2] + ":2"
		if got := describe(mustRead(t, Options{}, named(c[0]), named(c[1]))); got != want {
			t.Errorf("%q in two files: got %s", c, got)
		}
		if got := describe(mustRead(t, Options{Interleaved: true}, named(c[0], c[1]))); got != want {
			t.Errorf("%q interleaved: got %s", c, got)
		}
	}
}

func TestReadsThatAreNotMates(t *testing.T) {
	for _, c := range [][2]string{
		{"first", "second"}, {"a/1", "a/1"}, {"a/1", "b/2"}, {"r1", "r2"}, {"S.2", "S.1"}, {"S.2", "S.3"},
		{"S.1", "S_2"}, {"S.1/1", "S.2/2"},
	} {
		_, err := readAll(t, Options{}, named("x", c[0]), named("x", c[1]))
		wantError(t, err, `r1.fq: record 2 ("`+c[0], `r2.fq: record 2 ("`+c[1], "not mates", "--ignore-names")
		if got := mustRead(t, Options{Interleaved: true}, named(c[0], c[1])); got[0].mate != 0 || got[1].mate != 0 {
			t.Errorf("%q interleaved: got %s", c, describe(got))
		}
	}
}

func TestIgnoreNames(t *testing.T) {
	const want = "a:1 a:2 S:1 S:2"
	if got := describe(mustRead(t, Options{IgnoreNames: true}, named("a/1", "S.1"), named("b", "S.2"))); got != want {
		t.Errorf("two files: got %s", got)
	}
	byOrder := Options{IgnoreNames: true, Interleaved: true}
	if got := describe(mustRead(t, byOrder, named("a/1", "b", "S.1", "S.2"))); got != want {
		t.Errorf("interleaved: got %s", got)
	}
	_, err := readAll(t, byOrder, named("a", "b", "c"))
	wantError(t, err, `r1.fq: record 3 ("c")`, "odd number")
}

func TestInterleavedWithSingles(t *testing.T) {
	for names, want := range map[string]string{
		"a/1 b/1 b/2 c/2": "a:0 b:1 b:2 c:0",
		"a a a":           "a:1 a:2 a:0",
		"S.1 S.2 S.2 S.3": "S.1:0 S.2:1 S.2:2 S.3:0",
		"S.1 S.2 S.3":     "S.1:0 S.2:0 S.3:0",
	} {
		if got := describe(mustRead(t, Options{Interleaved: true}, named(strings.Fields(names)...))); got != want {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
	got := mustRead(t, Options{Interleaved: true}, ">a/2\nCC\n>a/1\nAA\n")
	wantReads(t, got, []plainRead{{name: "a", seq: "AA", mate: 1}, {name: "a", seq: "CC", mate: 2}})
}

func TestPairingDoesNotDependOnBatches(t *testing.T) {
	groups := [][2]string{
		{"#/1 #/2", "#:1 #:2"}, {"#", "#:0"}, {"#.1 #.2", "#:1 #:2"}, {"# # #", "#:1 #:2 #:0"},
		{"#.1 #.2 #.3", "#.1:0 #.2:0 #.3:0"}, {"#.1 #.2 #.2", "#.1:0 #.2:1 #.2:2"},
	}
	random := rand.New(rand.NewPCG(5, 6))
	var names, want []string
	for i := 0; len(names) < 50*batchReads; i++ {
		group := groups[random.IntN(len(groups))]
		names = append(names, strings.Fields(strings.ReplaceAll(group[0], "#", fmt.Sprint(i)))...)
		want = append(want, strings.ReplaceAll(group[1], "#", fmt.Sprint(i)))
	}
	names = append(names, strings.Fields(strings.Repeat("same ", 6*batchReads))...)
	want = append(want, strings.Fields(strings.Repeat("same:1 same:2 ", 3*batchReads))...)
	if describe(mustRead(t, Options{Interleaved: true}, named(names...))) != strings.Join(want, " ") {
		t.Error("the pairs differ from those that were written")
	}
}

func TestMateFilesOfUnlikeRecordSizes(t *testing.T) {
	long, short := randomReads(5, batchReads+100, 0, 4000), randomReads(6, batchReads+100, 0, 50)
	var want []plainRead
	for i := range long {
		long[i].mate, short[i].mate = 1, 2
		want = append(want, long[i], short[i])
	}
	wantReads(t, mustRead(t, Options{}, fastqOf(long), gzipOf(t, fastqOf(short))), want)
}

func TestMateFilesOfDifferentLength(t *testing.T) {
	for _, n := range []int{0, 1, batchReads/2 - 1, batchReads / 2, batchReads/2 + 1} {
		short := strings.Repeat(named("a"), n)
		extra := fmt.Sprintf(`record %d ("z") has no mate`, n+1)
		_, err := readAll(t, Options{}, short+named("z"), short)
		wantError(t, err, "r1.fq: "+extra, "r2.fq ends")
		_, err = readAll(t, Options{}, short, short+named("z"))
		wantError(t, err, "r2.fq: "+extra, "r1.fq ends")
		_, err = readAll(t, Options{}, short, short+"@z\nAC")
		wantError(t, err, "r2.fq", "truncated")
	}
}
