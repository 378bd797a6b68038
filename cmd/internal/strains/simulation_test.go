package strains

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// A simulation has a collection of descendants of root, and reads from anything.
type simulation struct {
	*testing.T
	rng     *rand.Rand
	root    string
	index   *index.Index
	panel   *Panel
	options align.Options
	reads   []seqio.Read
}

func newSimulation(t *testing.T) *simulation {
	s := &simulation{T: t, rng: rand.New(rand.NewPCG(1, 2)), options: align.DefaultOptions()}
	s.root, s.options.KeepOrigin = s.random(12_000), true
	return s
}

func (s *simulation) random(length int) string { return testgenome.Random(s.rng, length) }

func (s *simulation) diverged(sequence string, sites int) string {
	return testgenome.Mutate(s.rng, sequence, sites, 0)
}

// collect makes genomes g0, g1 and so on. A space parts the contigs of one.
func (s *simulation) collect(genomes ...string) {
	var sources []index.GenomeSource
	for i, contigs := range genomes {
		sources = append(sources, index.GenomeSource{Name: fmt.Sprint("g", i), Open: func() (seqio.Source, error) {
			return seqio.Source{Name: "genome.fa", Reader: strings.NewReader(testgenome.FASTA(strings.Fields(contigs)...))}, nil
		}})
	}
	x, err := index.BuildCollection(s.Context(), index.BuildOptions{Threads: 1}, sources...)
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { _ = x.Close() })
	s.index, s.panel = x, NewPanel(x)
}

func changed(sequence string, places ...int) string {
	bases := []byte(sequence)
	for _, at := range places {
		bases[at] = "CGTA"[strings.IndexByte("ACGT", bases[at])]
	}
	return string(bases)
}

func masked(sequence string, start, end int) string {
	return sequence[:start] + strings.Repeat("N", end-start) + sequence[end:]
}

// A library adds the reads of one fragment.
type library func(s *simulation, source string)

var libraries = map[string]library{"single": single, "paired": paired, "long": long}

func single(s *simulation, source string) { s.add(s.misread(s.fragment(source, 150)), 0) }

func paired(s *simulation, source string) {
	fragment := s.fragment(source, 300)
	s.add(s.misread(fragment[:100]), 1)
	s.add(s.misread(testgenome.ReverseComplement(fragment)[:100]), 2)
}

func long(s *simulation, source string) {
	s.add(testgenome.Misread(s.rng, s.fragment(source, 1100), 0.01), 0)
}

func (s *simulation) fragment(source string, length int) string {
	fragment := source[s.rng.IntN(len(source)-length+1):][:length]
	if s.rng.IntN(2) == 0 {
		return testgenome.ReverseComplement(fragment)
	}
	return fragment
}

func (s *simulation) misread(read string) string { return s.diverged(read, s.rng.IntN(2)) }

func (s *simulation) add(bases string, mate uint8) {
	s.reads = append(s.reads, seqio.Read{Name: []byte("r"), Seq: []byte(bases), Mate: mate})
}

func (s *simulation) sequence(kind library, source string, fragments int) {
	for range fragments {
		kind(s, source)
	}
}

// batches aligns and observes the reads, a few at a time.
func (s *simulation) batches() (batches []*Batch) {
	aligner, err := align.New(s.index, s.options)
	if err != nil {
		s.Fatal(err)
	}
	observer := s.panel.NewObserver()
	for reads := range slices.Chunk(s.reads, 200) {
		batch := new(Batch)
		observer.Observe(batch, reads, aligner.Align(reads))
		batches = append(batches, batch)
	}
	return batches
}

func (s *simulation) estimates() []Estimate {
	pileup := s.panel.NewPileup()
	for _, batch := range s.batches() {
		pileup.Add(batch)
	}
	return s.panel.Estimates(pileup)
}

// wantShares allows a share to be off by 0.025, unless it is 0.
func (s *simulation) wantShares(want ...float64) []Estimate {
	s.Helper()
	got := s.estimates()
	if !slices.EqualFunc(got, want, func(e Estimate, share float64) bool { return math.Abs(e.Share-share) <= min(share, 0.025) }) {
		s.Errorf("estimates %v, want shares %v", got, want)
	}
	return got
}

func withEachLibrary(t *testing.T, test func(s *simulation, kind library)) {
	for name, kind := range libraries {
		t.Run(name, func(t *testing.T) { test(newSimulation(t), kind) })
	}
}
