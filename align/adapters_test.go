package align_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

var (
	truSeq  = [2]string{"AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT"}
	nextera = [2]string{"CTGTCTCTTATACACATCTCCGAGCCCAC", "CTGTCTCTTATACACATCTGACGCTGCCG"}
	mgi     = [2]string{"AAGTCGGAGGCCAAGCGGTCTTAGGAAGACAA", "AAGTCGGATCGTAGCCATGTCGTTCTGTGAGC"}
)

// rawMates returns the mates of a fragment, which go on into adapters and then into darkness.
func rawMates(fragment string, adapters [2]string, length int) []string {
	dark := strings.Repeat("G", length)
	return []string{(fragment + adapters[0] + dark)[:length], (reverse(fragment) + adapters[1] + dark)[:length]}
}

func TestMatesThatReadThroughEndWithTheirFragment(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 140))
	contig := testgenome.Random(rng, 1000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for size := 30; size < 150; size++ {
		mates := rawMates(contig[100:100+size], truSeq, 150)
		if size%2 == 0 && size <= 140 { // an error in each adapter, and one in the overlap
			mates = []string{transvertedAt(mates[0], 12, size+1), transvertedAt(mates[1], size+9)}
		}
		got := f.align(usualLibrary(), pairs(mates...))
		want := fmt.Sprintf("c0:100:%[1]dM%[2]dS -c0:100:%[2]dS%[1]dM", size, 150-size)
		if both := summary(got[0]) + " " + summary(got[1]); both != want || got[1].Adapter != 150-size || !got[1].Proved {
			t.Errorf("a fragment of %d bases: got %s, %+v", size, both, got[1])
		}
	}
}

func TestTrueBasesAreNeverTakenForAdapter(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 140))
	contig := testgenome.Random(rng, 20_000)
	// Each mate of the last pair ends in the adapter's first bases, but they do not overlap.
	far := testgenome.Random(rng, 95) + truSeq[0][:5] + testgenome.Random(rng, 200) + reverse(testgenome.Random(rng, 95)+truSeq[1][:5])
	f := newFixture(t, index.BuildOptions{}, contig, far)
	var mates []string
	for start := 0; start < 19_000; start += 10 { // they overhang each other, as after the trimming of their starts
		mates = append(mates, contig[start+8:start+108], reverse(contig[start:start+100]))
	}
	for i, got := range f.align(usualLibrary(), pairs(append(mates, matesOf(far, 100)...)...)) {
		if got.Adapter > 0 || !strings.HasSuffix(summary(got), ":100M") {
			t.Fatalf("read %d: got %s", i, summary(got))
		}
	}
}

func TestAShortFragmentInATandemRepeatKeepsItsLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 140))
	unit := testgenome.Random(rng, 280)
	f := newFixture(t, index.BuildOptions{}, strings.Repeat(unit, 6))
	for size := 100; size < 140; size++ {
		got := f.align(usualLibrary(), pairs(rawMates(unit[:size], truSeq, 150)...))
		if got[0].Alignments[0].Start != got[1].Alignments[0].Start {
			t.Errorf("got %s and %s", summary(got[0]), summary(got[1]))
		}
	}
}

func TestNeitherAnAdapterNorATailOfGAlignsByItself(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 140))
	contig, dark := testgenome.Random(rng, 1000)+"T", strings.Repeat("G", 150)
	before := testgenome.Random(rng, 99) + "T"
	f := newFixture(t, index.BuildOptions{}, contig+"TTTT", before+dark[:60]+"TTTTTTTTTTTT"+truSeq[0]+truSeq[1],
		reverse(before[:60]+"ATT"+dark[:40]+"TTTTTTTT"))
	for want, read := range map[string]string{
		"":               dark,
		"c0:941:60M90S":  contig[941:] + dark[:90],
		"c0:941:60M91S":  contig[941:] + transvertedAt(dark[:91], 30, 88),
		"c1:0:150M":      before + dark[:50],
		"c1:60:100M50S":  before[60:] + dark[:110],
		"-c2:8:103M":     before[:60] + "ATT" + dark[:40],
		"c0:500:100M50S": rawMates(contig[500:600], truSeq, 150)[0],
	} {
		if got := f.align(align.DefaultOptions(), singles(read))[0]; summary(got) != want {
			t.Errorf("got %q, want %q", summary(got), want)
		}
	}
	for size := range 12 {
		for _, got := range f.align(usualLibrary(), pairs(rawMates(contig[:size], truSeq, 150)...)) {
			if len(got.Alignments) > 0 || got.Adapter != 150-size {
				t.Errorf("a dimer with %d bases between: got %+v", size, got)
			}
		}
	}
	if got := f.align(with(func(o *align.Options) { o.Adapters = align.NoAdapters }), singles(dark[:60]))[0]; len(got.Alignments) == 0 {
		t.Error("with no adapters, a run of G is not aligned")
	}
}

