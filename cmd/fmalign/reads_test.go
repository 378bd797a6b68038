package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// This file makes the genomes and reads that the pages of the docs are tried on.

const (
	truSeq  = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"
	nextera = "CTGTCTCTTATACACATCTCCGAGCCCACGAGAC"
)

func fasta(contigs ...string) []byte { return []byte(testgenome.FASTA(contigs...)) }

func gzipped(text []byte) []byte {
	var file bytes.Buffer
	writer := gzip.NewWriter(&file)
	_, _ = writer.Write(text) // a buffer takes every write
	_ = writer.Close()
	return file.Bytes()
}

// fastqGzip names the reads PREFIX0, PREFIX1 and so on.
func fastqGzip(prefix string, reads ...string) []byte {
	var text []byte
	for i, read := range reads {
		text = fmt.Appendf(text, "@%s%d\n%s\n+\n%s\n", prefix, i, read, strings.Repeat("I", len(read)))
	}
	return gzipped(text)
}

// withPairs adds NAME_1.fq.gz and NAME_2.fq.gz, with the two ends of each fragment. The ends of a short one run into the adapter.
func (s sample) withPairs(name, adapter string, fragments ...string) sample {
	var firsts, seconds []string
	for _, fragment := range fragments {
		firsts = append(firsts, (fragment + adapter)[:readLength])
		seconds = append(seconds, (testgenome.ReverseComplement(fragment) + adapter)[:readLength])
	}
	s[name+"_1.fq.gz"] = fastqGzip(name, firsts...)
	s[name+"_2.fq.gz"] = fastqGzip(name, seconds...)
	return s
}

// shear returns fragments of 250 to 349 bases from both strands. One starts every step bases, so none is a duplicate.
func shear(rng *rand.Rand, genome string, step int) (fragments []string) {
	for start := 0; start+350 <= len(genome); start += step {
		fragment := genome[start : start+250+rng.IntN(100)]
		if rng.IntN(2) == 0 {
			fragment = testgenome.ReverseComplement(fragment)
		}
		fragments = append(fragments, fragment)
	}
	return fragments
}

// withSNPs complements the bases at some positions, which count from 1 as in VCF.
func withSNPs(genome string, positions ...int) string {
	bases := []byte(genome)
	for _, position := range positions {
		bases[position-1] = complement(bases[position-1])
	}
	return string(bases)
}

// convertedPairs makes bisulfite pairs from both strands of a contig, out of order, and a copy of the first pair.
// It returns them with the name, flags, contig, position, CIGAR and XG of their records, once those are sorted.
func convertedPairs(contig string) (firsts, seconds []string, records string) {
	const length, insert = 100, 300
	byStart := map[int][]string{}
	for i, start := range []int{4000, 1500, 3000, 2000, 4000} {
		fragment, conversion, flags := contig[start:start+insert], "CT", [2]int{99, 147}
		if i%2 == 1 {
			fragment, conversion, flags = testgenome.ReverseComplement(fragment), "GA", [2]int{163, 83}
		}
		// Only the Cs of CpG are methylated.
		fragment = strings.NewReplacer("CG", "CG", "C", "T").Replace(fragment)
		firsts, seconds = append(firsts, fragment[:length]), append(seconds, testgenome.ReverseComplement(fragment)[:length])
		for side, at := range []int{start, start + insert - length} {
			flag := flags[side] + 0x400*len(byStart[at])
			byStart[at] = append(byStart[at], fmt.Sprintf("r%d %d c0 %d 100M XG:Z:%s\n", i, flag, at+1, conversion))
		}
	}
	for _, start := range slices.Sorted(maps.Keys(byStart)) {
		records += strings.Join(byStart[start], "")
	}
	return firsts, seconds, records
}
