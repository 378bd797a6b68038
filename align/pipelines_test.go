package align_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func TestAltContigsLeaveThePrimaryAssemblyAsItWas(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 70))
	twice := testgenome.Random(rng, 1000)
	primary := testgenome.Random(rng, 6000) + twice + testgenome.Random(rng, 6000) + twice
	alts := []string{testgenome.Mutate(rng, primary[:9000], 90, 5), testgenome.Mutate(rng, primary[3000:], 250, 5)}
	withAlts := newFixture(t, index.BuildOptions{Alts: []string{"c1", "c2", "absent"}}, primary, alts[0], alts[1])
	without := newFixture(t, index.BuildOptions{}, primary)
	var sequences []string
	for range 300 {
		source := []string{primary, alts[0], alts[1]}[rng.IntN(3)]
		fragment := source[rng.IntN(len(source)-400):][:400]
		sequences = append(sequences, fragment[:150], testgenome.ReverseComplement(fragment[250:]))
	}
	for _, reads := range [][]seqio.Read{singles(sequences...), pairs(sequences...), singles(alts[1][500:3000])} {
		got, differing := withAlts.align(align.DefaultOptions(), reads), 0
		for i, want := range without.align(align.DefaultOptions(), reads) {
			a, b := got[i].Alignments[0], want.Alignments[0]
			if a.Contig != 0 || a.Score != b.Score || a.MapQ == 0 != (b.MapQ == 0) || a.Flags&hts.ProperPair != b.Flags&hts.ProperPair {
				t.Fatalf("read %d: MAPQ %d at %s, but %d at %s without ALT contigs", i, a.MapQ, summary(got[i]), b.MapQ, summary(want))
			}
			if a.MapQ != b.MapQ {
				differing++
			}
			parts := got[i].Alignments[1:]
			if (a.Edits > 0) != (len(parts) == 1 && parts[0].Edits == 0 && parts[0].Flags&hts.Supplementary != 0) {
				t.Fatalf("read %d has %d edits, and the hits %s", i, a.Edits, summary(got[i]))
			}
		}
		if 50*differing > len(reads) {
			t.Errorf("%d of %d reads have another MAPQ", differing, len(reads))
		}
	}
}

func TestAnAltContigTiesOnlyWhenIgnored(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 71))
	primary, novel := testgenome.Random(rng, 3000), testgenome.Random(rng, 200)
	f := newFixture(t, index.BuildOptions{Alts: []string{"c0"}}, primary[:1000]+novel, primary)
	for _, mode := range []align.Mode{align.Local, align.Mismatches, align.Edits} {
		for _, ignored := range []bool{false, true} {
			got := f.align(with(func(o *align.Options) { o.Mode, o.MaxErrors, o.IgnoreAlts = mode, 2, ignored }),
				singles(primary[100:200], novel[:100]))
			shared, own := got[0].Alignments[0], got[1].Alignments[0]
			if shared.MapQ == 0 != ignored || !ignored && shared.Contig != 1 || own.MapQ < 40 {
				t.Errorf("mode %d, ignored %v: %+v and %+v", mode, ignored, shared, own)
			}
		}
	}
}

func TestAlternativesAreTheBestRivals(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 72))
	read := testgenome.Random(rng, 100)
	changed := func(places ...int) string {
		bases := []byte(read)
		for _, at := range places {
			bases[at] = testgenome.ReverseComplement(read[at : at+1])[0]
		}
		return string(bases)
	}
	f := newFixture(t, index.BuildOptions{}, changed(30, 60), read, testgenome.ReverseComplement(changed(50)))
	for limits, want := range map[align.AlternativeLimits][]int{{}: nil, {Most: 1}: {2}, {Most: 5}: {2, 0}, {Most: 1, Whole: true}: nil, {Most: 2, Whole: true}: {2, 0}} {
		var got []int
		for _, a := range f.align(with(func(o *align.Options) { o.Alternatives = limits }), singles(read))[0].Alignments[0].Alternatives {
			got = append(got, a.Contig)
			if f.faultIn(a, read, align.DefaultOptions()) != "" {
				t.Errorf("%+v is no alignment of the read", a)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%+v gives the contigs %v", limits, got)
		}
	}
}

func TestHiCMatesAreAsSingleReadsWithTheirFirstPartFirst(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 73))
	twice, unique := testgenome.Random(rng, 100), testgenome.Random(rng, 3000)
	f := newFixture(t, index.BuildOptions{}, unique+twice, twice)
	hic := with(func(o *align.Options) { o.NoRescue, o.NoPairing, o.FivePrimeFirst = true, true, true })
	split := testgenome.ReverseComplement(unique[100:150]) + unique[2800:2900]
	got := f.align(hic, pairs(split, testgenome.ReverseComplement(twice)))
	first, second := got[0].Alignments, got[1].Alignments[0]
	if len(first) != 2 || first[0].Start > 100 || first[0].Flags != hts.Reverse ||
		first[1].Flags != hts.Supplementary || second.MapQ != 0 || second.Flags != hts.Reverse {
		t.Errorf("got %s, and MAPQ %d at %s", summary(got[0]), second.MapQ, summary(got[1]))
	}
}
