package bowtie2

// Expected values are what bowtie2 2.5.0 prints for reads of the same make, or follow from its manual.

import (
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

type hits = []align.Alignment

// settled returns the rules of a command line with -X 500 and some change.
func settled(change func(*Rules)) *Rules {
	rules := Defaults()
	if change != nil {
		change(rules)
	}
	rules.Settle(&align.Options{MaxInsert: 500, Orientation: align.FR, Scoring: align.Scoring{Match: 1, Mismatch: 4}})
	return rules
}

// apply revises one read or one pair, and returns its YT and what is left of its hits.
func apply(rules *Rules, reads []seqio.Read, found ...hits) (kind string, results []align.Result) {
	for _, list := range found {
		results = append(results, align.Result{Alignments: slices.Clone(list)})
	}
	rules.NewReviser()(reads, results)
	return strings.Trim(strings.TrimPrefix(string(reads[0].Tags), "YTZ"), "\x00"), results
}

func function(t *testing.T, text string) Function {
	t.Helper()
	f, err := ParseFunction(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// newRead has 100 bases of quality 40, but for its 31st base.
func newRead(base string, quality byte) []seqio.Read {
	read := seqio.Read{Seq: []byte(strings.Repeat("A", 100)), Qual: []byte(strings.Repeat("I", 100))}
	read.Seq[30], read.Qual[30] = base[0], '!'+quality
	return []seqio.Read{read}
}

func newPair() []seqio.Read {
	reads := slices.Concat(newRead("A", 40), newRead("A", 40))
	reads[0].Mate, reads[1].Mate = 1, 2
	return reads
}

func spelled(cigar, md string, flags hts.Flags) hits {
	ops, err := hts.ParseCigar([]byte(cigar))
	if err != nil {
		panic(err)
	}
	return hits{{Cigar: ops, MD: []byte(md), Flags: flags}}
}

// placed is a hit without edits that the search took for part of a proper pair.
func placed(start, end int, flags hts.Flags) hits {
	return hits{{Start: start, End: end, Flags: flags | hts.ProperPair, Cigar: hts.Cigar{hts.NewCigarOp(hts.CigarMatch, end-start)}}}
}

func TestScores(t *testing.T) {
	// The settings are none, --ignore-quals, --mp 4,1 --np 3 --rdg 7,2 --rfg 4,4, --local, and --local --ma 3.
	settings := []func(*Rules){
		nil,
		func(r *Rules) { r.IgnoreQualities = true },
		func(r *Rules) {
			r.Mismatch, r.LeastMismatch, r.Unknown, r.Deletion, r.Insertion = 4, 1, 3, Gap{7, 2}, Gap{4, 4}
		},
		func(r *Rules) { r.Local = true },
		func(r *Rules) { r.Local, r.Match = true, 3 },
	}
	mismatched, fasta := spelled("100M", "30C69", 0), newRead("A", 0)
	fasta[0].Qual = nil
	for name, c := range map[string]struct {
		read []seqio.Read
		hit  hits
		want []int
	}{
		"quality 0":           {newRead("A", 0), mismatched, []int{-2, -6, -1, 196, 295}},
		"quality 19":          {newRead("A", 19), mismatched, []int{-3, -6, -2, 195, 294}},
		"quality 20, reverse": {newRead("A", 20), spelled("100M", "69C30", hts.Reverse), []int{-4, -6, -2, 194, 293}},
		"quality 40":          {newRead("A", 40), mismatched, []int{-6, -6, -4, 192, 291}},
		"quality 60":          {newRead("A", 60), mismatched, []int{-6, -6, -4, 192, 291}},
		"no qualities":        {fasta, mismatched, []int{-6, -6, -4, 192, 291}},
		"N in the read":       {newRead("N", 40), mismatched, []int{-1, -1, -3, 197, 296}},
		"N in the reference":  {newRead("A", 40), spelled("100M", "30N69", 0), []int{-1, -1, -3, 197, 296}},
		"deletion":            {newRead("A", 40), spelled("50M2D50M", "50^CC50", 0), []int{-11, -11, -11, 189, 289}},
		"insertion":           {newRead("A", 40), spelled("50M3I47M", "97", 0), []int{-14, -14, -16, 180, 277}},
	} {
		for i, change := range settings {
			_, got := apply(settled(change), c.read, c.hit)
			if len(got[0].Alignments) != 1 || got[0].Alignments[0].Score != c.want[i] {
				t.Errorf("%s, setting %d: got %+v, want a score of %d", name, i, got[0].Alignments, c.want[i])
			}
		}
	}
}

func TestLimitsOfAValidAlignment(t *testing.T) {
	mismatches := func(count int) hits { return spelled("100M", strings.Repeat("1C", count), 0) }
	unknown := func(count int) hits { return spelled("100M", strings.Repeat("1N", count), 0) }
	least := func(text string) func(*Rules) { return func(r *Rules) { r.MinScore = function(t, text) } }
	for name, c := range map[string]struct {
		change         func(*Rules)
		valid, invalid hits
	}{
		"-0.6 - 0.6 * 100":    {nil, mismatches(10), spelled("50M1D50M", strings.Repeat("1C", 9), 0)},
		"20 + 8 * ln(100)":    {func(r *Rules) { r.Local = true }, spelled("28M72S", "28", 0), spelled("27M73S", "27", 0)},
		"constant":            {least("C,-12,-1"), mismatches(2), mismatches(3)},
		"linear":              {least("L,-2,-0.1"), mismatches(2), mismatches(3)},
		"square root":         {least("S,-2,-1"), mismatches(2), mismatches(3)},
		"logarithm":           {least("G,0,-3"), mismatches(2), mismatches(3)},
		"0.15 * 100 Ns":       {nil, unknown(15), unknown(16)},
		"--n-ceil":            {func(r *Rules) { r.MostUnknown = function(t, "C,1") }, unknown(1), unknown(2)},
		"no read is in parts": {nil, mismatches(0), spelled("100M", "100", hts.Supplementary)},
	} {
		for want, hit := range []hits{c.invalid, c.valid} {
			if _, got := apply(settled(c.change), newRead("A", 40), hit); len(got[0].Alignments) != want {
				t.Errorf("%s: %d hits are left, want %d", name, len(got[0].Alignments), want)
			}
		}
	}
}

func TestMalformedFunctionsAreRefused(t *testing.T) {
	for _, text := range []string{"", "L", "X,1,2", "LL,1,2", "L,a,2", "L,1,b", "L,1,2,3"} {
		if _, err := ParseFunction(text); err == nil {
			t.Errorf("%q is taken for a function", text)
		}
	}
}

func TestTheFirstValidHitIsPrimary(t *testing.T) {
	other := spelled("100M", "100", hts.Secondary)
	_, got := apply(settled(nil), newRead("A", 40), slices.Concat(spelled("50M30D50M", "", 0), other, other))
	if left := got[0].Alignments; len(left) != 2 || left[0].Flags != 0 || left[1].Flags != hts.Secondary {
		t.Errorf("got %+v", left)
	}
}

func TestConcordance(t *testing.T) {
	// The settings are none, --dovetail, --no-contain, --no-overlap, -I 200 and --no-discordant.
	settings := []func(*Rules){
		nil,
		func(r *Rules) { r.Dovetail = true },
		func(r *Rules) { r.NoContain = true },
		func(r *Rules) { r.NoOverlap = true },
		func(r *Rules) { r.MinInsert = 200 },
		func(r *Rules) { r.NoDiscordant = true },
	}
	for name, c := range map[string]struct {
		forward, reverse [2]int
		want             string
	}{
		"apart":               {[2]int{0, 100}, [2]int{200, 300}, "CP CP CP CP CP CP"},
		"abutting":            {[2]int{0, 100}, [2]int{100, 200}, "CP CP CP CP CP CP"},
		"sharing a base":      {[2]int{0, 100}, [2]int{99, 199}, "CP CP CP DP DP CP"},
		"coinciding":          {[2]int{0, 100}, [2]int{0, 100}, "CP CP DP DP DP CP"},
		"contained":           {[2]int{0, 100}, [2]int{40, 100}, "CP CP DP DP DP CP"},
		"dovetailed":          {[2]int{10, 110}, [2]int{0, 100}, "DP CP DP DP DP UP"},
		"past the left end":   {[2]int{10, 70}, [2]int{0, 100}, "DP CP DP DP DP UP"},
		"past the right end":  {[2]int{0, 100}, [2]int{0, 60}, "DP CP DP DP DP UP"},
		"as long as -X":       {[2]int{0, 100}, [2]int{400, 500}, "CP CP CP CP CP CP"},
		"a base more than -X": {[2]int{0, 100}, [2]int{401, 501}, "DP DP DP DP DP UP"},
	} {
		mates := []hits{placed(c.forward[0], c.forward[1], 0), placed(c.reverse[0], c.reverse[1], hts.Reverse)}
		for i, want := range strings.Fields(c.want) {
			for first := range mates {
				kind, got := apply(settled(settings[i]), newPair(), mates[first], mates[1-first])
				if kind != want || Concordant(&got[0]) != (want == "CP") || Concordant(&got[1]) != (want == "CP") {
					t.Errorf("%s, setting %d: got %s with %+v, want %s", name, i, kind, got, want)
				}
			}
		}
	}
}

func TestPairsThatAreNotConcordant(t *testing.T) {
	near, far, elsewhere := placed(200, 300, hts.Reverse), placed(900, 1000, hts.Reverse), placed(200, 300, hts.Reverse)
	elsewhere[0].Contig = 1
	for name, c := range map[string]struct {
		mate hits
		want string
	}{
		"on another contig":      {elsewhere, "DP"},
		"unmapped":               {nil, "UP"},
		"invalid":                {spelled("50M30D50M", "", hts.Reverse|hts.ProperPair), "UP"},
		"near only as secondary": {slices.Concat(far, near), "UP"},
	} {
		for _, noMixed := range []bool{false, true} {
			kind, got := apply(settled(func(r *Rules) { r.NoMixed = noMixed }), newPair(), placed(0, 100, 0), c.mate)
			unmapped := len(got[0].Alignments)+len(got[1].Alignments) == 0
			if kind != c.want || unmapped != (noMixed && c.want == "UP") {
				t.Errorf("mate %s, --no-mixed %v: got %s with %+v, want %s", name, noMixed, kind, got, c.want)
			}
		}
	}
}

// This is the example in bowtie2's manual.
func TestSummaryOfPairs(t *testing.T) {
	rules := settled(nil)
	left, right, far := placed(0, 100, 0), placed(200, 300, hts.Reverse), placed(900, 1000, hts.Reverse)
	for _, c := range []struct {
		count         int
		first, second hits
	}{
		{8823, left, right}, {527, slices.Concat(left, far), slices.Concat(right, far)}, {34, left, far},
		{44, nil, nil}, {300, left, nil}, {271, nil, right}, {1, nil, slices.Concat(right, far)},
	} {
		for range c.count {
			apply(rules, newPair(), c.first, c.second)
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
	if got := rules.Summary(); got != want {
		t.Errorf("got\n%s", got)
	}
}
