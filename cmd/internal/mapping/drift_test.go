package mapping

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// A lab makes interleaved reads of one contig, and aligns them.
type lab struct {
	*testing.T
	rng    *rand.Rand
	contig string
	index  *index.Index
	reads  strings.Builder
	pairs  int
}

func newLab(t *testing.T, options index.BuildOptions) *lab {
	l := &lab{T: t, rng: rand.New(rand.NewPCG(1, 130))}
	l.contig = testgenome.Random(l.rng, 200_000)
	var err error
	l.index, err = index.Build(t.Context(), options, seqio.Source{Name: "ref", Reader: strings.NewReader(testgenome.FASTA(l.contig))})
	l.must(err)
	t.Cleanup(func() { _ = l.index.Close() })
	return l
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l *lab) fragment(insert int) string {
	return testgenome.Sample(l.rng, []string{l.contig}, insert+l.rng.IntN(41)-20)
}

// add reads both ends of a fragment, inwards or outwards.
func (l *lab) add(fragment, group string, outwards bool) {
	first, second := fragment[:50], testgenome.ReverseComplement(fragment)[:50]
	if outwards {
		first, second = testgenome.ReverseComplement(first), testgenome.ReverseComplement(second)
	}
	fmt.Fprintf(&l.reads, ">p%[1]d RG:Z:%[2]s\n%[3]s\n>p%[1]d RG:Z:%[2]s\n%[4]s\n", l.pairs, group, first, second)
	l.pairs++
}

func (l *lab) addLibrary(pairs, insert int, outwards bool) {
	for range pairs {
		l.add(l.fragment(insert), "", outwards)
	}
}

type outcome struct {
	records, stats string
	news           []string
	improper       int
}

func (l *lab) align(threads, report int, given align.Library, groups ...string) (o outcome) {
	l.Helper()
	options, records, text := align.DefaultOptions(), new(bytes.Buffer), new(bytes.Buffer)
	options.Report = report
	writer, err := sam.NewWriter(records, l.index.Contigs(), sam.Options{NoHeader: true})
	l.must(err)
	reader, err := seqio.NewReader(seqio.Options{Interleaved: true},
		seqio.Source{Name: "reads", Reader: strings.NewReader(l.reads.String())})
	l.must(err)
	learner, err := align.NewLearner(l.index, options, given)
	l.must(err)
	tell := func(message string) { o.news = append(o.news, message) }
	run := New(Plan{
		Index: l.index, Contigs: l.index.Contigs(), Options: options, Threads: threads, Records: writer,
		DetailedStats: true, Progress: func(int64) {}, Warn: tell,
	})
	l.must(run.Align(NewFeed(reader, Teacher{learner, tell, tell}, groups, true), 0))
	total, err := run.Finish(stats.Run{})
	l.must(err)
	l.must(writer.Finish(l.Context()))
	l.must(total.WriteJSON(text))
	o.records, o.stats = records.String(), text.String()
	lines := strings.Split(strings.TrimSpace(o.records), "\n")
	for i, line := range lines {
		fields := strings.Fields(line)
		flags, _ := strconv.Atoi(fields[1])
		if fields[0] != fmt.Sprint("p", i/2) {
			l.Fatalf("record %d is %s", i, line)
		}
		o.improper += 1 - flags>>1&1
	}
	if counts := total.Counts; len(lines) != 2*l.pairs || int(counts.Reads) != len(lines) || int(counts.Reads-counts.Proper) != o.improper {
		l.Fatalf("%d pairs give %d records, of which %d are not proper, and the counts %+v", l.pairs, len(lines), o.improper, counts)
	}
	return o
}

func TestEachLibraryOfAFileGetsItsModelFromItsFirstPairOn(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	l.addLibrary(5110, 250, false) // the next starts just before a batch ends
	l.addLibrary(6000, 700, false)
	l.addLibrary(5000, 3000, true)
	l.addLibrary(100, 250, false)
	want := l.align(1, 1, align.Library{})
	if want.improper > 0 || len(want.news) != 3 ||
		!strings.Contains(want.news[0], "from read 10221 on") || !strings.Contains(want.news[1], ":rf") {
		t.Errorf("%d reads are not proper, and the news are %q", want.improper, want.news)
	}
	for _, c := range []struct{ threads, report int }{{4, 1}, {3, align.All}} { // with many hits, jobs are of other sizes
		if got := l.align(c.threads, c.report, align.Library{}); got.records != want.records || got.stats != want.stats {
			t.Errorf("%+v gives other records or statistics", c)
		}
	}
	var given align.Library
	l.must(given.Set("250,15"))
	if got := l.align(2, 1, given); got.improper != 2*11_000 || len(got.news) != 1 || !strings.Contains(got.news[0], "do not fit") {
		t.Errorf("with a given model, %d reads are not proper, and the news are %q", got.improper, got.news)
	}
}

