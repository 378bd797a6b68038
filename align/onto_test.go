package align_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// onto aligns reads onto a reference of one contig, with the help of a genome that comes first in the collection.
func onto(t *testing.T, reference, kin string, reads []seqio.Read) []align.Result {
	t.Helper()
	c := newCollection(t, [][]string{{kin}, {reference}})
	c.contigs = c.contigs[1:] // each alignment is replayed on these
	options := usualLibrary()
	options.Onto = "g1"
	return c.align(options, reads)
}

func sure(result align.Result) bool {
	return len(result.Alignments) > 0 && result.Alignments[0].MapQ >= 20
}

func TestOntoShowsTheSamplesVariants(t *testing.T) {
	reference := testgenome.Random(rand.New(rand.NewPCG(1, 36)), 50_000)
	var cluster []int
	for at := 12_000; at < 12_150; at += 7 {
		cluster = append(cluster, at)
	}
	sample := withBasesChanged(reference, append(cluster, 3050, 32_770)...)
	sample = sample[:40_000] + sample[40_040:]
	for _, kin := range []string{sample, reverse(sample)} {
		for start, want := range map[int]int{3000: 1, 12_000: len(cluster), 32_700: 1, 39_925: 40} {
			got := onto(t, reference, kin, pairs(matesOf(sample[start:start+400], 150)...))
			if !sure(got[0]) || !sure(got[1]) {
				t.Fatalf("at %d: got %q and %q", start, summary(got[0]), summary(got[1]))
			}
			a := got[0].Alignments[0]
			if a.Start < start || a.Start > start+1 || a.Edits < want-1 || a.Edits > want || a.Edits == 0 || a.Flags&hts.ProperPair == 0 {
				t.Errorf("at %d: got %s with %d edits and flags %v", start, summary(got[0]), a.Edits, a.Flags)
			}
		}
		got := onto(t, reference, kin, singles(sample[38_000:42_000]))[0]
		if !sure(got) || len(got.Alignments) != 1 || !strings.Contains(summary(got), "40D") || !holds(got, 38_000, 42_040, false, 0) {
			t.Errorf("a long read: got %s", summary(got))
		}
	}
}

func TestOntoDividesAReadWhereTheGenomeIsCut(t *testing.T) {
	reference := testgenome.Random(rand.New(rand.NewPCG(6, 36)), 20_000)
	left, right := reference[:9000], reference[9000:]
	for name, contigs := range map[string][]string{
		"two contigs":       {left, right},
		"a reversed contig": {reverse(right), left},
		"the origin":        {right + left},
		"a deletion":        {left + testgenome.Random(rand.New(rand.NewPCG(7, 36)), 700) + right},
	} {
		c := newCollection(t, [][]string{{reference}, contigs})
		c.contigs = c.contigs[1:]
		options := usualLibrary()
		options.Onto = "g1"
		got := c.align(options, singles(reference[8910:9060], reference[8870:9020]))
		if parts := got[0].Alignments; len(parts) != 2 || !sure(got[0]) || parts[1].Flags&hts.Supplementary == 0 || parts[1].MapQ < 20 {
			t.Errorf("%s: got %s", name, summary(got[0]))
		}
		if len(got[1].Alignments) != 1 || !sure(got[1]) {
			t.Errorf("%s: with 20 bases beyond it, got %s", name, summary(got[1]))
		}
	}
}

func TestOntoKeepsReadsOffSequenceThatIsNotTheirs(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 36))
	left, gene := testgenome.Random(rng, 9000), testgenome.Random(rng, 3000)
	middle, right := testgenome.Random(rng, 9000), testgenome.Random(rng, 9000)
	further, related, accessory := testgenome.Mutate(rng, gene, 90, 0), testgenome.Mutate(rng, gene, 850, 0), testgenome.Random(rng, 3000)
	related = related[:1000] + gene[1000:1050] + related[1050:]
	for name, test := range map[string]struct {
		kin, source string
		placed      bool
	}{
		"an accessory gene":               {left + gene + middle + accessory + right, accessory, false},
		"a further copy":                  {left + gene + middle + further + right, further, false},
		"a further copy at an end":        {left + gene + middle + right + further, further, false},
		"a related gene in its place":     {left + related + middle + right, related, false},
		"a gene that the other has twice": {left + gene + middle + gene + right, gene, true},
		"an allele":                       {left + further + middle + right, further, true},
		"an allele that has moved":        {left + middle + further + right, further, true},
	} {
		for _, got := range onto(t, left+gene+middle+right, test.kin, singles(test.source[950:1100], test.source[200:2800])) {
			if sure(got) != test.placed || test.source == further && !test.placed && len(got.Alignments) > 0 {
				t.Errorf("%s: got %.100s", name, summary(got))
			}
		}
	}
}

func TestOntoFollowsAnElementThatHasMoved(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 36))
	left, element := testgenome.Random(rng, 12_000), testgenome.Random(rng, 1500)
	middle, right := testgenome.Random(rng, 60_000), testgenome.Random(rng, 12_000)
	allele := testgenome.Mutate(rng, element, 20, 0)
	got := onto(t, left+element+middle+right, left+middle+allele+right, singles(allele[600:900]))[0]
	if !sure(got) || summary(got) != "c0:12600:300M" {
		t.Errorf("got %s", summary(got))
	}
}

func TestOntoTellsCopiesApartByTheirNeighbours(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 36))
	left, gene := testgenome.Random(rng, 5000), testgenome.Random(rng, 2000)
	middle, right := testgenome.Random(rng, 5000), testgenome.Random(rng, 5000)
	allele := withBasesChanged(gene, 1020, 1060, 1100)
	got := onto(t, left+gene+middle+gene+right, left+gene+middle+allele+right, singles(allele[1000:1150], gene[300:450]))
	if !sure(got[0]) || summary(got[0]) != "c0:13000:150M" {
		t.Errorf("the allele: got %s", summary(got[0]))
	}
	if len(got[1].Alignments) != 1 || sure(got[1]) {
		t.Errorf("a read of both copies: got %s", summary(got[1]))
	}
}

func TestOntoKeepsTheDoubtOfTheBestPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 36))
	left, gene := testgenome.Random(rng, 5000), testgenome.Random(rng, 2000)
	middle, right := testgenome.Random(rng, 5000), testgenome.Random(rng, 5000)
	allele := withBasesChanged(gene, 1020)
	got := onto(t, left+gene+middle+gene+right, left+allele+middle+allele+right, singles(allele[1000:1150]))[0]
	if len(got.Alignments) != 1 || sure(got) {
		t.Errorf("got %s", summary(got))
	}
}

func TestOntoRefusesWhatItCannotServe(t *testing.T) {
	c := newCollection(t, [][]string{{"ACGTTGCAAC"}})
	for want, change := range map[string]func(*align.Options){
		"no genome named": func(o *align.Options) { o.Onto = "g7" },
		"one hit each":    func(o *align.Options) { o.Onto, o.Report = "g0", 2 },
	} {
		if _, err := align.New(c.index, with(change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
