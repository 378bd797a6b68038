package align_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

var reverse = testgenome.ReverseComplement

func TestRadiusAgreesWithBruteForce(t *testing.T) {
	proved := 0
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 6))
		f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 12_000)...)
		reads := noisyReads(rng, f.contigs, 120, 30, 200, 5, true)
		mode := []align.Mode{align.Local, align.EndToEnd}[seed%2]
		best := f.align(with(func(o *align.Options) { o.Mode = mode }), singles(reads...))
		for i, all := range f.align(everyHit(mode, 0), singles(reads...)) {
			checkEveryHitIsReported(f, reads[i], all)
			checkNoHitBeatsThePrimary(f, reads[i], best[i])
			if len(best[i].Alignments) > 0 && best[i].Radius >= best[i].Alignments[0].Edits {
				proved++
			}
		}
	}
	if proved < 360 {
		t.Errorf("only %d of 720 reads are proved", proved)
	}
}

func checkEveryHitIsReported(f fixture, read string, result align.Result) {
	f.Helper()
	// An edit costs at most 8, so these hits all reach the minimum score.
	for place, edits := range testgenome.Gapped(f.contigs, read, min(result.Radius, (len(read)-35)/8)) {
		if !slices.ContainsFunc(result.Alignments, func(a align.Alignment) bool {
			away := a.End - place.End
			if last := a.Cigar[len(a.Cigar)-1]; last.Type() == hts.CigarSoftClipped {
				away += last.Len()
			}
			return a.Contig == place.Contig && placeOf(a).Reverse == place.Reverse && max(away, -away) <= 3*result.Radius
		}) {
			f.Fatalf("read %s: radius %d, but %v with %d edits is not among %s", read, result.Radius, place, edits, summary(result))
		}
	}
}

func checkNoHitBeatsThePrimary(f fixture, read string, result align.Result) {
	f.Helper()
	ties := 0
	for place, mismatches := range testgenome.Ungapped(f.contigs, read, result.Radius, testgenome.ReadMatches) {
		score := len(read) - 5*mismatches
		if score < 30 {
			continue
		}
		if len(result.Alignments) == 0 || result.Alignments[0].Score < score {
			f.Fatalf("read %s: radius %d, but %v beats %s", read, result.Radius, place, summary(result))
		}
		if a := result.Alignments[0]; a.Score == score {
			ties++
			if ties > 1 && a.MapQ > 0 {
				f.Fatalf("read %s: a tie has MAPQ %d", read, a.MapQ)
			}
		}
	}
}

