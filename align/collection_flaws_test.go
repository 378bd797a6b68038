package align_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func withTransition(sequence string, at int) string {
	return sequence[:at] + strings.NewReplacer("A", "G", "G", "A", "C", "T", "T", "C").Replace(sequence[at:at+1]) + sequence[at+1:]
}

// The genomes and the reads draw their differences from the same few sites, so that a genome often mends a flaw and adds another.
func TestNoGenomeThatMendsAFlawIsPutOff(t *testing.T) {
	scorings := []align.Scoring{
		align.DefaultOptions().Scoring,
		{Match: 1, Mismatch: 8, GapOpen: 12, GapExtend: 2, Clip: 2},
		{Match: 1, Mismatch: 9, GapOpen: 2, GapExtend: 1, Clip: 20},
	}
	checked := 0
	for seed := range 6 {
		rng := rand.New(rand.NewPCG(uint64(seed), 33))
		root := testgenome.Random(rng, 260)
		sites := rng.Perm(160)[:10]
		vary := func(most int) string {
			text := root
			for _, site := range rng.Perm(len(sites))[:rng.IntN(most+1)] {
				at := 50 + sites[site]
				switch kind := rng.IntN(8); {
				case kind == 0 && seed%2 == 1:
					text = text[:at] + "N" + text[at+1:]
				case kind == 1:
					text = withTransition(text, at)
				default:
					text = withBasesChanged(text, at)
				}
			}
			return text
		}
		genomes := [][]string{{root}}
		for range 12 {
			genomes = append(genomes, []string{vary(3)})
		}
		var reads []string
		for range 40 {
			reads = append(reads, testgenome.Mutate(rng, vary(2)[45+rng.IntN(20):][:150], rng.IntN(3), rng.IntN(10)/9))
		}
		c, options := newCollection(t, genomes), with(func(o *align.Options) { o.Scoring = scorings[seed%len(scorings)] })
		for i, result := range c.align(options, singles(reads...)) {
			if !result.Proved || netOf(result.Alignments[0], options.Scoring) == result.Bound {
				continue
			}
			checked++
			if got, want := slices.Collect(result.Genomes.All()), c.bestHolders(reads[i], options); !slices.Equal(got, want) {
				t.Errorf("seed %d, read %d: %s is held by %v, want %v", seed, i, summary(result), got, want)
			}
		}
	}
	if checked < 75 {
		t.Errorf("only %d reads were checked", checked)
	}
}

// Each read's flaws lie far from the end at which its seeds are cut, so that no seed leads to the genome that mends them.
func TestCornersOfMendedFlaws(t *testing.T) {
	usual, freeClips := align.DefaultOptions().Scoring, align.Scoring{Match: 1, Mismatch: 4, GapOpen: 6, GapExtend: 1}
	cheapGaps := align.Scoring{Match: 1, Mismatch: 9, GapOpen: 2, GapExtend: 1, Clip: 20}
	for seed := range uint64(4) {
		root := testgenome.Random(rand.New(rand.NewPCG(seed, 34)), 500)
		oneFlaw := withBasesChanged(root, 130)
		for name, test := range map[string]struct {
			other, read string
			scoring     align.Scoring
		}{
			"two flaws mended, one added":  {withBasesChanged(root, 105, 130, 160), withBasesChanged(root, 105, 130), usual},
			"a third base on a flaw":       {withTransition(root, 130), oneFlaw, usual},
			"a flaw moved within a probe":  {withBasesChanged(root, 130, 134), oneFlaw, usual},
			"an N on a flaw and one ahead": {root[:130] + "N" + root[131:170] + "N" + root[171:], oneFlaw, usual},
			"a variant under a clip":       {withBasesChanged(root, 100), withBasesChanged(root, 101), freeClips},
			"two gaps for a flaw":          {root[:130] + root[131:170] + "A" + root[170:], oneFlaw, cheapGaps},
		} {
			for _, turn := range []func(string) string{strings.Clone, reverse} {
				c, read := newCollection(t, [][]string{{turn(root)}, {turn(test.other)}}), test.read[100:400]
				options := with(func(o *align.Options) { o.Scoring = test.scoring })
				got := slices.Collect(c.align(options, singles(read))[0].Genomes.All())
				if want := c.bestHolders(read, options); !slices.Equal(got, want) || !slices.Contains(want, 1) {
					t.Errorf("%s: held by %v, and by %v by brute force", name, got, want)
				}
			}
		}
	}
}

func TestVariantsThatCannotWinAreNotCompared(t *testing.T) {
	root := testgenome.Random(rand.New(rand.NewPCG(2, 34)), 400)
	genomes := [][]string{{root}}
	for at := 140; at < 200; at += 3 {
		genomes = append(genomes, []string{withBasesChanged(root, at)})
	}
	trace := newCollection(t, genomes).trace(align.DefaultOptions(), singles(withBasesChanged(root, 110, 240)[100:250]))
	if compared := strings.Count(trace, "candidate"); compared != 1 {
		t.Errorf("%d places were compared:\n%s", compared, trace)
	}
}

func TestASeedWithARowOfItsOwnIsLocated(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 34))
	read := testgenome.Random(rng, 150)
	// Each of the two first seeds has two rows, of which the read's own place is one.
	contigs := flankedCopies(rng, read, withBasesChanged(read, 100), withBasesChanged(read, 135))
	c := newCollection(t, [][]string{{strings.Join(contigs, "")}})
	if got := c.align(with(func(o *align.Options) { o.Report = align.All }), singles(read))[0]; len(got.Alignments) != 3 {
		t.Errorf("got %s", summary(got))
	}
}
