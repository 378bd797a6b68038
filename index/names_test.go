package index_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func TestContigsOfGivesTheirOwnNames(t *testing.T) {
	// Each list has a genome's name, and then its contigs'.
	for name, genomes := range map[string][][]string{
		"all different":         {{"a", "x", "y"}, {"b", "z"}},
		"colliding":             {{"a", "x", "y"}, {"b", "x"}},
		"odd letters":           {{"a (1)", "x"}, {"*é", "x"}},
		"clashing prefixes":     {{"a b", "x", "x_"}, {"a_b", "x", "x_"}, {"a=b", "x"}},
		"own underscores":       {{"a", "x", "x_", "y_"}, {"b", "x"}},
		"own prefixes":          {{"a", "a#x"}, {"b", "b#y"}},
		"some own prefixes":     {{"a", "a#x"}, {"b", "x"}},
		"own prefixes, collide": {{"a", "a#x"}, {"b", "a#x"}},
	} {
		var sources []index.GenomeSource
		for _, names := range genomes {
			fasta := ">" + strings.Join(names[1:], "\nACGT\n>") + "\nACGT\n"
			open := func() (seqio.Source, error) { return seqio.Source{Reader: strings.NewReader(fasta)}, nil }
			sources = append(sources, index.GenomeSource{Name: names[0], Open: open})
		}
		x, err := index.BuildCollection(t.Context(), index.BuildOptions{Threads: 1}, sources...)
		if err != nil {
			t.Fatal(err)
		}
		next := 0
		for number, names := range genomes {
			first, contigs := x.ContigsOf(number)
			same := func(contig index.Contig, own string) bool { return contig.Name == own }
			if first != next || !slices.EqualFunc(contigs, names[1:], same) {
				t.Errorf("%s: genome %q has %v from number %d on", name, names, contigs, first)
			}
			next += len(contigs)
		}
		if _, contigs := x.ContigsOf(len(genomes)); contigs != nil {
			t.Errorf("%s: a genome past the last has %v", name, contigs)
		}
		_ = x.Close()
	}
}