func TestShapesOfAlignments(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	a, b := testgenome.Random(rng, 30_000), testgenome.Random(rng, 3000)
	// The bases beside each event are fixed, so that its alignment is not ambiguous.
	a = a[:1000] + "ACGTTTTTTTTCGA" + a[1014:1999] + "AC" + strings.Repeat("G", 59) + "T" + a[2061:]
	b = b[:499] + "TT" + b[501:]
	f := newFixture(t, index.BuildOptions{}, a, b)
	junk := strings.Map(func(r rune) rune { return rune("CGTA"[strings.IndexRune("ACGT", r)]) }, a[300:340])
	long := a[10_000:14_000] + a[14_003:17_000] + "NN" + a[17_000:20_001]
	for _, c := range []struct {
		name, read, want string
		change           func(*align.Options)
	}{
		{name: "exact", read: a[100:250], want: "c0:100:150M"},
		{name: "twenty bases", read: a[100:120], want: "c0:100:20M"},
		{name: "too short to score", read: a[100:119]},
		{name: "empty"},
		{name: "only N", read: strings.Repeat("N", 100)},
		{name: "foreign", read: testgenome.Random(rng, 150)},
		{name: "adapter", read: a[200:300] + junk, want: "c0:200:100M40S"},
		{name: "deletion is leftmost", read: a[950:1005] + a[1006:1060], want: "c0:950:53M1D56M"},
		{name: "on the reverse strand too", read: reverse(a[950:1005] + a[1006:1060]), want: "-c0:950:53M1D56M"},
		{name: "insertion is leftmost", read: a[950:1005] + "TT" + a[1005:1060], want: "c0:950:53M2I57M"},
		{name: "gap near the end", read: a[900:1005] + a[1006:1022], want: "c0:900:103M1D18M"},
		{name: "long deletion", read: a[1920:2000] + a[2061:2141], want: "c0:1920:80M61D80M"},
		{name: "split", read: a[1900:2000] + b[500:560], want: "c0:1900:100M60S c1:500:100S60M"},
		{name: "over the end", read: b[2900:] + "NNNNN", want: "c1:2900:100M5S"},
		{name: "over the end, whole", read: b[2900:] + "NNNNN", want: "c1:2900:100M5I",
			change: func(o *align.Options) { o.Mode = align.EndToEnd }},
		{name: "a short way over, whole", read: b[2903:] + reverse(b[2997:]), want: "c1:2903:97M3I",
			change: func(o *align.Options) { o.Mode = align.EndToEnd }},
		{name: "one place is one hit", read: a[1920:2000] + a[2061:2141], want: "c0:1920:80M61D80M",
			change: func(o *align.Options) { o.Report, o.MaxHits = align.All, 1 }},
		{name: "no clip, whole", read: a[200:300] + "NN", want: "c0:200:102M", change: func(o *align.Options) { o.Mode = align.EndToEnd }},
		{name: "dear clip", read: a[200:300] + "NN", want: "c0:200:102M", change: func(o *align.Options) { o.Scoring.Clip = 20 }},
		{name: "high minimum", read: a[200:300] + junk, change: func(o *align.Options) { o.MinScore = 101 }},
		{name: "strand left out", read: a[100:250], change: func(o *align.Options) { o.NoForward = true }},
	} {
		options := align.DefaultOptions()
		if c.change != nil {
			c.change(&options)
		}
		if got := summary(f.align(options, singles(c.read))[0]); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	for _, match := range []int{1, 10} { // the second overflows a vector's lane
		options := with(func(o *align.Options) {
			o.Scoring = align.Scoring{Match: match, Mismatch: 4 * match, GapOpen: 6 * match, GapExtend: match, Clip: 5 * match}
		})
		got := f.align(options, singles(long))[0].Alignments
		if len(got) != 1 || got[0].Start != 10_000 || got[0].End != 20_001 || got[0].Edits != 5 {
			t.Errorf("a read of %d bases gives %+v", len(long), got)
		}
	}
}

func TestPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 8))
	repeat, a := testgenome.Random(rng, 100), testgenome.Random(rng, 20_000)
	a = a[:5300] + repeat + a[5400:]
	f := newFixture(t, index.BuildOptions{}, a, strings.Repeat(repeat+"ACGT", 2000))
	noisy := []byte(a[9300:9400])
	for i := 9; i < len(noisy); i += 10 { // no seed survives this
		noisy[i] = 'N'
	}
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 400, SD: 50, Max: 600, Min: 30} })
	for _, c := range []struct {
		name, first, second, want string
		proper                    bool
	}{
		{"facing", a[1000:1100], reverse(a[1300:1400]), "c0:1000:100M -c0:1300:100M", true},
		{"a unique mate settles a repeat", a[5000:5100], reverse(repeat), "c0:5000:100M -c0:5300:100M", true},
		{"rescue", a[9000:9100], reverse(string(noisy)), "c0:9000:100M -c0:9300:100M", true},
		{"dovetail", a[1010:1110], reverse(a[1000:1100]), "c0:1010:100M -c0:1000:100M", true},
		{"too far", a[1000:1100], reverse(a[1501:1601]), "c0:1000:100M -c0:1501:100M", false},
		{"one strand", a[1000:1100], a[1300:1400], "c0:1000:100M c0:1300:100M", false},
		{"back to back", reverse(a[1000:1100]), a[1300:1400], "-c0:1000:100M c0:1300:100M", false},
		{"half mapped", a[1000:1100], testgenome.Random(rng, 100), "c0:1000:100M ", false},
	} {
		results := f.align(options, pairs(c.first, c.second))
		if got := summary(results[0]) + " " + summary(results[1]); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			continue
		}
		for _, result := range results {
			for _, a := range result.Alignments {
				if (a.Flags&hts.ProperPair != 0) != c.proper || a.MapQ < 40 {
					t.Errorf("%s: got %+v", c.name, a)
				}
			}
		}
	}
}

func fragments(rng *rand.Rand, contigs []string, count int) (mates []string) {
	for range count {
		fragment := testgenome.Sample(rng, contigs, int(300+30*rng.NormFloat64()))
		mates = append(mates, testgenome.Mutate(rng, fragment[:100], rng.IntN(5), rng.IntN(4)/3),
			testgenome.Mutate(rng, reverse(fragment)[:100], rng.IntN(12), rng.IntN(4)/3))
	}
	return mates
}

func TestResultsDependOnlyOnTheRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 9))
	contigs := testgenome.Awkward(rng, 300_000)
	reads := append(pairs(fragments(rng, contigs, 500)...), singles(noisyReads(rng, contigs, 500, 15, 400, 6, true)...)...)
	full := newFixture(t, index.BuildOptions{}, contigs...)
	compact := newFixture(t, index.BuildOptions{Compact: true, SARate: 4}, contigs...)
	for _, mode := range []align.Mode{align.Local, align.EndToEnd, align.Mismatches, align.Edits} {
		options := with(func(o *align.Options) { o.Mode, o.MaxErrors = mode, 3 })
		want := full.align(options, reads)
		sameResults(t, "a compact index with another sampling", compact.align(options, reads), want)
		var alone []align.Result
		for batch := range slices.Chunk(reads, 14) {
			alone = append(alone, full.align(options, batch)...)
		}
		sameResults(t, "small batches", alone, want)
	}
}

func TestAlignDoesNotAllocateForEachRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 10))
	f := newFixture(t, index.BuildOptions{}, testgenome.Awkward(rng, 100_000)...)
	reads := pairs(fragments(rng, f.contigs, 1000)...)
	for _, mode := range []align.Mode{align.Local, align.Mismatches, align.Edits} {
		aligner, err := align.New(f.index, with(func(o *align.Options) { o.Mode, o.MaxErrors = mode, 2 }))
		if err != nil {
			t.Fatal(err)
		}
		run := func() { aligner.Align(reads) }
		run()
		if allocations := testing.AllocsPerRun(2, run); allocations > 20 {
			t.Errorf("mode %d: %.0f allocations for %d reads", mode, allocations, len(reads))
		}
	}
}

func TestLearnedModelFitsTheFragments(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 11))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100_000))
	reads := pairs(fragments(rng, f.contigs, 1000)...)
	learn := func(orientation align.Orientation, reads []seqio.Read) (align.InsertModel, string) {
		model, warning, err := align.LearnInsertModel(f.index, with(func(o *align.Options) { o.Orientation = orientation }), reads)
		if err != nil {
			t.Fatal(err)
		}
		return model, warning
	}
	model, warning := learn(align.FR, reads)
	if model.Mean < 294 || model.Mean > 304 || model.SD < 27 || model.SD > 33 || warning != "" {
		t.Errorf("learned %v, with warning %q", model, warning)
	}
	if parsed, err := align.ParseInsertModel(model.String()); parsed != model || err != nil {
		t.Errorf("%v parses as %v, %v", model, parsed, err)
	}
	model, warning = learn(align.FR, reads[:10])
	if model.String() != "none" || warning == "" {
		t.Errorf("five pairs give %v, with warning %q", model, warning)
	}
	_, warning = learn(align.RF, reads)
	if !strings.Contains(warning, "orientation fr") {
		t.Errorf("the wrong orientation gives warning %q", warning)
	}
}

func TestParseInsertModel(t *testing.T) {
	for text, want := range map[string]string{
		"400,50": "400,50,600,200", "250,0": "250,10,290,210", "400.5,50,900": "400.5,50,900,201",
		"100,50,700,0": "100,50,700,0", "none": "none",
		"200,90,700,30/90,15,0/590,5,17": "200,90,700,30/90,15,0/590,10,17", "200,90/90,15": "", "200,90/": "", "200,90/0,10,0": "",
		"400": "", "400,x": "", "NaN,5": "", "-4,5": "", "0,5": "", "400,50,100": "", "1,2,3,4,5": "", "": "",
	} {
		if model, err := align.ParseInsertModel(text); (err != nil) != (want == "") || err == nil && model.String() != want {
			t.Errorf("%q gives %v, %v; want %q", text, model, err, want)
		}
	}
}

func TestHitLimitAndStrataInTheDefaultMode(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 12))
	unit, flank := testgenome.Random(rng, 100), testgenome.Random(rng, 300)
	f := newFixture(t, index.BuildOptions{}, flank+unit, unit, unit[:50]+"N"+unit[51:])
	for _, c := range []struct {
		reads           []seqio.Read
		report, maxHits int
		strata          bool
		want            int // hits of the last read; 0 for too many
	}{
		{singles(unit), align.All, 0, false, 3},
		{singles(unit), 2, 0, false, 2},
		{singles(unit), align.All, 0, true, 2},
		{singles(unit), 1, 3, false, 1},
		{singles(unit), 1, 2, false, 0},
		{singles(unit), 1, 2, true, 1},
		{singles(unit), 1, 1, true, 0},
		{pairs(flank[:100], reverse(unit)), 1, 1, false, 1},
		{pairs(unit, reverse(unit)), 1, 1, true, 0},
	} {
		results := f.align(with(func(o *align.Options) { o.Report, o.MaxHits, o.Strata = c.report, c.maxHits, c.strata }), c.reads)
		if got := results[len(results)-1]; len(got.Alignments) != c.want || got.TooManyHits != (c.want == 0) {
			t.Errorf("-k %d -m %d, strata %v, %d reads: got %+v", c.report, c.maxHits, c.strata, len(c.reads), got)
		}
	}
}

