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

func bwaOptions(change func(*align.Options)) align.Options {
	o := align.DefaultOptions()
	o.BWA = &align.BWA{SeedLength: 19, Unpaired: 17}
	o.MinScore, o.Alternatives = 30, align.AlternativeLimits{Most: 5, MostWithAlt: 200, Whole: true}
	o.Insert = align.InsertModel{Mean: 300, SD: 30, Min: 180, Max: 420}
	if change != nil {
		change(&o)
	}
	return o
}

func (f fixture) bwa(change func(*align.Options), reads []seqio.Read) []align.Result {
	f.Helper()
	aligner, err := align.New(f.index, bwaOptions(change))
	if err != nil {
		f.Fatal(err)
	}
	return aligner.Align(reads)
}

func TestBWAScoresTheBestStretch(t *testing.T) {
	contig := testgenome.Random(rand.New(rand.NewPCG(41, 41)), 1000)
	f, read := newFixture(t, index.BuildOptions{}, contig), contig[100:200]
	for text, want := range map[string]int{
		transvertedAt(read, 99): 99, transvertedAt(read, 1, 98): 96, transvertedAt(read, 50): 95,
		transvertedAt(read[:50]+contig[152:202], 0): 91, read[:50] + "N" + transvertedAt(read, 99)[51:]: 97,
	} {
		if a := f.bwa(nil, singles(text))[0].Alignments[0]; a.Score != want || a.Cigar[0].Type() != hts.CigarMatch {
			t.Errorf("%s: got %+v, want the score %d", text, a, want)
		}
	}
}

func TestBWANamesRivalsThatCannotLowerMapQ(t *testing.T) {
	rng := rand.New(rand.NewPCG(42, 42))
	read := testgenome.Random(rng, 150)
	for _, c := range []struct {
		rival          string
		score, entries int
	}{
		{transvertedAt(read, 20, 50, 80, 110, 135), 125, 1},
		{transvertedAt(read[:70]+read[73:], 20, 100, 130), 123, 1},
		{transvertedAt(read, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100), 100, 0},
	} {
		a := newFixture(t, index.BuildOptions{}, flankedCopies(rng, read, c.rival)...).bwa(nil, singles(read))[0].Alignments[0]
		if a.RivalScore != c.score || len(a.Alternatives) != c.entries {
			t.Errorf("got %+v, want XS %d", a, c.score)
		}
	}
}

func TestBWAPairsAndSecondaries(t *testing.T) {
	rng := rand.New(rand.NewPCG(43, 43))
	contig, elsewhere := testgenome.Random(rng, 5000), testgenome.Random(rng, 1000)
	f := newFixture(t, index.BuildOptions{}, contig, transvertedAt(contig[1200:1300], 30, 60), elsewhere, contig[2000:2040])
	all := func(o *align.Options) { o.Report = align.All }
	long := func(o *align.Options) { o.BWA.SeedLength, o.MinScore = 31, 31 }
	broken := transvertedAt(contig[3200:3300], 24, 49, 74)
	for _, c := range []struct {
		name   string
		change func(*align.Options)
		reads  []seqio.Read
		want   string
	}{
		{"short mates", nil, pairs(contig[100:125], reverse(contig[375:400])), "-c0:375:25M"},
		{"a short single read", nil, singles(contig[100:125]), ""},
		{"all hits of a proper pair", all, pairs(contig[1000:1100], reverse(contig[1200:1300])), "-c0:1200:100M"},
		{"all hits of a single read", all, singles(contig[1200:1300]), "c0:1200:100M c1:0:100M"},
		{"a hit with under half the score", all, singles(contig[2000:2100]), "c0:2000:100M"},
		{"a read without a long seed", long, singles(broken), ""},
		{"a gapped read without a long seed", long, singles(transvertedAt(contig[3200:3250]+contig[3252:3302], 24, 74)), ""},
		{"a mate without a long seed", long, pairs(contig[3000:3100], reverse(broken)), "-c0:3200:100M"},
		{"a mate that is better elsewhere", nil,
			pairs(contig[1000:1100], reverse(transvertedAt(contig[1200:1300], 30, 60))), "-c0:1200:100M"},
		{"the same at a low price", func(o *align.Options) { o.BWA.Unpaired = 5 },
			pairs(contig[1000:1100], reverse(transvertedAt(contig[1200:1300], 30, 60))), "-c1:0:100M"},
	} {
		if got := summary(f.bwa(c.change, c.reads)[len(c.reads)-1]); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	split := f.bwa(nil, pairs(contig[4000:4100], reverse(elsewhere[500:555]+contig[4255:4300])))[1].Alignments
	if len(split) != 2 || split[0].Contig != 2 || split[0].Flags&hts.ProperPair != 0 {
		t.Errorf("a split mate: got %+v", split)
	}
}

func TestBWATellsOfABetterAltHit(t *testing.T) {
	rng := rand.New(rand.NewPCG(44, 44))
	read := testgenome.Random(rng, 100)
	got := newFixture(t, altContigs("c1"), flankedCopies(rng, transvertedAt(read, 50), read)...).bwa(nil, singles(read))[0].Alignments
	if len(got) != 2 || got[0].AltScore != 100 || got[1].AltScore != 0 || len(got[0].Alternatives) != 0 || len(got[1].Alternatives) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestBWAMissesNoHitThatHasItsSeed(t *testing.T) {
	rng := rand.New(rand.NewPCG(45, 45))
	contig := testgenome.Random(rng, 200_000)
	var reads []seqio.Read
	for start := 0; start < 200_000; start += 1000 {
		before := rng.IntN(250)
		part := transvertedAt(contig[start:start+43], 11, 31)
		read := singles(testgenome.Random(rng, before) + part + testgenome.Random(rng, 250-before))[0]
		// With good qualities it looks foreign.
		read.Qual = slices.Repeat([]byte{'I'}, len(read.Seq))
		reads = append(reads, read)
	}
	for i, got := range newFixture(t, index.BuildOptions{}, contig).bwa(nil, reads) {
		if len(got.Alignments) == 0 {
			t.Errorf("%s is unmapped", reads[i].Seq)
		}
	}
}
