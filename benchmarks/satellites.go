package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/internal/testgenome"
)

const (
	alphaArrays   = 6
	hsatArrays    = 3
	monomerLength = 171
	hsatUnit      = "ATTCC"
)

// satellites stand for the centromeres that GRCh37 lacks, in arrays of about arrayLength bases.
func satellites(arrayLength int) recipe {
	return func(_ store, dir string) error {
		rng := rand.New(rand.NewPCG(6, 7))
		consensus := testgenome.Random(rng, monomerLength)
		return create(filepath.Join(dir, "ref.fa"), func(w *bufio.Writer) {
			write := func(kind string, number int, repeat string) {
				copies := descend(rng, repeat, arrayLength/len(repeat))
				writeContigs(w, contig{fmt.Sprint(kind, number+1), []byte(strings.Join(copies, ""))})
			}
			for number := range alphaArrays {
				write("alpha", number, alphaRepeat(rng, consensus))
			}
			for number := range hsatArrays {
				write("hsat", number, hsatRepeat(rng))
			}
		})
	}
}

// alphaRepeat is a higher-order repeat of 5 to 16 monomers, which are 20 to 30% apart.
func alphaRepeat(rng *rand.Rand, consensus string) string {
	monomers := make([]string, 5+rng.IntN(12))
	for i := range monomers {
		monomers[i] = testgenome.Mutate(rng, consensus, 21+rng.IntN(12), 0)
	}
	return strings.Join(monomers, "")
}

// hsatRepeat nests three periods: 5 bases, 50 to 100, and 500 to 3,000.
func hsatRepeat(rng *rand.Rand) string {
	block := diverge(rng, strings.Repeat(hsatUnit, 10+rng.IntN(11)), 0.1, 0)
	return diverge(rng, strings.Repeat(block, 10+rng.IntN(21)), 0.06, 0)
}

// descend gives the leaves of a random tree, in order, so that neighbours are the closest kin.
// Few branches mutate: of 1,000 copies two are about 1% apart, yet neighbours are often identical.
func descend(rng *rand.Rand, ancestor string, copies int) []string {
	if rng.IntN(5) == 0 {
		ancestor = diverge(rng, ancestor, 0.0025, 0)
	}
	if copies <= 1 {
		return []string{ancestor}
	}
	left := 1 + rng.IntN(copies-1)
	return append(descend(rng, ancestor, left), descend(rng, ancestor, copies-left)...)
}

// diverge makes substitutions and one-base gaps, at so many a base.
func diverge(rng *rand.Rand, bases string, substitutions, gaps float64) string {
	count := func(rate float64) (n int) {
		for range len(bases) {
			if rng.Float64() < rate {
				n++
			}
		}
		return n
	}
	return testgenome.Mutate(rng, bases, count(substitutions), count(gaps))
}

// withSatellites appends the satellites to another reference.
func withSatellites(folder string) recipe {
	return func(s store, dir string) error {
		genome, err := s.file(folder + "/ref.fa")
		if err != nil {
			return err
		}
		arrays, err := s.file("satellites/ref.fa")
		if err != nil {
			return err
		}
		return shell(dir, `cat "$@" > ref.fa`, genome, arrays)
	}
}
