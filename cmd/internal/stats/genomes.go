package stats

import (
	"fmt"
	"io"
	"iter"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// A Genome counts the reads or pairs that one genome of a collection holds best, and that it alone does.
type Genome struct {
	Name string `json:"name"`
	Best uint64 `json:"best"`
	Only uint64 `json:"only"`
}

// Holders yields each single read and first mate with the genomes that hold it, or its pair, best. For
// mates that are not together, those are the genomes that hold both best or, if none does, either.
// A set is valid until the next.
func Holders(reads []seqio.Read, results []align.Result) iter.Seq2[*seqio.Read, align.GenomeSet] {
	return func(yield func(*seqio.Read, align.GenomeSet) bool) {
		var both, either align.GenomeSet
		for i := range reads {
			set := results[i].Genomes
			switch {
			case reads[i].Mate == 2:
				continue
			case reads[i].Mate == 1 && set == nil:
				set = results[i+1].Genomes
			case reads[i].Mate == 1 && results[i+1].Genomes != nil:
				both, either = both[:0], either[:0]
				for k, word := range results[i+1].Genomes {
					both, either = append(both, set[k]&word), append(either, set[k]|word)
				}
				set = both
				if both.Len() == 0 {
					set = either
				}
			}
			if !yield(&reads[i], set) {
				return
			}
		}
	}
}

// CountGenomes makes the collector count the holders among genomes of these names.
func (c *Collector) CountGenomes(names []string) {
	for _, name := range names {
		c.details.Genomes = append(c.details.Genomes, Genome{Name: name})
	}
}

func (c *Collector) addGenomes(reads []seqio.Read, results []align.Result) {
	for _, set := range Holders(reads, results) {
		alone := set.Len() == 1
		for genome := range set.All() {
			g := &c.details.Genomes[genome]
			g.Best++
			if alone {
				g.Only++
			}
		}
	}
}

func (d *Details) addGenomes(others []Genome) {
	for i, other := range others {
		if i == len(d.Genomes) {
			d.Genomes = append(d.Genomes, Genome{Name: other.Name})
		}
		d.Genomes[i].Best += other.Best
		d.Genomes[i].Only += other.Only
	}
}

// WriteGenomes writes the counts of a collection's genomes as TSV.
func (s *Stats) WriteGenomes(w io.Writer) error {
	text := []byte("genome\tbest\tonly\n")
	for _, g := range s.Genomes {
		text = fmt.Appendf(text, "%s\t%d\t%d\n", g.Name, g.Best, g.Only)
	}
	_, err := w.Write(text)
	return err
}
