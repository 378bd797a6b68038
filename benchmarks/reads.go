package main

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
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
		dwgsim, err = s.unpack(packagedFile{"dwgsim", "bin/dwgsim"})
		if err != nil {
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
	addAdapter := func(bases []byte) {
		if rng.Float64() < sim.adapterShare {
			kept := len(bases) / 3
			copy(bases[kept+rng.IntN(len(bases)-kept):], adapter)
		}
	}
	first, second := filepath.Join(dir, "1.fq"), filepath.Join(dir, "2.fq")
	return errors.Join(editReads(first, first, math.MaxInt, addAdapter), editReads(second, second, math.MaxInt, addAdapter))
}

// editReads copies the first reads of a FASTQ file, and lets edit change their bases.
func editReads(from, to string, reads int, edit func(bases []byte)) error {
	fastq, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	lines := bytes.SplitAfter(fastq, []byte("\n"))
	lines = lines[:4*min(reads, len(lines)/4)]
	for record := range slices.Chunk(lines, 4) {
		edit(bytes.TrimSpace(record[1]))
	}
	return os.WriteFile(to, bytes.Join(lines, nil), 0o644)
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

func realNanoporeReads(s store, dir string) error {
	path, err := s.unpack(packagedFile{"python3-nanoget-examples", "share/doc/python3-nanoget/examples/nanotest/reads.fastq.gz"})
	if err != nil {
		return err
	}
	return shell(dir, `gzip -dc "$1" > 1.fq`, path)
}