func TestErrorsAreCountedBeforeTheAdapter(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 140))
	contig := testgenome.Random(rng, 1000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for _, mode := range []align.Mode{align.Mismatches, align.Edits, align.EndToEnd} {
		for size := 25; size <= 47; size++ {
			reads := singles(rawMates(transvertedAt(contig[100:100+size], 10), truSeq, 50)[0])
			options := withinErrors(mode, 1)
			if got := f.align(options, reads)[0]; got.Adapter > 0 {
				t.Errorf("mode %d clips by default: %s", mode, summary(got))
			}
			options.Adapters, _ = align.ParseAdapters(strings.ToLower(truSeq[0]))
			if got := f.align(options, reads)[0]; summary(got) != fmt.Sprintf("c0:100:%dM%dS", size, 50-size) {
				t.Errorf("mode %d, %d bases: got %q", mode, size, summary(got))
			}
		}
	}
}

func TestAdaptersAreLearned(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 140))
	contig := testgenome.Random(rng, 50_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	own := [2]string{testgenome.Random(rng, 30), testgenome.Random(rng, 30)}
	// One fragment in so many is short.
	library := func(adapters [2]string, rarity int) (mates, firsts []string) {
		for i := range 600 {
			size := 300
			if i%rarity == 0 {
				size = 40 + rng.IntN(50)
			}
			pair := rawMates(testgenome.Sample(rng, []string{contig}, size), adapters, 100)
			mates, firsts = append(mates, testgenome.Mutate(rng, pair[0], i%2, 0), pair[1]), append(firsts, pair[0])
		}
		return mates, firsts
	}
	ownPairs, _ := library(own, 10)
	nexteraPairs, _ := library(nextera, 300)
	truSeqPairs, truSeqSingles := library(truSeq, 10)
	_, trimmed := library(truSeq, 300)
	for name, c := range map[string]struct {
		reads []seqio.Read
		want  string
	}{
		"by the overlap":     {pairs(ownPairs...), own[0][:20] + "," + own[1][:20]},
		"from the table":     {pairs(nexteraPairs...), "nextera"},
		"in single reads":    {singles(truSeqSingles...), "truseq"},
		"the usual ones":     {pairs(truSeqPairs...), ""},
		"mostly trimmed":     {singles(trimmed...), ""},
		"a trimmed amplicon": {pairs(slices.Repeat([]string{contig[120:220], reverse(contig[100:200])}, 300)...), ""},
	} {
		lesson, err := f.learn(align.Library{}, c.reads)
		var parsed align.Library
		if err != nil || lesson.Library.Adapters.String() != c.want ||
			parsed.Set(lesson.Library.String()) != nil || parsed.Adapters != lesson.Library.Adapters {
			t.Errorf("%s: got %v and %v", name, lesson.Library, err)
		}
	}
	if lesson, _ := f.learn(align.Library{Adapters: align.NoAdapters}, pairs(ownPairs...)); lesson.Library.Adapters != align.NoAdapters {
		t.Errorf("none is given, and %v learned", lesson.Library)
	}
}

// rawLibrary returns 300 pairs of fragments with 40 to 99 bases, which are read for 100, and the length of each.
func rawLibrary(rng *rand.Rand, contig string, adapters [2]string) (mates []string, sizes []int) {
	for i := range 300 {
		sizes = append(sizes, 40+i%60)
		mates = append(mates, rawMates(testgenome.Sample(rng, []string{contig}, sizes[i]), adapters, 100)...)
	}
	return mates, sizes
}

