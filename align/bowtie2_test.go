package align_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func (f fixture) bowtie2(mode align.Mode, change func(*align.Options), reads []seqio.Read) []align.Result {
	f.Helper()
	options, rules := align.DefaultOptions(), align.DefaultBowtie2(mode)
	options.Mode, options.Bowtie2, options.MaxInsert = mode, &rules, 500
	if change != nil {
		change(&options)
	}
	aligner, err := align.New(f.index, options)
	if err != nil {
		f.Fatal(err)
	}
	return aligner.Align(reads)
}

// bestGradedScore fills in the whole matrix of one strand of a read, with the scores that bowtie2's manual gives.
func bestGradedScore(b *align.Bowtie2, local bool, text, read string, qualities []byte) int {
	const none = -1 << 20
	above, inserted, best := make([]int, len(text)+1), slices.Repeat([]int{none}, len(text)+1), none
	for i := range len(read) {
		row, deleted := slices.Repeat([]int{none}, len(text)+1), none
		for j := 1; j <= len(text); j++ {
			pair := -b.LeastMismatch - (b.Mismatch-b.LeastMismatch)*min(int(qualities[i]-'!'), 40)/40
			switch {
			case read[i] == 'N':
				pair = -b.Unknown
			case read[i] == text[j-1] && local:
				pair = b.Match
			case read[i] == text[j-1]:
				pair = 0
			}
			if local {
				above[j-1] = max(above[j-1], 0)
			}
			inserted[j] = max(inserted[j], above[j]-b.Insertion.Open) - b.Insertion.Extend
			deleted = max(deleted, row[j-1]-b.Deletion.Open) - b.Deletion.Extend
			if i < b.GapBarrier || len(read)-1-i < b.GapBarrier {
				inserted[j], deleted = none, none
			}
			row[j] = max(above[j-1]+pair, inserted[j], deleted)
			if local || i == len(read)-1 {
				best = max(best, row[j])
			}
		}
		above = row
	}
	return best
}

func TestBowtie2ScoresAreTheBestThatThereAre(t *testing.T) {
	rng := rand.New(rand.NewPCG(31, 31))
	contig := testgenome.Random(rng, 400)
	f := newFixture(t, index.BuildOptions{}, contig)
	for trial := range 24 {
		mode, rules := align.Mode(trial%2), align.DefaultBowtie2(align.Mode(trial%2))
		if trial > 1 {
			rules.Mismatch, rules.Unknown, rules.GapBarrier = 3+rng.IntN(6), rng.IntN(10), 1+rng.IntN(12)
			rules.Deletion = align.Gap{Open: rng.IntN(8), Extend: 2 + rng.IntN(3)}
			rules.Insertion = align.Gap{Open: rng.IntN(8), Extend: 2 + rng.IntN(3)}
		}
		rules.MinScore = align.Function{Kind: 'C', Constant: -150}
		rules.SeedLength, rules.SeedInterval = 10, align.Function{Kind: 'C', Constant: 2}
		reads, want := make([]seqio.Read, 40), make([]int, 40)
		for i := range reads {
			start := 20 + rng.IntN(200)
			read := []byte(testgenome.Mutate(rng, contig[start:start+60+rng.IntN(90)], rng.IntN(5), rng.IntN(3)))
			read[rng.IntN(len(read))] = "ACGTN"[rng.IntN(5)]
			reads[i] = singles(string(read))[0]
			for range read {
				reads[i].Qual = append(reads[i].Qual, byte('!'+rng.IntN(50)))
			}
			want[i] = bestGradedScore(&rules, mode == align.Local, contig, string(read), reads[i].Qual)
			if i%2 == 1 {
				reads[i].Seq = []byte(reverse(string(read)))
				slices.Reverse(reads[i].Qual)
			}
		}
		for i, result := range f.bowtie2(mode, func(o *align.Options) { o.Bowtie2 = &rules }, reads) {
			if len(result.Alignments) != 1 || result.Alignments[0].Score != want[i] {
				t.Fatalf("%+v: %s %s: got %+v, want the score %d", rules, reads[i].Seq, reads[i].Qual, result.Alignments, want[i])
			}
		}
	}
}

