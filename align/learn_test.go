package align_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func (f fixture) learn(given align.Library, reads []seqio.Read) (align.Lesson, error) {
	f.Helper()
	return f.learnWith(align.DefaultOptions(), given, reads)
}

func (f fixture) learnWith(options align.Options, given align.Library, reads []seqio.Read) (align.Lesson, error) {
	f.Helper()
	learner, err := align.NewLearner(f.index, options, given)
	if err != nil {
		f.Fatal(err)
	}
	return learner.Learn(seqio.Templates(reads), nil)
}

// matesFrom returns so many pairs from either strand of a contig, each made from its fragment.
func matesFrom(rng *rand.Rand, contig string, count, insert int, sequence func(fragment string) []string) (mates []string) {
	for range count {
		mates = append(mates, sequence(testgenome.Sample(rng, []string{contig}, insert+rng.IntN(21)-10))...)
	}
	return mates
}

func facing(fragment string) []string { return matesOf(fragment, 75) }

func outward(fragment string) []string {
	return []string{reverse(fragment[:75]), fragment[len(fragment)-75:]}
}

func tandem(fragment string) []string { return []string{fragment[:75], fragment[len(fragment)-75:]} }

func TestTheOrientationIsLearnedUnlessItIsGiven(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 120))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100_000))
	for want, sequence := range map[align.Orientation]func(string) []string{align.FR: facing, align.RF: outward, align.FF: tandem} {
		// A mate-pair library always holds some ordinary pairs.
		reads := pairs(slices.Concat(matesFrom(rng, f.contigs[0], 300, 3000, sequence), matesFrom(rng, f.contigs[0], 40, 3000, facing))...)
		lesson, err := f.learn(align.Library{}, reads)
		got := lesson.Library
		if err != nil || got.Orientation != want || int(got.Insert.Mean+5)/10 != 300 || (lesson.Note == "") != (want == align.FR) {
			t.Errorf("want the orientation %d, got %+v and %v", want, lesson, err)
		}
		var parsed align.Library
		if err := parsed.Set(lesson.Library.String()); err != nil || parsed.Orientation != want || parsed.Insert != lesson.Library.Insert {
			t.Errorf("%v is read back as %v: %v", lesson.Library, parsed, err)
		}
		lesson, _ = f.learn(align.Library{Given: align.OrientationTrait}, reads)
		if lesson.Library.Orientation != align.FR || (lesson.Warning == "") != (want == align.FR) {
			t.Errorf("with fr given, got %+v", lesson)
		}
	}
}

func TestLearningStopsWhereTheOrientationChanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 120))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100_000))
	lesson, _ := f.learn(align.Library{},
		pairs(slices.Concat(matesFrom(rng, f.contigs[0], 200, 300, facing), matesFrom(rng, f.contigs[0], 900, 3000, outward))...))
	if lesson.Library.Orientation != align.FR || lesson.Templates != 200 {
		t.Errorf("got %+v", lesson)
	}
}

func TestLearningReadsOnOnlyWhileConfidentPairsAreFew(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 120))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100_000))
	for onTarget, want := range map[int]int{10: align.LearningPairs, 110: 3 * align.LearningPairs} {
		var mates []string
		for i := range 4 * align.LearningPairs {
			contig := testgenome.Random(rng, 1300)
			if i%onTarget == 0 {
				contig = f.contigs[0]
			}
			mates = append(mates, matesFrom(rng, contig, 1, 1200, facing)...)
		}
		if lesson, _ := f.learn(align.Library{}, pairs(mates...)); lesson.Templates != want || int(lesson.Library.Insert.Mean+5)/10 != 120 {
			t.Errorf("with one pair in %d on target, got %+v", onTarget, lesson)
		}
	}
}

func TestBisulfiteStrandsAreLearned(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 120))
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, testgenome.Random(rng, 50_000))
	for pbatPercent, want := range map[int]align.Strands{0: align.Directional, 1: align.Directional, 10: align.NonDirectional, 50: align.NonDirectional, 100: align.PBAT} {
		count := 0
		mates := matesFrom(rng, f.contigs[0], 500, 300, func(fragment string) []string {
			count++
			if count%100 < pbatPercent {
				return facing(reverse(converted(rng, fragment)))
			}
			return facing(converted(rng, fragment))
		})
		for _, reads := range [][]seqio.Read{pairs(mates...), singles(mateOf(mates, 0)...)} {
			lesson, err := f.learn(align.Library{}, reads)
			if err != nil || lesson.Library.Strands != want {
				t.Fatalf("%d%% PBAT: got %+v and %v", pbatPercent, lesson, err)
			}
			aligner, _ := align.New(f.index, align.DefaultOptions())
			lost := slices.DeleteFunc(aligner.AlignFrom(reads, &lesson.Library),
				func(r align.Result) bool { return len(r.Alignments) > 0 && r.Alignments[0].Score == 75 })
			if 100*len(lost) > len(reads) {
				t.Errorf("%d%% PBAT: %d reads are lost", pbatPercent, len(lost))
			}
		}
	}
	if lesson, _ := f.learn(align.Library{}, singles(converted(rng, f.contigs[0][:75]))); lesson.Library.Strands != align.NonDirectional {
		t.Errorf("one read is taken to show %+v", lesson)
	}
}

