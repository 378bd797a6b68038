package seqio

import (
	"fmt"
	"slices"
)

// checkInterleaving keeps one file that is meant to hold pairs from passing for single reads unnoticed.
func (r *Reader) checkInterleaving(b *Batch) error {
	c, options := b.first, &r.options
	if r.sawPair || options.MaybeSingle || c.file == nil || c.file.format == BAM || !options.Interleaved && !options.FindPairs {
		return nil
	}
	for i := 0; i < len(c.records) && options.Interleaved && !r.sawPair; i++ {
		r.sawPair = c.pairsAt(i, options)
	}
	switch {
	case r.sawPair:
	case !r.started && (options.Interleaved || c.file.format == FASTQ) && c.holdsUnknownMates():
		advice := "--ignore-names pairs reads by order alone"
		if !options.Interleaved {
			advice = "--ignore-names with -p pairs reads by order alone, and -U without -p keeps them single"
		}
		return fmt.Errorf("%s and the next read, %q, look like mates, as do all their neighbours, but their names end in no known way; %s",
			c.place(0), c.name(1), advice)
	case r.ended && options.Interleaved && (r.started || len(c.records) > 0):
		r.warnf("%s is taken for interleaved, but no neighbours have the names of mates, so all its reads are single; "+
			"--ignore-names pairs reads by order alone", c.file.name)
	}
	return nil
}

// holdsUnknownMates says whether every two reads have names that differ only in the mark of a mate, as x_R1 and x_R2 do.
func (c *chunk) holdsUnknownMates() bool {
	const leastPairs = 8
	for i := 0; i+1 < len(c.records); i += 2 {
		if !differInMark(c.name(i), c.name(i+1)) {
			return false
		}
	}
	return len(c.records) >= 2*leastPairs
}

func differInMark(a, b []byte) bool {
	if len(a) != len(b) {
		return false
	}
	var differing []byte
	for i := range a {
		if a[i] != b[i] {
			differing = append(differing, a[i], b[i])
		}
	}
	return slices.Contains([]string{"12", "13", "fr", "FR"}, string(differing))
}
