package main

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// adapter is TruSeq's, and the G that a two-colour sequencer reads past its end.
var adapter = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + strings.Repeat("G", 250)

// A simulation is a run of dwgsim, which writes each read's origin in its name.
type simulation struct {
	reference, options string
	// adapterShare of the reads turn into adapter somewhere after their first third.
	adapterShare float64
}

func (sim simulation) fill(s store, dir string) error {
	reference, err := s.file(sim.reference + "/ref.fa")
	if err != nil {
		return err
	}
	dwgsim, err := findProgram("dwgsim")
	if err != nil {
		if dwgsim, err = s.unpack(packagedFile{"dwgsim", "bin/dwgsim"}); err != nil {
			return err
		}
	}
	err = shell(dir, `"$1" `+sim.options+` -o 1 "$2" sim
		for mate in 1 2; do gzip -dc sim.bwa.read$mate.fastq.gz > $mate.fq; done
		mv sim.mutations.vcf variants.vcf
		rm sim.*`, dwgsim, reference)
	if err != nil || sim.adapterShare == 0 {
		return err
	}
	rng := rand.New(rand.NewPCG(2, 2))
	for _, name := range []string{"1.fq", "2.fq"} {
		if err := addAdapters(filepath.Join(dir, name), sim.adapterShare, rng); err != nil {
			return err
		}
	}
	return nil
}

func addAdapters(path string, share float64, rng *rand.Rand) error {
	fastq, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := bytes.Split(fastq, []byte("\n"))
	for i := 1; i < len(lines); i += 4 {
		if bases := lines[i]; rng.Float64() < share {
			kept := len(bases) / 3
			copy(bases[kept+rng.IntN(len(bases)-kept):], adapter)
		}
	}
	return os.WriteFile(path, fastq, 0o644)
}

// beeReads deals the interleaved pairs into two files. Their names end in .1
// and .2, which not every aligner takes for mates.
func beeReads(s store, dir string) error {
	path, err := s.unpack(packagedFile{"gasic-examples", "share/doc/gasic/examples/reads/SRR059298_subset.fastq.gz"})
	if err != nil {
		return err
	}
	return shell(dir, `gzip -dc "$1" | awk '
		NR % 4 == 1 { file = (NR % 8 == 1 ? "1.fq" : "2.fq"); $0 = substr($1, 1, length($1) - 2) }
		NR % 4 == 3 { $0 = "+" }
		{ print > file }'`, path)
}
