package strains

import (
	"math"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestUnknownBasesAreNoEvidenceAgainstAGenome(t *testing.T) {
	for name, near := range map[string]func(root string) string{
		"a run of N":      func(root string) string { return masked(root, 4000, 4600) },
		"a long run":      func(root string) string { return masked(root, 3000, 6000) },
		"runs at the end": func(root string) string { return masked(masked(root, 0, 900), 11_100, 12_000) },
		"cut short":       func(root string) string { return root[100:11_900] },
		"two contigs":     func(root string) string { return root[:4000] + " " + root[4500:] },
		"reversed": func(root string) string {
			return masked(testgenome.ReverseComplement(root), 7000, 7900)
		},
	} {
		t.Run(name, func(t *testing.T) {
			withEachLibrary(t, func(s *simulation, kind library) {
				s.collect(changed(s.root, 8500), near(s.root))
				s.sequence(kind, s.root, 1000)
				s.wantShares(0, 1)
			})
		})
	}
}

func TestUnknownBasesAreNoEvidenceForAGenome(t *testing.T) {
	s := newSimulation(t)
	// Every genome lacks the sample's own alleles, and an N there costs the second one less than a mismatch.
	own, hidden := s.root, changed(s.root, 9000)
	for at := 1000; at < 8000; at += 1000 {
		own, hidden = changed(own, at), masked(hidden, at, at+1)
	}
	s.collect(s.root, hidden)
	s.sequence(paired, own, 2000)
	s.wantShares(1, 0)
}

func TestAnNExcusesNoMismatchBesideIt(t *testing.T) {
	s := newSimulation(t)
	s.collect(masked(masked(changed(s.root, 5000), 4999, 5000), 5001, 5002), s.root)
	s.sequence(paired, s.root, 1000)
	s.wantShares(0, 1)
}

func TestAMisfitCountsWhereTheRivalHasAnN(t *testing.T) {
	s := newSimulation(t)
	rival := s.root[:3000] + s.diverged(s.root[3000:7000], 20) + s.root[7000:]
	s.collect(s.diverged(s.root[:2500], 20)+s.root[2500:], changed(masked(s.root, 3000, 7000), 11_000), rival)
	s.sequence(single, changed(s.root, 11_000), 3000)
	s.sequence(single, s.root[10_900:11_100], 5)
	s.wantShares(0, 1, 0)
}

func TestSharesOfAMixture(t *testing.T) {
	withEachLibrary(t, func(s *simulation, kind library) {
		major, minor := s.diverged(s.root, 50), s.diverged(s.root, 50)+s.random(6000)
		s.collect(s.diverged(major, 6), major, s.diverged(s.root, 50), minor, s.random(3000))
		s.sequence(kind, major, 2700)
		s.sequence(kind, minor, 300)
		got := s.wantShares(0, 0.9, 0, 0.1, 0)
		if got[1].Covered < 0.98 || got[4].Covered != 0 {
			s.Errorf("estimates %v, want the second genome covered and the last bare", got)
		}
	})
}

func TestSharesAllowForTheLengthsOfGenomes(t *testing.T) {
	s := newSimulation(t)
	longer := s.diverged(s.root, 20) + s.random(12_000)
	s.collect(s.root, longer)
	s.sequence(single, s.root, 3000)
	s.sequence(single, longer, 3000)
	s.wantShares(0.5, 0.5)
}

func TestAMixtureWithUnknownBases(t *testing.T) {
	s := newSimulation(t)
	major, minor := s.diverged(s.root, 40), s.diverged(s.root, 40)
	s.collect(masked(major, 2000, 6000), minor)
	s.sequence(paired, major, 2100)
	s.sequence(paired, minor, 900)
	s.wantShares(0.7, 0.3)
}

func TestAStrainBetweenTwoGenomesIsNoMixture(t *testing.T) {
	s := newSimulation(t)
	s.collect(changed(s.root, 1000, 3000, 5000, 7000), changed(s.root, 2000, 9000, 11_000))
	s.sequence(paired, s.root, 2000)
	s.wantShares(0, 1)
}

func TestErrorsBringInNoGenome(t *testing.T) {
	s := newSimulation(t)
	kin := changed(s.root, 6000)
	s.collect(kin, s.root)
	for range 4000 {
		s.add(s.fragment(s.root, 150), 0)
	}
	s.add(kin[5900:6050], 0)
	s.wantShares(0, 1)
}

func TestAPlasmidTellsTwoGenomesApart(t *testing.T) {
	for _, carried := range []bool{false, true} {
		s := newSimulation(t)
		plasmid := s.random(3000)
		s.collect(s.root+" "+plasmid, s.root)
		s.sequence(single, s.root, 1200)
		if carried {
			s.sequence(single, plasmid, 300)
			s.wantShares(1, 0)
		} else {
			s.wantShares(0, 1)
		}
	}
}

func TestADeepAmpliconDoesNotOutvoteTheRest(t *testing.T) {
	s := newSimulation(t)
	s.collect(changed(s.root, 2000, 4000, 9000), changed(s.root, 6000))
	s.sequence(single, s.root, 1000)
	s.sequence(single, s.root[5900:6100], 1000)
	s.wantShares(0, 1)
}

func TestGenomesThatNoReadTellsApartShareEqually(t *testing.T) {
	s := newSimulation(t)
	s.collect(s.root, changed(s.root, 3000), changed(s.root, 11_000))
	s.sequence(paired, s.root[:6000], 1000)
	got := s.wantShares(0.5, 0, 0.5)
	if math.Abs(got[0].Covered-0.5) > 0.04 {
		t.Errorf("estimates %v, want half of the first genome covered", got)
	}
}

func TestAnNMakesNoTwinOfAGenomeThatMisfitsThere(t *testing.T) {
	s := newSimulation(t)
	s.collect(changed(s.root, 5000), masked(s.root, 5000, 5001), changed(s.root, 9000))
	s.sequence(paired, s.root, 1000)
	s.wantShares(0, 1, 0)
}

func TestCoveredCountsNoNAndAllPartsOfARead(t *testing.T) {
	s := newSimulation(t)
	s.collect(masked(s.root, 9000, 12_000))
	s.add(s.root[:3000]+testgenome.ReverseComplement(s.root[5000:8000]), 0)
	if got := s.estimates(); math.Abs(got[0].Covered-0.5) > 0.04 {
		t.Errorf("estimates %v, want half of the genome covered", got)
	}
}

func TestMatesAroundALongRunOfNCountSingly(t *testing.T) {
	s := newSimulation(t)
	s.collect(masked(s.root, 5000, 7000))
	s.options.Insert = align.InsertModel{Mean: 2400, SD: 100, Max: 3000}
	s.add(s.root[4800:4900], 1)
	s.add(testgenome.ReverseComplement(s.root[7100:7200]), 2)
	if got := s.batches()[0].templates; got != 2 {
		t.Errorf("%d templates, want 2", got)
	}
}

func TestMovingReadsOntoAGenomeChangesNoEstimate(t *testing.T) {
	withEachLibrary(t, func(s *simulation, kind library) {
		other := s.diverged(s.root, 60) + s.random(4000)
		s.collect(other, s.root)
		s.sequence(kind, other, 300)
		s.sequence(kind, s.root, 300)
		want := s.estimates()
		s.options.Onto = "g1"
		// Among genomes that tie, the reads now lie on another, whose markers differ just past their ends.
		alike := func(a, b Estimate) bool { return math.Abs(a.Share-b.Share)+math.Abs(a.Covered-b.Covered) < 0.005 }
		if got := s.estimates(); !slices.EqualFunc(got, want, alike) || want[0].Covered < 0.9 {
			s.Errorf("estimates %v, and %v without the move", got, want)
		}
	})
}

func TestUnmappedReadsGiveNoEstimate(t *testing.T) {
	withEachLibrary(t, func(s *simulation, kind library) {
		s.collect(s.root, changed(s.root, 500))
		s.sequence(kind, s.random(5000), 10)
		if got := s.estimates(); !slices.Equal(got, make([]Estimate, 2)) {
			s.Errorf("estimates %v", got)
		}
	})
}

func TestAPileupKeepsToItsBudgetInAnyOrder(t *testing.T) {
	const budget = 16 << 10
	s := newSimulation(t)
	other := s.diverged(s.root, 100)
	s.collect(s.root, other)
	s.sequence(paired, s.root, 2400)
	s.sequence(paired, other, 600)
	var estimates [2][]Estimate
	batches := s.batches()
	for i := range estimates {
		pileup := s.panel.NewPileup()
		pileup.budget = budget
		for _, batch := range batches {
			pileup.Add(batch)
			if entryBytes*(len(pileup.counts)+len(pileup.fits)) > budget {
				t.Fatalf("%d counts of %d fits", len(pileup.counts), len(pileup.fits))
			}
		}
		estimates[i] = s.panel.Estimates(pileup)
		slices.Reverse(batches)
	}
	if got := estimates[0]; !slices.Equal(got, estimates[1]) || math.Abs(got[0].Share-0.8) > 0.03 || got[0].Covered < 0.95 {
		t.Errorf("estimates %v, want twice a share of 0.8, well covered", estimates)
	}
}
