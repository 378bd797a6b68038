package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// These recipes make what dwgsim cannot. Their reads are named as its are.

// A sampler draws stretches without N from a reference.
type sampler struct {
	*rand.Rand
	contigs []contig
}

func newSampler(s store, reference string, seed uint64) (sampler, error) {
	contigs, err := s.contigs(reference)
	return sampler{rand.New(rand.NewPCG(seed, 7)), contigs}, err
}

// draw returns some bases, and the part of a read's name that says where they start.
func (s sampler) draw(length int) (bases, origin string) {
	c, start := s.locate(length)
	return string(c.bases[start : start+length]), fmt.Sprintf("%s_%d_0", c.name, start+1)
}

// locate chooses the contig and the 0-based start of a stretch.
func (s sampler) locate(length int) (contig, int) {
	for {
		c := s.contigs[s.IntN(len(s.contigs))]
		if start := s.IntN(len(c.bases) - length); !bytes.ContainsRune(c.bases[start:start+length], 'N') {
			return c, start
		}
	}
}

func (s sampler) eitherStrand(bases string) string {
	if s.IntN(2) == 0 {
		return testgenome.ReverseComplement(bases)
	}
	return bases
}

func writeRead(w io.Writer, origin string, foreign, variants, number int, bases string) {
	_, _ = fmt.Fprintf(w, "@%s_0_0_%d_0_0:%d:0_0:0:0_%d\n%s\n+\n%s\n", origin, foreign, variants, number, bases, strings.Repeat("?", len(bases)))
}

// hifiReads have 0.4% errors, most of them gaps, and one in ten lacks up to 1,000 bases.
func hifiReads(s store, dir string) error {
	from, err := newSampler(s, "hs133", 1)
	if err != nil {
		return err
	}
	return create(filepath.Join(dir, "1.fq"), func(w *bufio.Writer) {
		for number := range 3000 {
			bases, origin := from.draw(10_000 + from.IntN(15_000))
			if at := 3000 + from.IntN(len(bases)-7000); number%10 == 0 {
				bases = bases[:at] + bases[at+50+from.IntN(950):]
			}
			writeRead(w, origin, 0, 0, number, from.eitherStrand(testgenome.Mutate(from.Rand, bases, len(bases)/700, len(bases)/400)))
		}
	})
}

// ancientReads have 30 to 80 bases, 0.2% errors and the damage of a double-stranded library.
// Three in ten are from E. coli, and half the others have the other allele of a SNP.
func ancientReads(s store, dir string) error {
	human, err := newSampler(s, "hs133", 2)
	if err != nil {
		return err
	}
	microbe, err := newSampler(s, "ecoli", 3)
	if err != nil {
		return err
	}
	return create(filepath.Join(dir, "1.fq"), func(w *bufio.Writer) {
		for number := range 20_000 {
			from, foreign, variants := human, 0, number%2
			if number%20 < 6 {
				from, foreign, variants = microbe, 1, 0
			}
			bases, origin := from.draw(30 + from.IntN(51))
			read := []byte(from.eitherStrand(testgenome.Mutate(from.Rand, bases, variants, 0)))
			damaged := func(distance int) bool { return from.Float64() < 0.01+0.3*math.Pow(0.7, float64(distance)) }
			for i, base := range read {
				switch {
				case from.Float64() < 0.002:
					read[i] = testgenome.Mutate(from.Rand, string(base), 1, 0)[0]
				case base == 'C' && damaged(i):
					read[i] = 'T'
				case base == 'G' && damaged(len(read)-1-i):
					read[i] = 'A'
				}
			}
			writeRead(w, origin, foreign, variants, number, string(read))
		}
	})
}

// convertedReads are the first of pe150, as a directional library: 75% of CpG stay, and 1% of other C.
func convertedReads(s store, dir string) error {
	pairs, err := s.file("pe150")
	if err != nil {
		return err
	}
	rng := rand.New(rand.NewPCG(4, 7))
	first := func(bases []byte) { copy(bases, convert(rng, string(bases))) }
	second := func(bases []byte) {
		copy(bases, testgenome.ReverseComplement(convert(rng, testgenome.ReverseComplement(string(bases)))))
	}
	return errors.Join(
		editReads(filepath.Join(pairs, "1.fq"), filepath.Join(dir, "1.fq"), 100_000, first),
		editReads(filepath.Join(pairs, "2.fq"), filepath.Join(dir, "2.fq"), 100_000, second))
}

func convert(rng *rand.Rand, read string) string {
	bases := []byte(read)
	for i, base := range bases {
		stays := 0.01
		if strings.HasPrefix(read[i:], "CG") {
			stays = 0.75
		}
		if base == 'C' && rng.Float64() >= stays {
			bases[i] = 'T'
		}
	}
	return string(bases)
}

// strains descend from E. coli over a random tree, with 400 substitutions and 20 gaps in each generation.
func strains(s store, dir string) error {
	from, err := newSampler(s, "ecoli", 5)
	if err != nil {
		return err
	}
	genomes := []string{string(from.contigs[0].bases)}
	return create(filepath.Join(dir, "ref.fa"), func(w *bufio.Writer) {
		for number := range 100 {
			genomes = append(genomes, testgenome.Mutate(from.Rand, genomes[from.IntN(len(genomes))], 400, 20))
			_, _ = fmt.Fprintf(w, ">s%d\n%s\n", number, genomes[number+1])
		}
	})
}
