package align_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// withQualityAt gives a read the quality 40 throughout, and another at one cycle.
func withQualityAt(read *seqio.Read, cycle int, quality byte) {
	read.Qual = bytes.Repeat([]byte{'!' + 40}, len(read.Seq))
	read.Qual[cycle] = '!' + quality
}

func TestQualitiesWeighARivalsMismatchExceptInTheExhaustiveModes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 91))
	read := testgenome.Random(rng, 100)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, transvertedAt(read, 30), read)...)
	reads := singles(read, read, reverse(read), read)
	withQualityAt(&reads[1], 30, 10)
	withQualityAt(&reads[2], 99-30, 10)
	withQualityAt(&reads[3], 31, 10)
	for mode, want := range map[align.Mode][]int{
		align.Local: {25, 14, 14, 32}, align.EndToEnd: {25, 14, 14, 32}, align.Mismatches: {25, 25, 25, 25}, align.Edits: {25, 25, 25, 25},
	} {
		for i, result := range f.align(withinErrors(mode, 3), reads) {
			a := mappedPrimary(t, result)
			if a.Contig != 1 || a.MapQ != want[i] || a.RivalScore != 95 {
				t.Errorf("mode %d, read %d: got %+v, want MAPQ %d", mode, i, a, want[i])
			}
		}
	}
}

func TestOneMoreMismatchMeansLessInADivergedRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 91))
	origin := testgenome.Random(rng, 200)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, transvertedAt(origin, 150), origin)...)
	reads := singles(transvertedAt(origin, 10, 17, 24, 31, 38, 45, 52, 59))
	withQualityAt(&reads[0], 0, 40)
	// With 4% of its bases changed, a particular change has odds of about 1 in 75, or 19 units, and not the 32 of its quality.
	a := mappedPrimary(t, f.align(align.DefaultOptions(), reads)[0])
	if a.Contig != 1 || a.MapQ < 17 || a.MapQ > 22 {
		t.Errorf("got %+v", a)
	}
}

func TestAPlaceNoLikelierThanTheOthersTogetherHasMapQ0(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 91))
	read := testgenome.Random(rng, 100)
	reads := singles(read)
	withQualityAt(&reads[0], 50, 10)
	// Each rival is 14 units behind, so that 25 of them weigh as much as the best place.
	for rivals, want := range map[int]int{3: 10, 12: 5, 30: 0} {
		copies := append([]string{read}, slices.Repeat([]string{transvertedAt(read, 50)}, rivals)...)
		f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, copies...)...)
		a := mappedPrimary(t, f.align(align.DefaultOptions(), reads)[0])
		if a.Contig != 0 || a.MapQ != want {
			t.Errorf("%d rivals: got %+v, want MAPQ %d", rivals, a, want)
		}
	}
}

func TestQualitiesChooseAmongTiesThatStayTies(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 91))
	fragment := testgenome.Random(rng, 300)
	cycles := []int{30, 70}
	copies := flankedCopies(rng, transvertedAt(fragment, cycles[0]), transvertedAt(fragment, cycles[1]))
	f := newFixture(t, index.BuildOptions{}, copies...)
	for contig, cycle := range cycles {
		// Many names, so that the hash cannot be right by luck.
		mates := slices.Repeat([]string{fragment[:100], reverse(fragment[200:])}, 10)
		for _, reads := range [][]seqio.Read{singles(slices.Repeat(mates[:1], 10)...), pairs(mates...)} {
			for i := range reads {
				withQualityAt(&reads[i], cycle, 10)
			}
			for _, result := range f.align(align.DefaultOptions(), reads) {
				a := mappedPrimary(t, result)
				if a.Contig != contig || a.MapQ != 0 {
					t.Fatalf("%d reads with a poor cycle %d: got %+v", len(reads), cycle, a)
				}
			}
		}
	}
}

func TestReadsOfOneNameAreSpreadOverTiesByTheirBases(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 91))
	repeat := testgenome.Random(rng, 300)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, repeat, repeat)...)
	reads := make([]seqio.Read, 200)
	for i := range reads {
		reads[i] = seqio.Read{Name: []byte("r"), Seq: []byte(repeat[i:][:60])}
	}
	for _, mode := range []align.Mode{align.Local, align.Edits} {
		onSecond := 0
		for _, result := range f.align(withinErrors(mode, 2), reads) {
			onSecond += mappedPrimary(t, result).Contig
		}
		if onSecond < 70 || onSecond > 130 {
			t.Errorf("mode %d: %d of 200 reads are on the second copy", mode, onSecond)
		}
	}
}

