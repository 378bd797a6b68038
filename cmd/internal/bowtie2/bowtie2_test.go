package bowtie2

import (
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

func TestTheDefaultPresetGivesTheDefaultRules(t *testing.T) {
	for _, mode := range []align.Mode{align.EndToEnd, align.Local} {
		p := NewPolicy()
		p.Mode = mode
		if got := *p.Rules(); got != align.DefaultBowtie2(mode) {
			t.Errorf("mode %v: %+v", mode, got)
		}
	}
}

func TestMalformedValuesAreRefused(t *testing.T) {
	for _, text := range []string{"", "Q,1,1", "L,x,1", "L,1,2,3", "L,NaN", "L,1,Inf", "1,2"} {
		if SetFunction(new(align.Function), text) == nil {
			t.Errorf("the function %q passes", text)
		}
	}
	for _, text := range []string{"", "2", "0,33", "0,0", "0,20,1"} {
		if SetSeeds(new(align.Bowtie2), text) == nil {
			t.Errorf("the seeds %q pass", text)
		}
	}
}

// The counts are those of the example in bowtie2's manual.
func TestSummaryOfPairs(t *testing.T) {
	var total Tally
	for _, c := range []struct {
		count   int
		pairing align.Pairing
		places  [2]int
	}{
		{8823, align.Concordant, [2]int{1, 1}}, {527, align.Concordant, [2]int{2, 2}}, {34, align.Discordant, [2]int{1, 1}},
		{44, align.Unpaired, [2]int{}}, {300, align.Unpaired, [2]int{1, 0}}, {271, align.Unpaired, [2]int{0, 1}},
		{1, align.Unpaired, [2]int{0, 2}},
	} {
		var results []align.Result
		for _, places := range c.places {
			results = append(results,
				align.Result{Alignments: make([]align.Alignment, min(places, 1)), Pairing: c.pairing, Multiple: places > 1})
		}
		one := TallyOf([]seqio.Read{{Mate: 1}, {Mate: 2}}, results)
		for range c.count {
			total.Add(&one)
		}
	}
	const want = `10000 reads; of these:
  10000 (100.00%) were paired; of these:
    650 (6.50%) aligned concordantly 0 times
    8823 (88.23%) aligned concordantly exactly 1 time
    527 (5.27%) aligned concordantly >1 times
    ----
    650 pairs aligned concordantly 0 times; of these:
      34 (5.23%) aligned discordantly 1 time
    ----
    616 pairs aligned 0 times concordantly or discordantly; of these:
      1232 mates make up the pairs; of these:
        660 (53.57%) aligned 0 times
        571 (46.35%) aligned exactly 1 time
        1 (0.08%) aligned >1 times
96.70% overall alignment rate`
	if got := total.Summary(new(align.Bowtie2)); got != want {
		t.Errorf("got\n%s", got)
	}
}
