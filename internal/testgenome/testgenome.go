// Package testgenome makes references and reads for tests, and finds the true
// hits in them by brute force. It shares no code with what it judges.
package testgenome

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Random returns uniform bases.
func Random(rng *rand.Rand, length int) string {
	bases := make([]byte, length)
	for i := range bases {
		bases[i] = "ACGT"[rng.IntN(4)]
	}
	return string(bases)
}

// Mutate makes so many substitutions, and so many insertions or deletions of one base.
func Mutate(rng *rand.Rand, sequence string, substitutions, indels int) string {
	bases := []byte(sequence)
	for range substitutions {
		i := rng.IntN(len(bases))
		bases[i] = "ACGT"[(strings.IndexByte("ACGT", bases[i])+5+rng.IntN(3))%4]
	}
	for range indels {
		if i := rng.IntN(len(bases)); rng.IntN(2) == 0 || len(bases) == 1 {
			bases = slices.Insert(bases, i, "ACGT"[rng.IntN(4)])
		} else {
			bases = slices.Delete(bases, i, i+1)
		}
	}
	return string(bases)
}

// ReverseComplement handles IUPAC letters too.
func ReverseComplement(sequence string) string {
	const letters, complements = "ACGTRYKMBVDHSWN", "TGCAYRMKVBHDSWN"
	reversed := make([]byte, len(sequence))
	for i := range reversed {
		reversed[i] = complements[strings.IndexByte(letters, sequence[len(sequence)-1-i])]
	}
	return string(reversed)
}

// Awkward returns contigs of about so many bases in all, with what makes search
// hard: dispersed and tandem repeats, homopolymers, runs of N, IUPAC letters and tiny contigs.
func Awkward(rng *rand.Rand, bases int) (contigs []string) {
	family := Random(rng, 300)
	var contig string
	for total := 0; total < bases; {
		var part string
		switch rng.IntN(14) {
		case 0:
			part = strings.Repeat(Random(rng, 1), 5+rng.IntN(120))
		case 1:
			part = Mutate(rng, strings.Repeat(Random(rng, 2+rng.IntN(20)), 3+rng.IntN(25)), rng.IntN(4), rng.IntN(2))
		case 2, 3:
			part = Mutate(rng, family, rng.IntN(12), rng.IntN(3))
		case 4:
			part = ReverseComplement(Mutate(rng, family, rng.IntN(12), rng.IntN(3)))
		case 5:
			part = strings.Repeat("N", []int{1, 2, 9, 40, 1500}[rng.IntN(5)])
		case 6:
			part = string("RYKMSWBDHV"[rng.IntN(10)])
		default:
			part = Random(rng, 1+rng.IntN(400))
		}
		contig, total = contig+part, total+min(len(part), 400)
		if rng.IntN(10) == 0 || total >= bases {
			contigs, contig = append(contigs, contig), ""
		}
	}
	return append(contigs, Random(rng, 1), Random(rng, 25))
}

// Sample returns length bases of the joined contigs, from either strand, often
// at or across the end of a contig. Letters other than bases become N or a base.
func Sample(rng *rand.Rand, contigs []string, length int) string {
	joined := strings.Join(contigs, "")
	start := rng.IntN(len(joined))
	if rng.IntN(4) == 0 {
		start = len(strings.Join(contigs[:rng.IntN(len(contigs))], "")) - length*rng.IntN(2) + rng.IntN(7) - 3
	}
	start = max(0, min(start, len(joined)-length))
	read := strings.Map(func(letter rune) rune {
		if strings.ContainsRune("ACGT", letter) {
			return letter
		}
		return rune("ACGTN"[rng.IntN(5)])
	}, joined[start:start+length])
	if rng.IntN(2) == 0 {
		return ReverseComplement(read)
	}
	return read
}

// FASTA names the contigs c0, c1 and so on.
func FASTA(contigs ...string) string {
	var fasta strings.Builder
	for i, contig := range contigs {
		fmt.Fprintf(&fasta, ">c%d\n%s\n", i, contig)
	}
	return fasta.String()
}
