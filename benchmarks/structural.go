package main

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// These recipes make a genome with structural variants, and its reads.

var structuralKinds = []string{"DEL", "INS", "DUP", "INV"}

// A structuralVariant starts after so many bases of the reference.
type structuralVariant struct {
	kind          string
	start, length int
}

// rearrangedGenome has 60 variants of each kind, evenly spread, with lengths from 50 to 20,000 that are uniform on a logarithmic scale.
// Half the insertions are new sequence, and half are copies from elsewhere. Duplications are in tandem.
func rearrangedGenome(s store, dir string) error {
	const count, shortest, longest = 240, 50, 20_000
	from, err := newSampler(s, "hs10m", 6)
	if err != nil {
		return err
	}
	reference := string(from.contigs[0].bases)
	var genome, truth strings.Builder
	done, spacing := 0, len(reference)/(count+1)
	for i := range count {
		length := int(shortest * math.Pow(longest/shortest, from.Float64()))
		v := structuralVariant{structuralKinds[i%len(structuralKinds)], (i+1)*spacing - length/2, length}
		fmt.Fprintf(&truth, "%s\t%d\t%d\n", v.kind, v.start, v.length)
		genome.WriteString(reference[done:v.start])
		done = v.start
		switch stretch := reference[v.start:][:length]; {
		case v.kind == "DEL":
			done += length
		case v.kind == "INV":
			genome.WriteString(testgenome.ReverseComplement(stretch))
			done += length
		case v.kind == "DUP":
			genome.WriteString(stretch)
		case from.IntN(2) == 0:
			genome.WriteString(testgenome.Random(from.Rand, length))
		default:
			copied, _ := from.draw(length)
			genome.WriteString(from.eitherStrand(copied))
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "truth.tsv"), []byte(truth.String()), 0o644); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "ref.fa"), []byte(testgenome.FASTA(genome.String()+reference[done:])), 0o644)
}

// nanoporeReads have 2 to 28 kb, and errors at some rate.
func nanoporeReads(genome string, count int, rate float64) recipe {
	return func(s store, dir string) error {
		from, err := newSampler(s, genome, uint64(1000*rate))
		if err != nil {
			return err
		}
		return create(filepath.Join(dir, "1.fq"), func(w *bufio.Writer) {
			for number := range count {
				bases, origin := from.draw(2000 + from.IntN(26_000))
				writeRead(w, origin, 0, 0, number, from.eitherStrand(testgenome.Misread(from.Rand, bases, rate)))
			}
		})
	}
}