func TestAMateIsRatedByTheInsertsOfItsPlaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 91))
	first, second := testgenome.Random(rng, 50), testgenome.Random(rng, 50)
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 400, SD: 50, Max: 600, Min: 200} })
	// The second mate has a place at the likeliest insert, and another. An insert z deviations off is 2.17 z² units less likely.
	for _, c := range []struct {
		name         string
		insert, want int
	}{
		{"over half as likely", 455, 0},
		{"two deviations off", 500, 9},
		{"three deviations off", 250, 19},
		{"overlapping too much", 120, 45},
		{"nearly twice too far", 1190, 45},
		{"elsewhere", 1210, 60},
	} {
		contig := []byte(testgenome.Random(rng, 3000))
		copy(contig[1000:], first)
		copy(contig[1000+400-50:], second)
		copy(contig[1000+c.insert-50:], second)
		got := newFixture(t, index.BuildOptions{}, string(contig)).align(options, pairs(first, reverse(second)))
		sure, a := mappedPrimary(t, got[0]), mappedPrimary(t, got[1])
		if sure.MapQ != 60 || a.End != 1400 || a.MapQ != c.want {
			t.Errorf("a rival %s: got %+v and %+v, want MAPQ %d", c.name, sure, a, c.want)
		}
	}
}

func TestMatesElsewhereAre85UnitsLessLikely(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 91))
	fragment := testgenome.Random(rng, 400)
	// The first mate is perfect on contig 1, and has mismatches of 25 units each beside its partner.
	for _, c := range []struct {
		mismatches   []int
		contig, mapQ int
	}{
		{[]int{20, 50}, 0, 85 - 50},
		{[]int{20, 50, 80}, 0, 85 - 75},
		{[]int{20, 40, 60, 80}, 1, 100 - 85},
	} {
		f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, transvertedAt(fragment, c.mismatches...), fragment[:100])...)
		a := mappedPrimary(t, f.align(usualLibrary(), pairs(fragment[:100], reverse(fragment[300:])))[0])
		if a.Contig != c.contig || a.MapQ != c.mapQ {
			t.Errorf("%+v: got %+v", c, a)
		}
	}
}

func TestOnlyTheMateThatMovesTiesInTheExhaustiveModes(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 91))
	first, second, spacer := testgenome.Random(rng, 50), testgenome.Random(rng, 50), testgenome.Random(rng, 100)
	for rival, want := range map[string]int{second: 0, transvertedAt(second, 20): 25} {
		f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, first+spacer+second+spacer+rival)...)
		for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
			got := f.align(withinErrors(mode, 3), pairs(first, reverse(second)))
			sure, a := mappedPrimary(t, got[0]), mappedPrimary(t, got[1])
			if sure.MapQ != 60 || sure.HasRival || a.MapQ != want {
				t.Errorf("mode %d: got %+v and %+v, want MAPQ 60 and %d", mode, sure, a, want)
			}
		}
	}
}

func TestPlacesPastKLowerMapQ(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(9, 91)), 5000)
	f := newFixture(t, index.BuildOptions{}, contig)
	read := contig[1000:1100]
	for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
		// A hit with K errors may have an unseen rival just one behind.
		got := f.align(withinErrors(mode, 2), singles(read, transvertedAt(read, 20, 60)))
		perfect, atK := mappedPrimary(t, got[0]), mappedPrimary(t, got[1])
		if perfect.MapQ != 60 || atK.MapQ < 25 || atK.MapQ > 40 {
			t.Errorf("mode %d: MAPQ %d without errors, and %d with K", mode, perfect.MapQ, atK.MapQ)
		}
	}
}

func TestInARepeatTheEditModeSeesARivalOneErrorBehind(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 91))
	read := testgenome.Random(rng, 60)
	// Each half is too frequent to list, so only a deeper search finds the one close rival.
	halves := withCopies(rng, read[:35], 100) + withCopies(rng, read[25:], 100)
	for _, at := range []int{5, 20, 30, 40, 55} {
		f := newFixture(t, index.BuildOptions{}, append(flankedCopies(rng, read, transvertedAt(read, at)), halves)...)
		a := mappedPrimary(t, f.align(withinErrors(align.Edits, 4), singles(read))[0])
		if a.Contig != 0 || a.RivalScore != 55 || a.MapQ < 20 || a.MapQ > 25 {
			t.Errorf("a rival that differs at %d: got %+v", at, a)
		}
	}
}