func TestMatesEndWithTheirFragmentHoweverTheyAreCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 50_000))
	custom := [2]string{testgenome.Random(rng, 30), testgenome.Random(rng, 30)}
	for _, c := range []struct {
		trimmed int
		ends    [2]int
	}{{1, [2]int{100, 100}}, {8, [2]int{100, 100}}, {0, [2]int{28, 100}}, {0, [2]int{100, 28}}, {3, [2]int{35, 100}}} {
		for name, adapters := range map[string][2]string{"": truSeq, "nextera": nextera, "custom": custom} {
			mates, sizes := rawLibrary(rng, f.contigs[0], adapters)
			for i := range mates {
				mates[i] = mates[i][c.trimmed:c.ends[i%2]]
			}
			options := with(func(o *align.Options) { o.Trimmed = c.trimmed })
			lesson, _ := f.learnWith(options, align.Library{}, pairs(mates...))
			if got := lesson.Library.Adapters.String(); name != "custom" && got != name || !strings.Contains(lesson.Note, "is clipped") {
				t.Errorf("%+v: want the adapter %q, got %q and the note %q", c, name, got, lesson.Note)
			}
			options.Adapters = lesson.Library.Adapters
			for i, got := range f.align(options, pairs(mates...)) {
				if want := max(c.ends[i%2]-sizes[i/2], 0); got.Adapter != want {
					t.Fatalf("%+v, %q: read %d has %d bases of adapter, not %d", c, name, i, want, got.Adapter)
				}
			}
		}
	}
}

func TestADimerStaysUnmappedWhenTrimmingCutsItsAdapter(t *testing.T) {
	f := newFixture(t, index.BuildOptions{}, "TTTT"+truSeq[0]+"TTTT"+truSeq[1]+"TTTT")
	mates := rawMates("", truSeq, 100)
	for _, got := range f.align(with(func(o *align.Options) { o.Trimmed = 2 }), pairs(mates[0][2:], mates[1][2:])) {
		if len(got.Alignments) > 0 || got.Adapter != 98 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestAChanceLikenessInOneMateTeachesNoAdapter(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 140))
	contig := testgenome.Random(rng, 20_000) + "AACTGTAGGCACCATCAAT" + testgenome.Random(rng, 1000)
	f := newFixture(t, index.BuildOptions{}, contig)
	mates := matesFrom(rng, contig[:19_000], 1000, 300, facing)
	mates = slices.Concat(mates, facing(contig[19_950:][:300]), facing(contig[19_945:][:300]))
	if lesson, err := f.learn(align.Library{}, pairs(mates...)); err != nil || lesson.Library.Adapters.String() != "" {
		t.Errorf("learned %q (%v)", lesson.Library.Adapters, err)
	}
	mates = append(mates, rawMates(contig[500:550], nextera, 75)...)
	if lesson, err := f.learn(align.Library{}, pairs(mates...)); err != nil || lesson.Library.Adapters.String() != "nextera" {
		t.Errorf("with one pair that reads through, learned %q (%v)", lesson.Library.Adapters, err)
	}
}

func TestWhatIsLearnedAndSaidOfAdapters(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 50_000))
	matesWith := func(adapters [2]string) []string {
		mates, _ := rawLibrary(rng, f.contigs[0], adapters)
		return mates
	}
	custom := [2]string{testgenome.Random(rng, 20), testgenome.Random(rng, 20)}
	qiaSeq := singles(mateOf(matesWith([2]string{"AACTGTAGGCACCATCAAT" + "ACGTACGTACGT" + truSeq[0]}), 0)[:20]...)
	secondOfMGI, exchangedMGI := singles(mateOf(matesWith(mgi), 1)...), mgi[1][:20]+","+mgi[0][:20]
	for name, c := range map[string]struct {
		exhaustive          bool
		given               string
		reads               []seqio.Read
		want, note, warning string
	}{
		"the first of two in a read":    {reads: slices.Repeat(qiaSeq, 3), want: "qiaseq", note: "qiaseq"},
		"given the later one":           {given: "truseq", reads: slices.Repeat(qiaSeq, 3), want: "truseq", warning: "show the adapter qiaseq"},
		"second mates":                  {reads: secondOfMGI, want: exchangedMGI, note: "mgi (of second mates)"},
		"second mates of a given kit":   {given: "mgi", reads: secondOfMGI, want: exchangedMGI, note: "mgi (of second mates)"},
		"second mates of given bases":   {given: custom[0] + "," + custom[1], reads: singles(mateOf(matesWith(custom), 1)...), want: custom[1] + "," + custom[0], note: custom[1]},
		"the right kit":                 {given: "nextera", reads: pairs(matesWith(nextera)...), want: "nextera"},
		"the wrong kit":                 {given: "truseq", reads: pairs(matesWith(nextera)...), want: "truseq", warning: "nextera, not truseq"},
		"a mode that clips none":        {exhaustive: true, reads: pairs(matesWith(nextera)...), warning: "--adapter auto"},
		"asked to clip none":            {exhaustive: true, given: "none", reads: pairs(matesWith(nextera)...), want: "none"},
		"a kit before a larger library": {reads: pairs(slices.Concat(matesWith(nextera), matesWith(mgi), matesWith(mgi))...), want: "nextera", note: "nextera"},
		"bases before other bases":      {reads: pairs(slices.Concat(matesWith(custom), matesWith([2]string{custom[1], custom[0]}))...), want: custom[0] + "," + custom[1], note: custom[0]},
		"bases before a larger library": {reads: pairs(slices.Concat(matesWith(custom), matesWith(mgi))...), want: custom[0] + "," + custom[1], note: custom[0]},
	} {
		options, given := align.DefaultOptions(), align.Library{}
		if c.exhaustive {
			options = withinErrors(align.Mismatches, 1)
		}
		if c.given != "" {
			given = libraryOf(t, "adapter="+c.given)
		}
		lesson, err := f.learnWith(options, given, c.reads)
		if err != nil || lesson.Library.Adapters.String() != c.want || !says(lesson.Note, c.note) || !says(lesson.Warning, c.warning) {
			t.Errorf("%s: got %+v and %v", name, lesson, err)
		}
	}
}