func TestOnlyConvertedReadsAreRefusedByAPlainIndex(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 120))
	contig, foreign := testgenome.Random(rng, 50_000), testgenome.Random(rng, 50_000)
	poorInC := strings.ReplaceAll(testgenome.Random(rng, 50_000), "C", "T")
	f := newFixture(t, index.BuildOptions{}, contig, poorInC)
	const let7, adapter = "TGAGGTAGTAGGTTGTATAGTT", "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"
	for name, c := range map[string]struct {
		read    func() string
		given   align.Trait
		refused bool
	}{
		"directional":             {read: func() string { return converted(rng, testgenome.Sample(rng, []string{contig}, 100)) }, refused: true},
		"PBAT":                    {read: func() string { return reverse(converted(rng, testgenome.Sample(rng, []string{contig}, 100))) }, refused: true},
		"long":                    {read: func() string { return converted(rng, testgenome.Sample(rng, []string{contig}, 1500)) }, refused: true},
		"said to be unconverted":  {read: func() string { return converted(rng, testgenome.Sample(rng, []string{contig}, 100)) }, given: align.StrandsTrait},
		"a converted reference":   {read: func() string { return testgenome.Sample(rng, []string{poorInC}, 100) }},
		"converted, but foreign":  {read: func() string { return converted(rng, testgenome.Sample(rng, []string{foreign}, 100)) }},
		"a small RNA without a C": {read: func() string { return let7 }},
		"adapter dimers":          {read: func() string { return adapter + strings.Repeat("G", 116) }},
	} {
		var reads []string
		for range 1000 {
			reads = append(reads, c.read())
		}
		if _, err := f.learn(align.Library{Given: c.given}, singles(reads...)); errors.Is(err, align.ErrConverted) != c.refused {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestConvertedReadsAreRefusedThoughMostOfEachIsAdapter(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 120))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 50_000))
	for name, adapters := range map[string][2]string{"truseq": truSeq, "nextera": nextera} {
		mates := matesFrom(rng, f.contigs[0], 200, 50,
			func(fragment string) []string { return rawMates(converted(rng, fragment), adapters, 100) })
		withDimers := slices.Concat(slices.Repeat(rawMates("", adapters, 100), 700), mates)
		for i, reads := range [][]seqio.Read{pairs(mates...), singles(mateOf(mates, 0)...),
			singles(mateOf(mates, 1)...), pairs(withDimers...)} {
			for _, options := range []align.Options{align.DefaultOptions(), withinErrors(align.Mismatches, 2)} {
				if _, err := f.learnWith(options, align.Library{}, reads); !errors.Is(err, align.ErrConverted) {
					t.Errorf("%s, case %d, mode %d: got %v", name, i, options.Mode, err)
				}
			}
		}
	}
}

func TestGivenTraitsThatConvertedReadsContradictGetAWarning(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 120))
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, testgenome.Random(rng, 50_000))
	mates := matesFrom(rng, f.contigs[0], 200, 300, func(fragment string) []string { return facing(converted(rng, fragment)) })
	for _, c := range []struct {
		given string
		reads []seqio.Read
		want  string
	}{
		{"directional", pairs(mates...), ""},
		{"pbat", pairs(mates...), "they look directional"},
		{"directional", singles(mateOf(mates, 1)...), "they look pbat"},
		{"pbat", singles(mates...), "they look non-directional"},
		{"non-directional", singles(mates...), ""},
		{"300,10", pairs(mates...), ""},
		{"300,10:rf", pairs(mates...), "do not fit"},
	} {
		if lesson, err := f.learn(libraryOf(t, c.given), c.reads); err != nil || !says(lesson.Warning, c.want) {
			t.Errorf("%s: want %q, got %q and %v", c.given, c.want, lesson.Warning, err)
		}
	}
}

func libraryOf(t *testing.T, text string) (library align.Library) {
	t.Helper()
	if err := library.Set(text); err != nil {
		t.Fatal(err)
	}
	return library
}

// says tells whether a message holds some words, or is empty if they are.
func says(message, words string) bool {
	return strings.Contains(message, words) && (message == "") == (words == "")
}

// mateOf returns the first or the second of each two mates.
func mateOf(mates []string, mate int) (reads []string) {
	for pair := range slices.Chunk(mates, 2) {
		reads = append(reads, pair[mate])
	}
	return reads
}
