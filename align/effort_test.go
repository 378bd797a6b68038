package align_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// These rules are there to save work, so the trace is what shows them.

func (f fixture) trace(options align.Options, template []seqio.Read) string {
	f.Helper()
	aligner, err := align.New(f.index, options)
	if err != nil {
		f.Fatal(err)
	}
	return aligner.Trace(withQuality(template, 'I'))
}

func TestWorkThatCanSettleNothingIsLeftOut(t *testing.T) {
	rng := rand.New(rand.NewPCG(26, 26))
	unit, unique := testgenome.Random(rng, 500), testgenome.Random(rng, 5000)
	f := newFixture(t, index.BuildOptions{}, strings.Repeat(unit, 1000), unique)
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 350, SD: 30, Max: 470, Min: 230} })
	if trace := f.trace(options, singles(unit[:15])); strings.Contains(trace, "stage frequent") {
		t.Errorf("a read too short to be reported is searched on:\n%s", trace)
	}
	trace := f.trace(options, singles(unit[:150]))
	if !strings.Contains(trace, "stage families") || strings.Contains(trace, "stage more frequent") {
		t.Errorf("a read with a thousand counted copies is searched on:\n%s", trace)
	}
	if windows := strings.Count(f.trace(options, pairs(unit[:150], reverse(unit[200:350]))), "sought beside"); windows > 16 {
		t.Errorf("mates that tie already are sought in %d windows", windows)
	}
}

func TestAWindowSkipsDiagonalsThatCannotMeetItsDemand(t *testing.T) {
	rng := rand.New(rand.NewPCG(27, 27))
	first, second := testgenome.Random(rng, 150), testgenome.Random(rng, 150)
	spacer := testgenome.Random(rng, 50)
	// Beside the first mate's poorest copy, which is tried once the pair is known, lies a third of the second mate.
	scrap := []byte(testgenome.Random(rng, 150))
	for at := 0; at < 96; at += 16 {
		copy(scrap[at:], second[at:at+8])
	}
	for at := 8; at < 96; at += 16 {
		scrap[at] = testgenome.Mutate(rng, second[at:at+1], 1, 0)[0]
	}
	contigs := []string{first + spacer + second, first + spacer, testgenome.Mutate(rng, first, 1, 0) + spacer + string(scrap)}
	for range 300 { // so that the second mate has no rare seed
		contigs = append(contigs, second+testgenome.Random(rng, 20))
	}
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 350, SD: 30, Max: 470, Min: 230} })
	trace := newFixture(t, index.BuildOptions{}, contigs...).trace(options, pairs(first, reverse(second)))
	if !strings.Contains(trace, "mate 2 sought beside its mate, from c2") || strings.Contains(trace, "mate 2 candidate c2") {
		t.Error(trace)
	}
}
