package seqio

import (
	"bytes"
	"fmt"
	"slices"
)

// Phred64 says whether the qualities are taken for Phred+64, and converted.
// Like FoundPairs and Paired, it waits for the first reads, and must not overlap with a call of Next.
func (r *Reader) Phred64() bool { return r.inspect().Phred64 }

// Solexa says whether the qualities that are converted are taken to be on Solexa's scale.
func (r *Reader) Solexa() bool { return r.Phred64() && r.options.Solexa }

// FoundPairs says whether [Options.FindPairs] has found the file to be interleaved.
func (r *Reader) FoundPairs() bool { return r.inspect().FindPairs && r.options.Interleaved }

// Paired says whether the reads may hold pairs.
func (r *Reader) Paired() bool {
	return len(r.files) == 2 || r.inspect().Interleaved || r.files[0].file.format == BAM
}

// inspect settles what the options leave open, by the first reads. It uses none of them up.
func (r *Reader) inspect() *Options {
	const mostChunks = 32
	if r.inspected {
		return &r.options
	}
	r.inspected, r.guessed = true, !r.options.Phred33 && !r.options.Phred64
	var seen qualities
	var taken [2][]*chunk
	// An old run may start with a tile of reads whose qualities are all the lowest, which says nothing yet.
	for more := true; more; {
		for i := range r.files {
			c := r.take(i)
			taken[i], more = append(taken[i], c), more && c.err == nil
			r.options.Interleaved = r.options.Interleaved || c.interleaved
			seen.add(c)
		}
		undecided := r.guessed && seen.lowest() <= 'B' && !seen.phred33() && !seen.phred64()
		more = more && undecided && len(taken[0]) < mostChunks
	}
	for i, q := range r.files {
		q.held = append(taken[i], q.held...)
	}
	if r.guessed && seen.phred64() {
		r.options.Phred64, r.options.Solexa = true, seen.lowest() < '@'
	}
	return &r.options
}

// qualities has the letters that some FASTQ records use.
type qualities struct {
	used    [256]bool
	longest int
}

func (q *qualities) add(c *chunk) {
	for i := 0; i < len(c.records) && c.file.format == FASTQ && (i%16 != 0 || !q.phred33()); i++ {
		q.longest = max(q.longest, c.records[i].qual.len())
		for _, letter := range c.records[i].qual.in(c.data) {
			q.used[letter] = true
		}
	}
}

func (q *qualities) lowest() byte { return byte(slices.Index(q.used[:], true)) }

// phred33 says that a letter is out of the range of Phred+64, or that a read is longer than any instrument that wrote it made them.
func (q *qualities) phred33() bool {
	const highestPhred64, longestPhred64 = '@' + 46, 400
	return q.lowest() < lowestSolexa || slices.Contains(q.used[highestPhred64+1:], true) || q.longest > longestPhred64
}

// phred64 wants qualities that are too high for short reads in Phred+33: far too high, or somewhat and of many values.
func (q *qualities) phred64() bool {
	const manyValues = 8
	values := 0
	for _, used := range q.used {
		if used {
			values++
		}
	}
	return !q.phred33() &&
		(slices.Contains(q.used['!'+63:], true) || slices.Contains(q.used[highestPhred33+1:], true) && values >= manyValues)
}

// highestPhred33 is the highest quality that a sequencer of short reads gives.
const highestPhred33 = '!' + 55

// looksInterleaved says whether most of a first chunk is pairs of neighbours. Names that only end in 1 and 2, which contigs
// and probes have too, must be those of several pairs of FASTQ. A name that three reads have is no pair's.
func (c *chunk) looksInterleaved() bool {
	const leastNumbered = 8
	alike, numbered, options := 0, 0, &Options{Interleaved: true}
	for i := 0; i < len(c.records) && c.file.format != BAM; i++ {
		if !c.pairsAt(i, options) {
			continue
		}
		name := c.identity(i).name
		i++
		switch {
		case len(name) == 0, i+1 < len(c.records) && bytes.Equal(name, c.identity(i+1).name):
			return false
		case bytes.Equal(name, c.identity(i).name):
			alike++
		default:
			numbered++
		}
	}
	if numbered < leastNumbered || c.file.format != FASTQ {
		numbered = 0
	}
	return 4*(alike+numbered) > len(c.records)
}

// check looks for signs of a mistake in a batch that is not yet decoded. It warns of those that leave the reads right.
func (r *Reader) check(b *Batch) error {
	for _, c := range [...]*chunk{b.first, b.second} {
		if c == nil || c.file == nil {
			continue
		}
		if c.aligned && !r.sawAligned {
			r.sawAligned = true
			r.warnf("%s holds alignments; they are ignored, and each read is taken once, as it was sequenced", c.file.name)
		}
		if !r.started && len(c.records) == 0 && b.err == nil {
			r.warnf("%s has no reads", c.file.name)
		}
		if r.guessed && !r.options.Phred64 && c.turnsPhred64() {
			return fmt.Errorf("%s: the qualities here are Phred+64, unlike those of the first reads; "+
				"align the two kinds apart, or give --phred33 or --phred64 for all", c.place(0))
		}
	}
	if b.second == nil && b.err == nil {
		return r.checkInterleaving(b)
	}
	if r.started || b.second == nil || len(b.first.records) == 0 {
		return nil
	}
	switch first, second := b.first.statedMate(0), b.second.statedMate(0); {
	case first == 2 && second == 1:
		r.warnf("%s holds second mates and %s first mates; they are paired in the order given", b.first.file.name, b.second.file.name)
	case first != 0 && first == second && b.first.identity(0).mate == 0 && !r.options.IgnoreNames:
		return fmt.Errorf("%s and %s both say that they hold mate %d; --ignore-names pairs them all the same",
			b.first.file.name, b.second.file.name, first)
	}
	return nil
}

func (r *Reader) warnf(format string, args ...any) { r.options.Warn(fmt.Sprintf(format, args...)) }

// turnsPhred64 tells a later chunk of many reads that is Phred+64. Most are cleared by their first read.
func (c *chunk) turnsPhred64() bool {
	const manyReads = 100
	if len(c.records) < manyReads || c.file.format != FASTQ || c.records[0].qual.len() == 0 ||
		slices.Max(c.records[0].qual.in(c.data)) <= highestPhred33 {
		return false
	}
	var seen qualities
	seen.add(c)
	return seen.phred64()
}

// statedMate also heeds an Illumina comment such as "1:N:0:ACGT".
func (c *chunk) statedMate(i int) uint8 {
	if mate := c.identity(i).mate; mate != 0 {
		return mate
	}
	_, comment := splitHeader(c.records[i].header.in(c.data))
	switch string(comment[:min(len(comment), 4)]) {
	case "1:N:", "1:Y:":
		return 1
	case "2:N:", "2:Y:":
		return 2
	}
	return 0
}