func TestBowtie2FindsWhatItsSeedsAloneWouldMiss(t *testing.T) {
	rng := rand.New(rand.NewPCG(32, 32))
	unique, unit := testgenome.Random(rng, 5000), testgenome.Random(rng, 100)
	contigs := []string{unique}
	for range 2000 {
		contigs = append(contigs, testgenome.Mutate(rng, unit, 2, 0))
	}
	// Each of its seeds is frequent, but the whole is not.
	variant := transvertedAt(unit, 10, 40, 80)
	for _, at := range []int{10, 40, 80} {
		contigs = append(contigs, slices.Repeat([]string{transvertedAt(unit, at)}, 3000)...)
	}
	f := newFixture(t, index.BuildOptions{}, append(contigs, variant)...)
	everyFifth := []int{}
	for at := 2; at < 100; at += 5 {
		everyFifth = append(everyFifth, at)
	}
	for _, c := range []struct {
		name   string
		change func(*align.Options)
		reads  []seqio.Read
		score  int
	}{
		{"a short read with a mismatch", nil, singles(transvertedAt(unique[100:124], 12)), -6},
		{"the best copy of a repeat", nil, singles(transvertedAt(variant, 0, 99)), -12},
		{"seeds with a mismatch", func(o *align.Options) { o.Bowtie2.SeedMismatches = 1 },
			singles(transvertedAt(unique[100:200], 10, 30, 50, 70, 90)), -30},
		{"a mate without a seed", nil, pairs(unique[100:200], reverse(transvertedAt(unique[300:400], 10, 30, 50, 70, 90))), -30},
		{"a mate without a block", nil,
			withQuality(pairs(unique[100:200], reverse(transvertedAt(unique[300:400], everyFifth...))), '#'), -40},
	} {
		if got := f.bowtie2(align.EndToEnd, c.change, c.reads)[len(c.reads)-1].Alignments; len(got) != 1 || got[0].Score != c.score {
			t.Errorf("%s: got %+v", c.name, got)
		}
	}
}

func TestBowtie2RatesAPairByItsSecondBest(t *testing.T) {
	rng := rand.New(rand.NewPCG(33, 33))
	first, spacer, second := testgenome.Random(rng, 100), testgenome.Random(rng, 100), testgenome.Random(rng, 100)
	reads := pairs(first, reverse(second))
	for _, c := range []struct {
		name, other string
		mapQ        int
	}{
		{"a copy of one mate", first, 42},
		{"a copy of both", first + spacer + second, 1},
		{"a copy in which only one has a seed", first + spacer + transvertedAt(second, 10, 30, 50, 70, 90), 31},
	} {
		got := newFixture(t, index.BuildOptions{}, first+spacer+second, c.other).bowtie2(align.EndToEnd, nil, reads)[0]
		a := got.Alignments[0]
		if got.Pairing != align.Concordant || a.MapQ != c.mapQ || got.Multiple != (c.mapQ < 42) || !a.HasRival || a.RivalScore != 0 {
			t.Errorf("%s: got %+v", c.name, got)
		}
	}
}

func TestBowtie2CallsAShortFragmentDovetailedWhateverLiesBesideIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(34, 34))
	contig := testgenome.Random(rng, 20_000)
	var mates []string
	for start := 100; start < 19_000; start += 500 {
		mates = append(mates, contig[start:start+70]+testgenome.Random(rng, 30), reverse(contig[start:start+70])+testgenome.Random(rng, 30))
	}
	f := newFixture(t, index.BuildOptions{}, contig)
	for dovetail, want := range map[bool]align.Pairing{false: align.Discordant, true: align.Concordant} {
		for i, result := range f.bowtie2(align.Local, func(o *align.Options) { o.Bowtie2.Dovetail = dovetail }, pairs(mates...)) {
			if result.Pairing != want || result.Alignments[0].Flags&hts.ProperPair != 0 != dovetail {
				t.Errorf("dovetail %v, mate %d: got %+v", dovetail, i, result)
			}
		}
	}
}