func TestASingleReadNeedsLessOfAnAdapterThatIsNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 1000))
	for text, least := range map[string]int{"auto": 12, "truseq": 8} {
		options := with(func(o *align.Options) { o.Adapters, _ = align.ParseAdapters(text) })
		for shown, want := range map[int]int{least - 1: 0, least: least} {
			if got := f.align(options, singles(f.contigs[0][:80]+truSeq[0][:shown]))[0]; got.Adapter != want {
				t.Errorf("%s: of %d bases, %d are clipped", text, shown, got.Adapter)
			}
		}
	}
}

func TestEachMateMayNameItsKit(t *testing.T) {
	if got, err := align.ParseAdapters("TruSeq,mgi"); err != nil || got != (align.Adapters{truSeq[0][:20], mgi[1][:20]}) {
		t.Errorf("got %v and %v", got, err)
	}
	if got, err := align.ParseAdapters("truseq,auto"); err == nil {
		t.Errorf("got %v", got)
	}
}

func TestOneMateThatShowsTheAdapterClipsTheOtherOnlyIfTheyOverlap(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 1000))
	mates := rawMates(f.contigs[0][100:170], [2]string{truSeq[0], strings.Repeat("CT", 15)}, 100)
	for second, want := range map[string]int{mates[1]: 30, f.contigs[0][500:600]: 0} {
		if got := f.align(usualLibrary(), pairs(mates[0], second)); got[0].Adapter != 30 || got[1].Adapter != want {
			t.Errorf("want 30 and %d bases of adapter, got %d and %d", want, got[0].Adapter, got[1].Adapter)
		}
	}
}

func TestAnExhaustiveSearchClipsAdaptersButNoTailOfG(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 1000))
	options := withinErrors(align.Mismatches, 1)
	options.Adapters = align.AutoAdapters
	if got := f.align(options, singles(f.contigs[0][:40]+strings.Repeat("G", 20)))[0]; got.PolyG > 0 || len(got.Alignments) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestRelearningKeepsAnAdapterThatManyReadsStillShow(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 140))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 50_000))
	learner, err := align.NewLearner(f.index, align.DefaultOptions(), align.Library{})
	if err != nil {
		t.Fatal(err)
	}
	current := libraryOf(t, "adapter=nextera")
	for rarity, want := range map[int]string{3: "nextera", 20: "mgi"} {
		var reads []string
		for i := range 300 {
			adapter := mgi[0]
			if i%rarity == 0 {
				adapter = nextera[0]
			}
			reads = append(reads, testgenome.Sample(rng, f.contigs, 60)+adapter)
		}
		if lesson, _ := learner.Relearn(seqio.Templates(singles(reads...)), nil, &current); lesson.Library.Adapters.String() != want {
			t.Errorf("with nextera in one read of %d, got %v", rarity, lesson.Library)
		}
	}
}
