package stats

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// A Genome counts the reads or pairs that one genome of a collection holds best, and that it alone does.
type Genome struct {
	Name string `json:"name"`
	// Length is 0 in the files of older releases.
	Length int64  `json:"length"`
	Best   uint64 `json:"best"`
	Only   uint64 `json:"only"`
	// Share is that of the mapped reads which came from it, and Covered that of its bases which lie under a read that it holds best.
	Share   float64 `json:"share"`
	Covered float64 `json:"covered"`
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

// CountGenomes makes the collector count the holders among some genomes, whose contigs follow one another.
func (c *Collector) CountGenomes(genomes []index.Genome, contigs []index.Contig) {
	for _, genome := range genomes {
		g := Genome{Name: genome.Name}
		for _, contig := range contigs[:genome.Contigs] {
			g.Length += int64(contig.Length)
		}
		c.details.Genomes, contigs = append(c.details.Genomes, g), contigs[genome.Contigs:]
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
		d.Genomes[i].Length = max(d.Genomes[i].Length, other.Length)
		d.Genomes[i].Best += other.Best
		d.Genomes[i].Only += other.Only
	}
}

// alikeGenomes allows for the empty runs of older releases, which list none.
func alikeGenomes(a, b []Genome) bool {
	return len(a) == 0 || len(b) == 0 || slices.EqualFunc(a, b, func(a, b Genome) bool { return a.Name == b.Name })
}

// LacksShares says that reads were mapped and no shares are known, as in the files of older releases.
func (s *Stats) LacksShares() bool {
	return s.Counts.Mapped() > 0 && !slices.ContainsFunc(s.Genomes, func(g Genome) bool { return g.Share > 0 })
}

// poolEstimates gives a sample the mean of its runs' shares, weighted by their reads, and the most that any of them covers.
func (s *Stats) poolEstimates(files []*Stats) {
	runs := slices.DeleteFunc(slices.Clone(files), func(file *Stats) bool { return file.Run.Sample != s.Run.Sample })
	if slices.ContainsFunc(runs, (*Stats).LacksShares) { // a part of the reads would pass for all
		return
	}
	for _, run := range runs {
		weight := float64(run.Counts.Mapped()) / float64(max(s.Counts.Mapped(), 1))
		for i, g := range run.Genomes {
			s.Genomes[i].Share += g.Share * weight
			s.Genomes[i].Covered = max(s.Genomes[i].Covered, g.Covered)
		}
	}
}

// RankedGenomes returns the genomes by falling share, and then by what they hold best.
func (s *Stats) RankedGenomes() []Genome {
	return slices.SortedStableFunc(slices.Values(s.Genomes), func(a, b Genome) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(b.Best, a.Best), cmp.Compare(b.Only, a.Only))
	})
}

// WriteGenomes writes the figures of a collection's genomes as TSV.
func (s *Stats) WriteGenomes(w io.Writer) error {
	text := []byte("genome\tbest\tonly\tshare\tcovered\n")
	for _, g := range s.RankedGenomes() {
		text = fmt.Appendf(text, "%s\t%d\t%d\t%.4f\t%.4f\n", g.Name, g.Best, g.Only, g.Share, g.Covered)
	}
	_, err := w.Write(text)
	return err
}
