package bowtie2

import (
	"fmt"
	"strings"

	"github.com/fmalign/fmalign/align"
)

// A spread counts reads or pairs with no place, with one and with more.
type spread [3]int64

func (s *spread) sum() int64 { return s[0] + s[1] + s[2] }

type counts struct {
	// pairs counts by concordant places, and mates those of the pairs that are not discordant either.
	pairs, mates, singles spread
	discordant            int64
}

func (c *counts) count(kind string, results []align.Result) {
	first, last := placesOf(results[0].Alignments), placesOf(results[len(results)-1].Alignments)
	switch kind {
	case single:
		c.singles[first]++
	case concordant:
		c.pairs[min(first, last)]++
	case discordant:
		c.pairs[0]++
		c.discordant++
	default:
		c.pairs[0]++
		c.mates[first]++
		c.mates[last]++
	}
}

func (c *counts) add(other *counts) {
	for i := range c.pairs {
		c.pairs[i], c.mates[i], c.singles[i] = c.pairs[i]+other.pairs[i], c.mates[i]+other.mates[i], c.singles[i]+other.singles[i]
	}
	c.discordant += other.discordant
}

// Summary returns the counts in the form that MultiQC and pipelines parse.
func (r *Rules) Summary() string {
	c := &r.counts
	var text strings.Builder
	percent := func(n, of int64) float64 { return 100 * float64(n) / float64(max(of, 1)) }
	share := func(indent int, n, of int64, what string) {
		fmt.Fprintf(&text, "%*s%d (%.2f%%) %s\n", indent, "", n, percent(n, of), what)
	}
	shares := func(indent int, s *spread, verb string) {
		for i, times := range []string{"0 times", "exactly 1 time", ">1 times"} {
			share(indent, s[i], s.sum(), verb+" "+times)
		}
	}
	pairs, singles := c.pairs.sum(), c.singles.sum()
	if pairs+singles == 0 {
		return "0 reads\n0.00% overall alignment rate"
	}
	fmt.Fprintf(&text, "%d reads; of these:\n", pairs+singles)
	if pairs > 0 {
		share(2, pairs, pairs+singles, "were paired; of these:")
		shares(4, &c.pairs, "aligned concordantly")
		if !r.NoDiscordant {
			fmt.Fprintf(&text, "    ----\n    %d pairs aligned concordantly 0 times; of these:\n", c.pairs[0])
			share(6, c.discordant, c.pairs[0], "aligned discordantly 1 time")
		}
		if rest := c.pairs[0] - c.discordant; !r.NoMixed {
			fmt.Fprintf(&text, "    ----\n    %d pairs aligned 0 times concordantly or discordantly; of these:\n      %d mates make up the pairs; of these:\n", rest, 2*rest)
			shares(8, &c.mates, "aligned")
		}
	}
	if singles > 0 {
		share(2, singles, pairs+singles, "were unpaired; of these:")
		shares(4, &c.singles, "aligned")
	}
	reads := 2*pairs + singles
	fmt.Fprintf(&text, "%.2f%% overall alignment rate", percent(reads-c.mates[0]-c.singles[0], reads))
	return text.String()
}
