package align_test

import (
	"math/rand/v2"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestNoRescueSeeksNoMateBesideItsPartner(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(1, 93)), 100_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	seedless := transvertedAt(contig[1300:1400], 9, 18, 27, 36, 45, 54, 63, 72, 81, 90)
	for noRescue, want := range map[bool]string{false: "-c0:1300:100M", true: ""} {
		options := usualLibrary()
		options.NoRescue = noRescue
		got := f.align(options, pairs(contig[1000:1100], reverse(seedless), contig[1000:1100], reverse(contig[1300:1400])))
		if summary(got[1]) != want || mappedPrimary(t, got[3]).Flags&hts.ProperPair == 0 {
			t.Errorf("NoRescue %v: the seedless mate has %q, and a plain one %+v", noRescue, summary(got[1]), got[3])
		}
	}
}

func TestNoPairingPlacesAndRatesEachMateOnItsOwn(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 93))
	fragment := testgenome.Random(rng, 400)
	// Beside its partner the first mate has a mismatch, and the second a rival one mismatch behind.
	copies := flankedCopies(rng, transvertedAt(fragment, 50), fragment[:100], transvertedAt(fragment[300:], 50))
	f := newFixture(t, index.BuildOptions{}, copies...)
	options := usualLibrary()
	options.NoPairing = true
	for mate, result := range f.align(options, pairs(fragment[:100], reverse(fragment[300:]))) {
		a := mappedPrimary(t, result)
		if a.Contig != 1-mate || a.MapQ != 25 || a.Flags&hts.ProperPair != 0 {
			t.Errorf("mate %d: got %+v", mate+1, a)
		}
	}
}

func TestFivePrimeFirstMakesTheFirstPartThePrimary(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 93))
	parts := []string{testgenome.Random(rng, 45), testgenome.Random(rng, 90), testgenome.Random(rng, 60)}
	read := parts[0] + parts[1] + parts[2]
	contigs := flankedCopies(rng, parts[0], reverse(parts[1]), parts[2])
	for _, c := range []struct {
		name, read string
		alts       []string
		fivePrime  bool
		want       int
	}{
		{"without the option, the best part", read, nil, false, 1},
		{"the first part", read, nil, true, 0},
		{"as it was sequenced", reverse(read), nil, true, 2},
		{"the first on the primary assembly", read, []string{"c0"}, true, 1},
		{"the first of all, if all are on ALT contigs", read, []string{"c0", "c1", "c2"}, true, 0},
	} {
		f := newFixture(t, altContigs(c.alts...), contigs...)
		got := f.align(with(func(o *align.Options) { o.FivePrimeFirst = c.fivePrime }), singles(c.read))[0]
		if len(got.Alignments) != 3 || got.Alignments[0].Contig != c.want {
			t.Errorf("%s: got %s", c.name, summary(got))
		}
		for i, a := range got.Alignments {
			if (a.Flags&hts.Supplementary != 0) != (i > 0) {
				t.Errorf("%s: part %d has the flags %v", c.name, i, a.Flags)
			}
		}
	}
}

func TestFivePrimeFirstKeepsThePrimaryOfAProperPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 93))
	fragment, far := testgenome.Random(rng, 400), testgenome.Random(rng, 50)
	f := newFixture(t, index.BuildOptions{}, flankedCopies(rng, fragment, far)...)
	options := usualLibrary()
	options.FivePrimeFirst = true
	got := f.align(options, pairs(far+fragment[:100], reverse(fragment[300:])))[0]
	if a := mappedPrimary(t, got); len(got.Alignments) != 2 || a.Contig != 0 || a.Flags != hts.ProperPair {
		t.Errorf("got %+v", got)
	}
}
