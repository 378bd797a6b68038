package align_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func TestOnlyAReadThatPassesItsFragmentTellsOfTheAdapter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 150))
	f := newFixture(t, index.BuildOptions{}, testgenome.Random(rng, 5000))
	contig, other := f.contigs[0], testgenome.Random(rng, 40)
	for name, c := range map[string]struct {
		adapter  string
		template []seqio.Read
		want     align.Sign
	}{
		"its own":                 {"auto", singles(contig[:60] + truSeq[0]), align.Fits},
		"another kit's":           {"auto", singles(reverse(contig[:60]) + nextera[0]), align.Misfits},
		"none is clipped":         {"none", singles(contig[:60] + nextera[0]), align.Silent},
		"a chimera":               {"auto", singles(contig[:60] + other), align.Silent},
		"unmapped":                {"small-rna", singles(other[:20] + nextera[0]), align.Misfits},
		"any after an overlap":    {"auto", pairs(rawMates(contig[100:160], [2]string{other, other}, 100)...), align.Misfits},
		"mates at a breakpoint":   {"auto", pairs(contig[100:160]+other, reverse(contig[100:160]+other)), align.Silent},
		"clipped before its mate": {"auto", pairs(contig[100:160]+other, reverse(contig[300:400])), align.Silent},
	} {
		library := libraryOf(t, "adapter="+c.adapter)
		learner, err := align.NewLearner(f.index, align.DefaultOptions(), library)
		if err != nil {
			t.Fatal(err)
		}
		results := f.align(with(func(o *align.Options) { o.Adapters = library.Adapters }), c.template)
		if got := learner.AdapterSignOf(&library, c.template, results); got != c.want {
			t.Errorf("%s: want the sign %d, got %d", name, c.want, got)
		}
	}
}
