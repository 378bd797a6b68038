package align_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestAutoAllowsWhatBwaAlnDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 82))
	contig := testgenome.Random(rng, 5000)
	f := newFixture(t, index.BuildOptions{}, contig)
	// These are the limits that "bwa aln -n 0.01" prints.
	for length, most := range map[int]int{21: 2, 22: 3, 41: 3, 42: 4, 63: 4, 64: 5, 89: 5, 90: 6, 116: 6, 117: 7} {
		read := []byte(contig[:length])
		var reads []string
		for i := range most + 1 {
			read[3+5*i] = 'N'
			reads = append(reads, string(read))
		}
		for _, mode := range []align.Mode{align.Mismatches, align.Edits} {
			got := f.align(withinErrors(mode, align.Auto), pairs(reads[most-1], contig[1000:1200], reads[most], contig[:30]))
			if len(got[0].Alignments) == 0 || len(got[2].Alignments) > 0 || got[2].Radius != most {
				t.Errorf("%d bases do not allow just %d errors: %+v", length, most, got)
			}
		}
	}
}

func TestAnAncientReadTakesItsCheapestHit(t *testing.T) {
	rng, moved := rand.New(rand.NewPCG(4, 83)), 0
	for range 60 {
		origin := "CCC" + testgenome.Random(rng, 40) + "GGG"
		read := "TTC" + origin[3:43] + "GGA"
		rival := read[:15] + testgenome.Mutate(rng, read[15:30], 1+rng.IntN(2), 0) + read[30:]
		if rng.IntN(2) == 0 {
			origin, rival = reverse(origin), reverse(rival)
		}
		f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 3000)+rival, origin+testgenome.Random(rng, 50))
		options := with(func(o *align.Options) { o.Mode, o.MaxErrors = align.Edits, align.Auto })
		plain := f.align(options, singles(read))[0].Alignments[0]
		options.Ancient = true
		one := f.align(options, singles(read))[0].Alignments[0]
		if want := min(plain.Edits, 1); plain.Contig != 0 || one.Contig != want {
			t.Fatalf("-e gives %+v, and --ancient %+v", plain, one)
		}
		moved += one.Contig
		options.Report = align.All
		if all := f.align(options, singles(read))[0].Alignments[0]; all.Contig != one.Contig || all.MapQ != one.MapQ {
			t.Fatalf("-a changes %+v to %+v", one, all)
		}
	}
	if moved < 50 {
		t.Errorf("only %d reads went to their origin", moved)
	}
}

func TestAnAncientReadIsLessSureWhenItsRivalDiffersByATransition(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 83))
	options := with(func(o *align.Options) { o.Mode, o.MaxErrors, o.Ancient = align.Edits, align.Auto, true })
	left, right, spacer := testgenome.Random(rng, 25), testgenome.Random(rng, 25), testgenome.Random(rng, 3000)
	for _, read := range []string{left + "T" + right, reverse(left + "T" + right)} {
		for base, want := range map[string]int{"C": 22, "A": 25, "G": 25} {
			f := newFixture(t, index.BuildOptions{}, spacer+left+"T"+right, left+base+right)
			if got := f.align(options, singles(read))[0].Alignments[0]; got.Contig != 0 || got.MapQ != want {
				t.Errorf("beside a rival with %s for T, got %+v, want MAPQ %d", base, got, want)
			}
		}
	}
}

func ancientOptions(k int) align.Options {
	return with(func(o *align.Options) { o.Mode, o.MaxErrors, o.Ancient = align.Edits, k, true })
}

// The cost of a change shows in the MAPQ of a perfect read beside a rival that has just that change.
func TestDamageIsCheapOnlyNearTheEndsWhereItArises(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 83))
	// A fifth of a mismatch is 5 units, which is MAPQ 6. Any other transition is 25 units, but weighs double.
	damage, none := [6]int{6, 10, 10, 15, 15, 22}, [6]int{22, 22, 22, 22, 22, 22}
	for _, c := range []struct {
		reference, read byte
		atEnd           bool
		want            [6]int
	}{
		{'C', 'T', false, damage},
		{'C', 'T', true, damage},
		{'G', 'A', true, damage},
		{'G', 'A', false, none},
		{'T', 'C', false, none},
		{'A', 'G', true, none},
	} {
		for distance, want := range c.want {
			read, cycle := []byte(testgenome.Random(rng, 50)), distance
			if c.atEnd {
				cycle = len(read) - 1 - distance
			}
			rival := slices.Clone(read)
			read[cycle], rival[cycle] = c.read, c.reference
			for _, strand := range []string{string(rival), reverse(string(rival))} {
				f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, strand, string(read))...)
				a := mappedPrimary(t, f.align(ancientOptions(align.Auto), singles(string(read)))[0])
				if a.Contig != 1 || a.MapQ != want {
					t.Errorf("%c read as %c in cycle %d: got %+v, want MAPQ %d", c.reference, c.read, cycle, a, want)
				}
			}
		}
	}
}

// Rivals that tie in errors would end a plain search before it reached an origin with more errors, all of them damage.
func TestAnAncientOriginIsFoundBehindRivalsWithFewerErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 83))
	for trial := range 60 {
		middle := testgenome.Random(rng, 18+rng.IntN(30))
		read := "TTT" + middle + "AAA"
		// The damage costs four fifths of a mismatch against one, or eight fifths against two.
		origin, rival := "CCT"+middle+"AAG", transvertedAt(read, 8)
		if trial%2 == 1 {
			origin, rival = "CCC"+middle+"AGG", transvertedAt(read, 8, 14)
		}
		if trial%4 >= 2 {
			origin = reverse(origin)
		}
		copies := append([]string{origin}, slices.Repeat([]string{rival}, 1+trial%3)...)
		f := newFixture(t, index.BuildOptions{}, append(flankedCopies(rng, copies...), testgenome.Random(rng, 5000))...)
		a := mappedPrimary(t, f.align(ancientOptions(5), singles(read))[0])
		if a.Contig != 0 {
			t.Errorf("trial %d, read %s: got %+v", trial, read, a)
		}
	}
}

func TestDamageIsCheapBesideAGapAndInAPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 83))
	left, right, rest := testgenome.Random(rng, 30), testgenome.Random(rng, 30), testgenome.Random(rng, 200)
	read := "TGC" + left + right + "GCA"
	// The origin costs a gap and two fifths of a mismatch, and the rival two mismatches.
	origin, rival := "CGC"+left+"A"+right+"GCG", transvertedAt(read, 20, 40)
	for _, copies := range [][]string{{origin + rest, rival + rest}, {reverse(origin + rest), reverse(rival + rest)}} {
		f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, copies...)...)
		for i, result := range f.align(ancientOptions(align.Auto), append(singles(read), pairs(read, reverse(rest[140:]))...)) {
			a := mappedPrimary(t, result)
			if a.Contig != 0 || a.MapQ == 0 {
				t.Errorf("read %d: got %+v", i, a)
			}
		}
	}
}
