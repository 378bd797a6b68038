package align_test

import (
	"math/rand/v2"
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
			got := f.align(with(func(o *align.Options) { o.Mode, o.MaxErrors = mode, align.Auto }), pairs(reads[most-1], contig[1000:1200], reads[most], contig[:30]))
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