func TestOneLibraryKeepsItsModel(t *testing.T) {
	for name, c := range map[string]struct {
		fragment func(l *lab, pair int) string
		improper int
	}{
		"sorted pairs across a deletion": {func(l *lab, pair int) string {
			if pair/200 == 30 {
				return l.contig[9000+pair%200:][:900]
			}
			return l.fragment(300)
		}, 400},
		"a fifth are chimeras": {func(l *lab, pair int) string {
			if pair%5 == 0 {
				return l.fragment(2000 + l.rng.IntN(17_000))
			}
			return l.fragment(300)
		}, 4800},
	} {
		l := newLab(t, index.BuildOptions{})
		for pair := range 12_000 {
			l.add(c.fragment(l, pair), "", false)
		}
		if got := l.align(2, 1, align.Library{}); got.improper != c.improper || len(got.news) > 0 {
			t.Errorf("%s: %d reads are not proper, and the news are %q", name, got.improper, got.news)
		}
	}
}

func TestEachReadGroupHasItsLibrary(t *testing.T) {
	l, groups := newLab(t, index.BuildOptions{}), []string{"short", "long", "rare"}
	for pair := range 14_000 {
		switch {
		case pair%2 == 1:
			l.add(l.fragment(3000), "long", true)
		case pair%2000 == 0:
			l.add(l.fragment(3000), "rare", true) // it has too few pairs of its own
		default:
			l.add(l.fragment(250+pair/11_000*500), "short", false)
		}
	}
	one, three := l.align(1, 1, align.Library{}, groups...), l.align(3, 1, align.Library{}, groups...)
	if one.improper > 0 || one.records != three.records ||
		!strings.Contains(strings.Join(one.news, "\n"), "read group short: from read 22001 on") {
		t.Errorf("%d reads are not proper, and the news are %q", one.improper, one.news)
	}
}

func TestALaterBisulfiteLibraryGetsItsStrands(t *testing.T) {
	l := newLab(t, index.BuildOptions{Bisulfite: true})
	for pair := range 7000 {
		fragment := strings.ReplaceAll(l.fragment(300), "C", "T")
		if pair >= 5000 {
			fragment = testgenome.ReverseComplement(fragment)
		}
		l.add(fragment, "", false)
	}
	if got := l.align(2, 1, align.Library{}); got.improper > 4 || len(got.news) != 1 || !strings.Contains(got.news[0], ":pbat") {
		t.Errorf("%d reads are not proper, and the news are %q", got.improper, got.news)
	}
}

func TestLearningReadsOnlySoFarAhead(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	const pairs = 2 * mostBasesAhead / 100
	foreign := strings.Repeat(">p\n"+strings.Repeat("N", 50)+"\n", 2*pairs)
	reader, err := seqio.NewReader(seqio.Options{Interleaved: true, IgnoreNames: true},
		seqio.Source{Name: "reads", Reader: strings.NewReader(foreign)})
	l.must(err)
	defer reader.Close() //nolint:errcheck // it only stops reading
	learner, err := align.NewLearner(l.index, align.DefaultOptions(), align.Library{})
	l.must(err)
	feed := NewFeed(reader, Teacher{learner, func(string) {}, func(string) {}}, nil, false)
	l.must(feed.deal(new(portion), 0))
	if feed.bases < mostBasesAhead || feed.bases > mostBasesAhead*11/10 {
		t.Errorf("%d bases were read ahead", feed.bases)
	}
}

func TestAGivenModelThatNeverFitsGetsAWarning(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	l.addLibrary(200, 3000, true)
	var given align.Library
	l.must(given.Set("3000,300"))
	if got := l.align(2, 1, given); len(got.news) != 1 || !strings.Contains(got.news[0], "unless :rf") {
		t.Errorf("the news are %q", got.news)
	}
}

func TestALaterLibraryThatContradictsGivenStrandsGetsOneWarning(t *testing.T) {
	l := newLab(t, index.BuildOptions{Bisulfite: true})
	for pair := range 10_000 {
		fragment := strings.ReplaceAll(l.fragment(300), "C", "T")
		if pair >= 4500 {
			fragment = testgenome.ReverseComplement(fragment)
		}
		l.add(fragment, "", false)
	}
	var given align.Library
	l.must(given.Set("directional"))
	if news := strings.Join(l.align(2, 1, given).news, "\n"); strings.Count(news, "they look pbat") != 1 {
		t.Errorf("the news are %q", news)
	}
}

func TestANoisyLibraryRaisesFewAlarms(t *testing.T) {
	g, alarms := &group{former: new(align.Library)}, 0
	for number := range int64(10_000) {
		if d := &g.drifts[g.alarmed]; d.see(&sign{contig: -1}, number%2 == 0, number) {
			alarms, d.excess = alarms+1, 0
			new(libraries).replace(g, new(align.Lesson))
		}
	}
	if alarms == 0 || alarms > 3 {
		t.Errorf("it is learned again %d times", alarms)
	}
}

func TestALibraryMayChangeWhileAnotherGroupIsSuspect(t *testing.T) {
	l, groups := newLab(t, index.BuildOptions{}), []string{"slow", "fast"}
	for pair := range 18_000 {
		switch {
		case pair < 10_000:
			l.add(l.fragment(250), groups[pair%2], false)
		case pair%100 == 0:
			l.add(l.fragment(750), "slow", false)
		default:
			l.add(l.fragment(250+min(pair/12_000, 1)*500), "fast", false)
		}
	}
	one, three := l.align(1, 1, align.Library{}, groups...), l.align(3, 1, align.Library{}, groups...)
	if len(one.news) != 2 || one.improper > 2*21 || one.records != three.records {
		t.Errorf("%d reads are not proper, and the news are %q", one.improper, one.news)
	}
}
