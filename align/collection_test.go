package align_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// A collection is a fixture of several genomes.
type collection struct {
	fixture
	genomes  [][]string
	genomeOf []int
}

func newCollection(t *testing.T, genomes [][]string) collection {
	t.Helper()
	var sources []index.GenomeSource
	for i, contigs := range genomes {
		sources = append(sources, index.GenomeSource{Name: fmt.Sprint("g", i), Open: func() (seqio.Source, error) {
			return seqio.Source{Name: "genome.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}, nil
		}})
	}
	x, err := index.BuildCollection(t.Context(), index.BuildOptions{}, sources...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	contigs, genomeOf := testgenome.Flatten(genomes)
	return collection{fixture{t, contigs, x}, genomes, genomeOf}
}

// holders returns the genomes that have the fewest errors among some places.
func (c collection) holders(errors map[testgenome.Place]int) []int {
	genomes, fewest := map[int]bool{}, 0
	if len(errors) > 0 {
		fewest = slices.Min(slices.Collect(maps.Values(errors)))
	}
	for place, count := range errors {
		if count == fewest {
			genomes[c.genomeOf[place.Contig]] = true
		}
	}
	return slices.Sorted(maps.Keys(genomes))
}

// bestHolders returns the genomes in which a read scores best, by brute force.
func (c collection) bestHolders(read string, options align.Options) []int {
	losses := map[testgenome.Place]int{}
	for contig := range c.contigs {
		losses[testgenome.Place{Contig: contig}] = -bestNet(c.contigs[contig:contig+1], read, options)
	}
	return c.holders(losses)
}

func TestACollectionGivesThePlainIndexsHits(t *testing.T) {
	for seed := range 12 {
		rng, k := rand.New(rand.NewPCG(uint64(seed), 30)), []int{0, 1, 2, 3, 5, 9}[seed/2]
		c := newCollection(t, testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 3000), ""), 12))
		plain := newFixture(t, index.BuildOptions{}, c.contigs...)
		options := everyHit([]align.Mode{align.Mismatches, align.Edits}[seed%2], k)
		reads := noisyReads(rng, c.contigs, 80, 8+4*k, 400, k+1, true)
		want := plain.align(options, singles(reads...))
		options.Report = 1
		best := c.align(options, singles(reads...))
		options.Report = align.All
		for i, got := range c.align(options, singles(reads...)) {
			hits := editsByPlace(t, got)
			if !maps.Equal(hits, editsByPlace(t, want[i])) {
				t.Fatalf("seed %d, read %s: got %d hits, want %d", seed, reads[i], len(hits), len(want[i].Alignments))
			}
			holders := c.holders(hits)
			if !slices.Equal(slices.Collect(best[i].Genomes.All()), holders) ||
				len(hits) > 0 && c.genomeOf[best[i].Alignments[0].Contig] != holders[0] {
				t.Fatalf("seed %d, read %s: %s is held by %b, want %v", seed, reads[i], summary(best[i]), best[i].Genomes, holders)
			}
		}
	}
}

func TestHoldersEqualBruteForce(t *testing.T) {
	options, checked := align.DefaultOptions(), 0
	for seed := range uint64(3) {
		rng := rand.New(rand.NewPCG(seed, 31))
		twice := testgenome.Random(rng, 200)
		c := newCollection(t, testgenome.Strains(rng, testgenome.Random(rng, 900)+twice+testgenome.Random(rng, 700)+twice, 16))
		reads := noisyReads(rng, c.contigs, 40, 50, 120, 3, true)
		for i, result := range c.align(options, singles(reads...)) {
			if !result.Proved || netOf(result.Alignments[0], options.Scoring) == result.Bound { // then an unseen one may tie
				continue
			}
			primary, want := result.Alignments[0], c.bestHolders(reads[i], options)
			checked++
			if !slices.Equal(slices.Collect(result.Genomes.All()), want) || c.genomeOf[primary.Contig] != want[0] {
				t.Errorf("read %s: %s is held by %b, want %v", reads[i], summary(result), result.Genomes, want)
			}
			alone := newFixture(t, index.BuildOptions{}, c.genomes[want[0]]...).align(options, singles(reads[i]))[0].Alignments[0]
			if (alone.MapQ == 0) != (primary.MapQ == 0) || alone.MapQ == 60 && primary.MapQ < 30 {
				t.Errorf("read %s has MAPQ %d, and %d on its genome alone", reads[i], primary.MapQ, alone.MapQ)
			}
		}
	}
	if checked < 50 {
		t.Errorf("only %d reads were checked", checked)
	}
}