func TestOnlyAClipReachesTheMinimumScore(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(7, 13)), 5000)
	f := newFixture(t, index.BuildOptions{}, contig)
	wrong := string("CGTA"[strings.IndexByte("ACGT", contig[100])])
	if got := summary(f.align(align.DefaultOptions(), singles(wrong+contig[101:122]))[0]); got != "c0:101:1S21M" {
		t.Errorf("got %q", got)
	}
	// As a mate it also has the weak hit without that clip, which must not hide this one.
	wrong = string("CGTA"[strings.IndexByte("ACGT", contig[200])])
	got := summary(f.align(align.DefaultOptions(), pairs(wrong+contig[201:232]+strings.Repeat("N", 30), "ACGT"))[0])
	if got != "c0:201:1S31M30S" {
		t.Errorf("as a mate: got %q", got)
	}
}

func TestAReadWithAGapHasOneHit(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 14))
	contig := testgenome.Random(rng, 50_000)
	f, reads := newFixture(t, index.BuildOptions{}, contig), make([]string, 300)
	for i := range reads {
		start, before := rng.IntN(49_000), 30+rng.IntN(40)
		reads[i] = contig[start:][:before] + contig[start+before+1+rng.IntN(20):][:100-before]
	}
	for _, mode := range []align.Mode{align.Local, align.EndToEnd} {
		for i, result := range f.align(everyHit(mode, 0), singles(reads...)) {
			if len(result.Alignments) != 1 {
				t.Fatalf("mode %d: read %s gives %q", mode, reads[i], summary(result))
			}
		}
	}
}

// A pair of bases beyond the contig must not pass for an unclipped end.
func TestAnAlignmentInsideTheContigBeatsADearOverhang(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(9, 15)), 500) + "ACGTTGCA"
	f, read := newFixture(t, index.BuildOptions{}, contig), contig[440:]+"G"
	result := f.align(with(func(o *align.Options) { o.Scoring.Clip = 100 }), singles(read))[0]
	if got := summary(result); got == "" || strings.Contains(got, "S") {
		t.Errorf("got %q", got)
	}
}

// withCopies returns random sequence that holds so many exact copies of repeat.
func withCopies(rng *rand.Rand, repeat string, copies int) string {
	var contig strings.Builder
	for range copies {
		contig.WriteString(testgenome.Random(rng, 200) + repeat)
	}
	return contig.String()
}

func TestALongGapIsSpannedWhenItsFlankIsARepeat(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	unique, repeat := testgenome.Random(rng, 59)+"A", "C"+testgenome.Random(rng, 89)
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 100)+unique+strings.Repeat("G", 40)+repeat,
		withCopies(rng, repeat, 300))
	for _, mode := range []align.Mode{align.Local, align.EndToEnd} {
		results := f.align(with(func(o *align.Options) { o.Mode = mode }), singles(unique+repeat, reverse(unique+repeat)))
		if got := summary(results[0]) + " " + summary(results[1]); got != "c0:100:60M40D90M -c0:100:60M40D90M" {
			t.Errorf("mode %d gives %s", mode, got)
		}
	}
}

func TestHitsOfAFrequentRepeatAreCountedAsFarAsAsked(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	repeat := testgenome.Random(rng, 100)
	f := newFixture(t, index.BuildOptions{}, withCopies(rng, repeat, 300))
	for _, c := range []struct{ report, limit, want int }{{100, 0, 100}, {align.All, 0, 300}, {1, 299, 0}, {1, 300, 1}} {
		result := f.align(with(func(o *align.Options) { o.Report, o.MaxHits = c.report, c.limit }), singles(repeat))[0]
		if len(result.Alignments) != c.want || result.TooManyHits != (c.want == 0) {
			t.Errorf("%+v: got %d hits", c, len(result.Alignments))
		}
	}
}

func TestSecondaryHitsPointAtTheirProperPartners(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	fragment := testgenome.Random(rng, 900)
	f := newFixture(t, index.BuildOptions{}, withCopies(rng, fragment, 3))
	results := f.align(with(func(o *align.Options) { o.Report = align.All }), pairs(fragment[:100], reverse(fragment[200:300])))
	for mate, result := range results {
		if len(result.Alignments) != 3 {
			t.Fatalf("mate %d has %d hits", mate+1, len(result.Alignments))
		}
		for _, a := range result.Alignments {
			if partner := results[1-mate].Alignments[a.Mate]; a.Flags&hts.ProperPair == 0 || partner.Start-a.Start != 200-400*mate {
				t.Errorf("the hit at %d, with flags %v, goes with that at %d", a.Start, a.Flags, partner.Start)
			}
		}
	}
}
