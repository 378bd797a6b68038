package align_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func withQuality(reads []seqio.Read, letter byte) []seqio.Read {
	for i := range reads {
		reads[i].Qual = bytes.Repeat([]byte{letter}, len(reads[i].Seq))
	}
	return reads
}

func TestAForeignReadKeepsAnExactMatchOfTheMinimumScore(t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 21))
	contig := testgenome.Random(rng, 50_000)
	var reads []string
	for before := range 221 {
		reads = append(reads, testgenome.Random(rng, before)+contig[100*before+500:][:30]+testgenome.Random(rng, 220-before))
	}
	for i, result := range newFixture(t, index.BuildOptions{}, contig).align(align.DefaultOptions(), withQuality(singles(reads...), 'I')) {
		if len(result.Alignments) != 1 || result.Alignments[0].Score < 30 {
			t.Errorf("30 bases after %d: got %q", i, summary(result))
		}
	}
}

func TestAReadOfPoorQualityNeedsAShorterCleanStretch(t *testing.T) {
	rng := rand.New(rand.NewPCG(22, 22))
	contig := testgenome.Random(rng, 50_000)
	f := newFixture(t, index.BuildOptions{}, contig)
	for _, c := range []struct {
		quality byte
		stretch int
	}{{'+', 15}, {'I', 19}} {
		var reads []string
		for i := range 100 {
			// Only one stretch between the errors holds a seed.
			read, clean := []byte(contig[400*i:][:150]), 20+i
			for at := range read {
				if at < clean && (clean-at)%9 == 1 || at >= clean+c.stretch && (at-clean-c.stretch)%9 == 0 {
					read[at] = testgenome.Mutate(rng, string(read[at]), 1, 0)[0]
				}
			}
			reads = append(reads, string(read))
		}
		for i, result := range f.align(align.DefaultOptions(), withQuality(singles(reads...), c.quality)) {
			if len(result.Alignments) == 0 {
				t.Errorf("quality %c: read %d is unmapped", c.quality, i)
			}
		}
	}
}

func TestOverlappingMatesDoNotVouchForOneChanceMatch(t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 23))
	contig := testgenome.Random(rng, 50_000)
	var mates []string
	for i := range 50 {
		fragment := testgenome.Random(rng, 70) + contig[900*i+100:][:21] + testgenome.Random(rng, 70)
		mates = append(mates, fragment[:126], reverse(fragment[len(fragment)-126:]))
	}
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 160, SD: 60, Max: 500, Min: 1} })
	for i, result := range newFixture(t, index.BuildOptions{}, contig).align(options, withQuality(pairs(mates...), '+')) {
		if len(result.Alignments) > 0 && result.Alignments[0].Score < 30 {
			t.Errorf("mate %d: got %q", i, summary(result))
		}
	}
}

func TestAReadWithNoRareSeedIsNotTakenForForeign(t *testing.T) {
	rng := rand.New(rand.NewPCG(24, 24))
	unit := testgenome.Random(rng, 200)
	var contig strings.Builder
	for range 1500 {
		contig.WriteString(unit + testgenome.Random(rng, 30))
	}
	var reads []string
	for _, length := range []int{36, 51, 63, 75, 150} {
		reads = append(reads, unit[:length], testgenome.Mutate(rng, unit[:length], length/25, 0))
	}
	for i, result := range newFixture(t, index.BuildOptions{}, contig.String()).align(align.DefaultOptions(), withQuality(singles(reads...), 'I')) {
		if len(result.Alignments) == 0 || result.Alignments[0].MapQ > 0 {
			t.Errorf("%s: got %q", reads[i], summary(result))
		}
	}
}

func TestAChimeraKeepsItsPartInASatellite(t *testing.T) {
	rng := rand.New(rand.NewPCG(25, 25))
	unit, unique := testgenome.Random(rng, 600), testgenome.Random(rng, 20_000)
	var array strings.Builder
	for range 300 {
		array.WriteString(testgenome.Mutate(rng, unit, 6, 0))
	}
	var reads []string
	for i := range 100 {
		reads = append(reads, array.String()[1700*i:][:100]+unique[150*i:][:50])
	}
	for i, result := range newFixture(t, index.BuildOptions{}, array.String(), unique).align(align.DefaultOptions(), withQuality(singles(reads...), 'I')) {
		if len(result.Alignments) != 2 {
			t.Errorf("read %d: got %q", i, summary(result))
		}
	}
}