func TestBowtie2FiltersAndBoundsReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(35, 35))
	contig, gapped := testgenome.Random(rng, 1000), testgenome.Random(rng, 100)
	f := newFixture(t, index.BuildOptions{}, contig, gapped[:40]+strings.Repeat("N", 16)+gapped[56:])
	for _, c := range []struct {
		mode         align.Mode
		read, placed string
		filter       align.Filter
	}{
		{align.EndToEnd, "A", "", align.TooShort},
		{align.EndToEnd, contig[100:185] + strings.Repeat("N", 15), "c0:100:100M", align.Unfiltered},
		{align.EndToEnd, contig[100:184] + strings.Repeat("N", 16), "", align.TooManyNs},
		{align.Local, contig[100:120], "", align.ScoreOutOfReach},
		{align.Local, transvertedAt(contig[100:150], 46), "c0:100:50M", align.Unfiltered},
		{align.EndToEnd, gapped, "", align.Unfiltered},
		{align.EndToEnd, testgenome.Random(rng, 30) + contig[:70], "", align.Unfiltered},
		{align.Local, testgenome.Random(rng, 30) + contig[:70], "c0:0:30S70M", align.Unfiltered},
	} {
		if got := f.bowtie2(c.mode, nil, singles(c.read))[0]; summary(got) != c.placed || got.Filter != c.filter {
			t.Errorf("%s: got %+v", c.read, got)
		}
	}
}

func TestBowtie2ListsEveryCopyOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(36, 36))
	read := testgenome.Random(rng, 100)
	var contigs []string
	for range 200 {
		contigs = append(contigs, testgenome.Random(rng, 30)+read[:50]+testgenome.Mutate(rng,
			read[50:], rng.IntN(3), rng.IntN(2))+testgenome.Random(rng, 30))
	}
	got := newFixture(t, index.BuildOptions{}, contigs...).bowtie2(align.EndToEnd, func(o *align.Options) { o.Report = align.All }, singles(read))[0].Alignments
	if len(got) != len(contigs) || !slices.IsSortedFunc(got, func(a, b align.Alignment) int { return b.Score - a.Score }) ||
		got[1].MapQ != 255 {
		t.Errorf("got %d alignments: %+v", len(got), got[:2])
	}
}

func TestBowtie2SeeksABetterMateThanTheOneItHas(t *testing.T) {
	rng := rand.New(rand.NewPCG(37, 37))
	common, unique := testgenome.Random(rng, 25), testgenome.Random(rng, 25)
	// The flawed copy is rare, so it is seen, and the exact one is lost among its like.
	contigs := []string{common + testgenome.Random(rng, 50) + transvertedAt(common, 12) + testgenome.Random(rng, 100) + unique}
	for range 2000 {
		contigs = append(contigs, testgenome.Random(rng, 10)+common+testgenome.Random(rng, 10))
	}
	got := newFixture(t, index.BuildOptions{}, contigs...).bowtie2(align.EndToEnd, nil, pairs(common, reverse(unique)))[0]
	if summary(got) != "c0:0:25M" {
		t.Errorf("got %+v", got)
	}
}

func TestBowtie2HoldsFewOfATandemRepeatsPairs(t *testing.T) {
	const wanted = 200
	contig := strings.Repeat("GGAAT", 1000)
	f := newFixture(t, index.BuildOptions{}, contig)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := f.bowtie2(align.EndToEnd, func(o *align.Options) { o.Report, o.MaxInsert = wanted, 10_000 },
		pairs(contig[:50], reverse(contig[:50])))[0]
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; len(got.Alignments) != wanted || spent > 20<<20 {
		t.Errorf("got %d alignments for %d bytes", len(got.Alignments), spent)
	}
}

func TestBowtie2PairsMatesThatFitEitherConversion(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(38, 38)), 20_000)
	f := newFixture(t, index.BuildOptions{Bisulfite: true}, contig)
	change := func(o *align.Options) { o.NonDirectional, o.Report = true, align.All }
	for start := 100; start < 19_000; start += 500 {
		// One mate is methylated throughout, and only the other shows the strand.
		for _, convert := range []*strings.Replacer{strings.NewReplacer("C", "T"), strings.NewReplacer("G", "A")} {
			reads := pairs(contig[start:start+100], reverse(convert.Replace(contig[start+200:start+300])))
			got := f.bowtie2(align.EndToEnd, change, reads)[0]
			if got.Pairing != align.Concordant || got.Multiple || got.Alignments[0].HasRival {
				t.Fatalf("at %d: got %+v", start, got)
			}
		}
		for _, got := range f.bowtie2(align.EndToEnd, change, pairs(contig[start:start+100], reverse(contig[start+200:start+300]))) {
			if got.Pairing != align.Concordant || got.Multiple {
				t.Fatalf("two such mates at %d: got %+v", start, got)
			}
		}
		got := f.bowtie2(align.EndToEnd, change, pairs(contig[start:start+100], contig[start+200:start+300]))[0]
		if got.Pairing != align.Discordant || got.Multiple {
			t.Fatalf("mates on one strand at %d: got %+v", start, got)
		}
	}
}
