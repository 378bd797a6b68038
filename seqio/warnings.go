package seqio

import (
	"fmt"
	"slices"
)

// warnAbout looks for signs of a mistake in a batch that is not yet decoded.
// All but one show in the first batch.
func (r *Reader) warnAbout(b *Batch) {
	for _, c := range [...]*chunk{b.first, b.second} {
		if c == nil || c.file == nil {
			continue
		}
		if c.aligned && !r.sawAligned {
			r.sawAligned = true
			r.warnf("%s holds alignments; they are ignored, and each read is taken once, as it was sequenced", c.file.name)
		}
		if r.started {
			continue
		}
		if len(c.records) == 0 && b.err == nil {
			r.warnf("%s has no reads", c.file.name)
		}
		if c.file.format == FASTQ && !r.options.Phred64 && c.looksPhred64() {
			r.warnf("%s: the qualities look like Phred+64; if they are, use --phred64", c.file.name)
		}
	}
	if !r.started && len(b.first.records) > 0 {
		r.warnAboutPairing(b.first, b.second)
	}
}

func (r *Reader) warnf(format string, args ...any) { r.options.Warn(fmt.Sprintf(format, args...)) }

// looksPhred64 wants no quality too low for Phred+64, and a highest one that is
// too high for short reads in Phred+33 and too low for PacBio's.
func (c *chunk) looksPhred64() bool {
	var highest byte
	for _, r := range c.records {
		if qual := r.qual.in(c.data); len(qual) > 0 {
			if slices.Min(qual) < lowestSolexa {
				return false
			}
			highest = max(highest, slices.Max(qual))
		}
	}
	return '!'+55 < highest && highest <= '@'+46
}

func (r *Reader) warnAboutPairing(first, second *chunk) {
	if second != nil {
		switch a, b := first.statedMate(0), second.statedMate(0); {
		case a == 2 && b == 1:
			r.warnf("%s holds second mates and %s first mates; they are paired in the order given", first.file.name, second.file.name)
		case a != 0 && a == b && first.identity(0).mate == 0:
			r.warnf("%s and %s both say that they hold mate %d", first.file.name, second.file.name, a)
		}
		return
	}
	if first.file.format != BAM && !r.options.Interleaved && first.pairsAt(0, &Options{Interleaved: true}) &&
		first.statedMate(0) == 1 && first.statedMate(1) == 2 {
		r.warnf("%s looks interleaved, but is read as single reads; -p pairs them", first.file.name)
	}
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
