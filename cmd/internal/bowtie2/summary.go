package bowtie2

import (
	"fmt"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// A spread counts reads or pairs with no place, with one and with more.
type spread [3]int64

func (s *spread) sum() int64 { return s[0] + s[1] + s[2] }

// A Tally counts reads by how they have aligned.
type Tally struct {
	// pairs counts by concordant places, and mates those of the pairs that are not discordant either.
	pairs, mates, singles spread
	discordant            int64
}

// TallyOf counts a batch.
func TallyOf(reads []seqio.Read, results []align.Result) (t Tally) {
	for i := range results {
		r, leads := &results[i], reads[i].Mate == 1
		switch {
		case reads[i].Mate == 0:
			t.singles[placesOf(r)]++
		case r.Pairing == align.Concordant && leads:
			t.pairs[placesOf(r)]++
		case r.Pairing == align.Discordant && leads:
			t.pairs[0]++
			t.discordant++
		case r.Pairing == align.Unpaired:
			t.mates[placesOf(r)]++
			if leads {
				t.pairs[0]++
			}
		}
	}
	return t
}

// placesOf returns 0, 1, or 2 for more.
func placesOf(r *align.Result) int {
	if r.Multiple && len(r.Alignments) > 0 {
		return 2
	}
	return min(len(r.Alignments), 1)
}

// Add adds the counts of another Tally.
func (t *Tally) Add(other *Tally) {
	for i := range t.pairs {
		t.pairs[i] += other.pairs[i]
		t.mates[i] += other.mates[i]
		t.singles[i] += other.singles[i]
	}
	t.discordant += other.discordant
}

// Summary returns the counts in the form that MultiQC and pipelines parse.
func (t *Tally) Summary(r *align.Bowtie2) string {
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
	pairs, singles := t.pairs.sum(), t.singles.sum()
	if pairs+singles == 0 {
		return "0 reads\n0.00% overall alignment rate"
	}
	fmt.Fprintf(&text, "%d reads; of these:\n", pairs+singles)
	if pairs > 0 {
		share(2, pairs, pairs+singles, "were paired; of these:")
		shares(4, &t.pairs, "aligned concordantly")
		if !r.NoDiscordant {
			fmt.Fprintf(&text, "    ----\n    %d pairs aligned concordantly 0 times; of these:\n", t.pairs[0])
			share(6, t.discordant, t.pairs[0], "aligned discordantly 1 time")
		}
		if !r.NoMixed {
			rest := t.pairs[0] - t.discordant
			fmt.Fprintf(&text, "    ----\n    %d pairs aligned 0 times concordantly or discordantly; of these:\n", rest)
			fmt.Fprintf(&text, "      %d mates make up the pairs; of these:\n", 2*rest)
			shares(8, &t.mates, "aligned")
		}
	}
	if singles > 0 {
		share(2, singles, pairs+singles, "were unpaired; of these:")
		shares(4, &t.singles, "aligned")
	}
	reads := 2*pairs + singles
	fmt.Fprintf(&text, "%.2f%% overall alignment rate", percent(reads-t.mates[0]-t.singles[0], reads))
	return text.String()
}
