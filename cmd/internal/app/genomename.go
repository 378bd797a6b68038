package app

import (
	"fmt"
	"math"
	"strings"

	"github.com/xrash/smetrics"

	"github.com/fmalign/fmalign/index"
)

// genomeNamed returns the number of the genome of a collection that an option names.
func genomeNamed(x *index.Index, flag, name string) (int, error) {
	genomes := x.Genomes()
	if len(genomes) == 0 {
		return 0, fmt.Errorf(`%s needs a collection, and this is a plain index; build one with "fmalign index --collection"`, flag)
	}
	for number, genome := range genomes {
		if genome.Name == name {
			return number, nil
		}
	}
	return 0, fmt.Errorf("%s: the collection has no genome %q; the nearest name is %q", flag, name, nearestGenome(genomes, name))
}

// nearestGenome goes by edits, since accessions share the long prefixes that a measure of misspelling rewards.
// A changed letter costs as much as two missing ones, so a name that was cut short, or has an ending, finds its genome.
func nearestGenome(genomes []index.Genome, name string) (nearest string) {
	least := math.MaxInt
	for _, genome := range genomes {
		if edits := smetrics.WagnerFischer(strings.ToLower(genome.Name), strings.ToLower(name), 1, 1, 2); edits < least {
			nearest, least = genome.Name, edits
		}
	}
	return nearest
}
