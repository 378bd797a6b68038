package testgenome

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// Strains returns related genomes, each a list of contigs. They descend from one another by small changes,
// and some are drafts in either orientation, have runs of N, gain an island, are exact copies, or are far diverged.
func Strains(rng *rand.Rand, ancestor string, count int) (genomes [][]string) {
	lineage := []string{ancestor}
	for len(genomes) < count {
		parent := lineage[rng.IntN(len(lineage))]
		child, at := Mutate(rng, parent, rng.IntN(len(parent)/300), rng.IntN(4)), rng.IntN(len(parent)/2)
		switch rng.IntN(8) {
		case 0:
			child = parent
		case 1:
			child = child[:at] + Random(rng, 400) + child[at:]
		case 2:
			child = child[:at] + strings.Repeat("N", []int{1, 3, 60, 1300}[rng.IntN(4)]) + child[at+3:]
		case 3:
			child = Mutate(rng, child, len(child)/40, 10)
		}
		lineage = append(lineage, child)
		var contigs []string
		for draft := rng.IntN(2) == 0; len(child) > 0; {
			contig := child
			if draft {
				contig = child[:min(len(child), 1+rng.IntN(len(ancestor)/2))]
			}
			child = child[len(contig):]
			if draft && rng.IntN(2) == 0 {
				contig = ReverseComplement(contig)
			}
			contigs = append(contigs, contig)
		}
		genomes = append(genomes, contigs)
	}
	return genomes
}

// Flatten returns the contigs of all genomes in order, and each one's genome.
func Flatten(genomes [][]string) (contigs []string, genomeOf []int) {
	for i, genome := range genomes {
		contigs, genomeOf = append(contigs, genome...), append(genomeOf, slices.Repeat([]int{i}, len(genome))...)
	}
	return contigs, genomeOf
}