func TestAPairsHoldersEqualBruteForce(t *testing.T) {
	const length = 70
	rng := rand.New(rand.NewPCG(1, 32))
	repeat := testgenome.Random(rng, 500)
	c := newCollection(t, testgenome.Strains(rng, testgenome.Random(rng, 3000)+withCopies(rng, repeat, 5), 70))
	var mates []string
	for len(mates) < 200 {
		if contig := c.contigs[rng.IntN(len(c.contigs))]; len(contig) > 400 && !strings.Contains(contig, "N") {
			mates = append(mates, matesOf(contig[rng.IntN(len(contig)-400):][:400], length)...)
		}
	}
	exact := with(func(o *align.Options) { o.Mode, o.MaxInsert = align.Mismatches, 600 })
	for _, options := range []align.Options{usualLibrary(), exact} {
		results := c.align(options, pairs(mates...))
		for i := 0; i < len(mates); i += 2 {
			together, seconds := map[testgenome.Place]int{}, testgenome.Ungapped(c.contigs, mates[i+1], 0, testgenome.ReadMatches)
			for a := range testgenome.Ungapped(c.contigs, mates[i], 0, testgenome.ReadMatches) {
				for insert := max(options.Insert.Min, 1); insert <= 600; insert++ {
					b := testgenome.Place{Contig: a.Contig, Reverse: !a.Reverse, End: a.End + insert - length}
					if a.Reverse {
						b.End = a.End - insert + length
					}
					if _, ok := seconds[b]; ok {
						together[a] = 0
					}
				}
			}
			want, a, b := c.holders(together), results[i].Alignments[0], results[i+1].Alignments[0]
			if !slices.Equal(slices.Collect(results[i].Genomes.All()), want) || !slices.Equal(results[i].Genomes, results[i+1].Genomes) ||
				a.Flags&hts.ProperPair == 0 || a.Contig != b.Contig || c.genomeOf[a.Contig] != want[0] {
				t.Fatalf("mode %d, pair %d: %s and %s are held by %b, want %v", options.Mode,
					i/2, summary(results[i]), summary(results[i+1]), results[i].Genomes, want)
			}
		}
	}
}

func TestACollectionKeepsTheShapesOfReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 33))
	a, plasmid := testgenome.Random(rng, 6000), testgenome.Random(rng, 800)
	a, plasmid = a[:1999]+"AC"+strings.Repeat("G", 59)+"T"+a[2061:], plasmid[:99]+"TT"+plasmid[101:]
	c := newCollection(t, [][]string{{testgenome.Mutate(rng, a, 200, 0)}, {a}, {a}, {reverse(a), plasmid}})
	noisy := []byte(reverse(a[4300:4400]))
	for i := 9; i < len(noisy); i += 10 { // no seed survives this
		noisy[i] = 'N'
	}
	for name, want := range map[string]struct {
		reads   []seqio.Read
		summary string
		holders int
	}{
		"a long deletion":          {singles(a[1920:2000] + a[2061:2141]), "c1:1920:80M61D80M", 3},
		"a part in another genome": {singles(a[1900:2000] + plasmid[100:160]), "c0:1900:100M60S c4:100:100S60M", 4},
		"a rescued mate":           {pairs(a[4000:4100], string(noisy)), "-c1:4300:100M", 3},
	} {
		results := c.align(usualLibrary(), want.reads)
		if got := results[len(results)-1]; summary(got) != want.summary || got.Genomes.Len() != want.holders {
			t.Errorf("%s: got %q, held by %b", name, summary(got), got.Genomes)
		}
	}
	if all := c.align(everyHit(align.Local, 0), singles(a[100:200]))[0]; len(all.Alignments) != 4 || all.Alignments[0].MapQ < 50 {
		t.Errorf("every hit: got %s", summary(all))
	}
}

func TestResultsOnACollectionDependOnlyOnTheRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 34))
	c := newCollection(t, testgenome.Strains(rng, strings.Join(testgenome.Awkward(rng, 20_000), ""), 20))
	reads := append(pairs(fragments(rng, c.contigs, 200)...), singles(noisyReads(rng, c.contigs, 200, 15, 500, 6, true)...)...)
	for _, options := range []align.Options{usualLibrary(), everyHit(align.EndToEnd, 0),
		with(func(o *align.Options) { o.Mode, o.MaxErrors = align.Edits, 3 })} {
		var alone []align.Result
		for batch := range slices.Chunk(reads, 6) {
			alone = append(alone, c.align(options, batch)...)
		}
		sameResults(t, "small batches", alone, c.align(options, reads))
	}
}
