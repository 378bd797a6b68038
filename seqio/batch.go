package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/fmalign/fmalign/seqio/internal/simd"
)

// A Batch holds consecutive reads of a [Reader], and never half of a pair. The
// zero value is ready for [Reader.Next], and reusing a Batch reuses its memory.
// Different Batches may be used by different goroutines at once.
type Batch struct {
	options *Options
	// first holds the reads, and second their mates if those have a file of their own.
	first, second *chunk
	// err is the fault that follows the records or, once decoded, the first of all.
	err     error
	decoded bool
	reads   []Read
	bases   []byte // spelled from BAM
	// originals may move on to a larger buffer, like bases.
	originals []byte
}

// Reads checks, cleans, pairs and trims the batch's records, and returns them, or
// else the first fault among them. Later calls give the same answer.
func (b *Batch) Reads() ([]Read, error) {
	if !b.decoded && b.first != nil {
		b.decoded = true
		decode := b.decodeOneFile
		if b.second != nil {
			decode = b.decodeTwoFiles
		}
		if err := decode(); err != nil {
			b.err = err
		} else if b.options.WholeNames {
			restoreNames(b.reads)
		}
	}
	if b.err != nil {
		return nil, b.err
	}
	return b.reads, nil
}

func (b *Batch) reset(options *Options) {
	for _, c := range [...]*chunk{b.first, b.second} {
		if c != nil {
			spareChunks.Put(c)
		}
	}
	*b = Batch{options: options, reads: b.reads[:0], bases: b.bases[:0], originals: b.originals[:0]}
}

func (b *Batch) decodeTwoFiles() error {
	n := 2 * len(b.first.records)
	b.reads = slices.Grow(b.reads, n)[:n]
	for i := range b.first.records {
		first, second := &b.reads[2*i], &b.reads[2*i+1]
		if err := b.decode(b.first, i, first); err != nil {
			return err
		}
		if err := b.decode(b.second, i, second); err != nil {
			return err
		}
		if !join(first, second) && !b.options.IgnoreNames {
			return errNotMates(b.first, b.second, i)
		}
	}
	return nil
}

func (b *Batch) decodeOneFile() error {
	c := b.first
	n := len(c.records) - c.ahead
	b.reads = slices.Grow(b.reads, n)[:n]
	mayHoldPairs := b.options.Interleaved || c.file.format == BAM
	for i := 0; i < n; i++ {
		read := &b.reads[i]
		if err := b.decode(c, i, read); err != nil {
			return err
		}
		if mayHoldPairs && c.pairsAt(i, b.options) {
			i++
			mate := &b.reads[i]
			if err := b.decode(c, i, mate); err != nil {
				return err
			}
			if read.Mate == 2 && mate.Mate == 1 {
				*read, *mate = *mate, *read
			}
			join(read, mate)
			continue
		}
		if read.Mate != 0 && b.options.KeepSuffix && c.file.format != BAM && len(read.Name)+2 <= maxNameLength {
			read.Name = c.name(i)
		}
		read.Mate = 0
		// A fault right after a read is the better reason why its mate is missing.
		if mayHoldPairs && (b.err == nil || i+1 < n) {
			if err := c.checkSingle(i, b.options); err != nil {
				return err
			}
		}
	}
	return nil
}

// decode makes a Read of record i. Its Mate is what the record says of itself.
func (b *Batch) decode(c *chunk, i int, read *Read) error {
	r := &c.records[i]
	err := read.setHeader(r, c.data)
	switch {
	case err != nil:
	case c.file.format == BAM:
		err = c.decodeBAM(r, read, b.roomForBases(2*r.seq.len()))
		if b.options.DropTags {
			read.Tags = nil
		}
		b.keepOriginal(c, r, read)
	default:
		b.keepOriginal(c, r, read)
		read.Seq, read.Qual, read.Tags, read.FailedQC = r.seq.in(c.data), r.qual.in(c.data), nil, false
		if !r.clean && simd.Bases(read.Seq) < len(read.Seq) {
			err = cleanBases(read.Seq)
		}
		if b.options.Phred64 && err == nil {
			err = convertPhred64(read.Qual, b.options.Solexa)
		}
	}
	if err != nil {
		return c.fault(i, err)
	}
	if b.options.Trim5 > 0 || b.options.Trim3 > 0 || b.options.TrimTo > 0 {
		if err := b.options.trimRead(read); err != nil {
			return c.fault(i, err)
		}
	}
	return nil
}

// roomForBases may move on to a larger buffer, which leaves earlier reads valid in the old one.
func (b *Batch) roomForBases(n int) []byte {
	start := len(b.bases)
	b.bases = slices.Grow(b.bases, n)[:start+n]
	return b.bases[start:]
}

const maxNameLength = 254

var (
	errLongName = fmt.Errorf("its name is longer than SAM's limit of %d bytes", maxNameLength)
	errAtInName = errors.New("its name holds '@', which SAM forbids")
	// noName is how SAM writes that a read has none.
	noName = []byte("*")
)

func (read *Read) setHeader(r *record, data []byte) error {
	// Looking past the header's end lets even a short name be scanned as one vector.
	name := r.header.in(data)
	graphic := min(simd.Graphic(data[r.header.start:]), len(name))
	var comment []byte
	if graphic < len(name) {
		name, comment = splitHeaderFrom(name, graphic)
		if !r.clean {
			if err := checkHeader(name[graphic:], comment); err != nil {
				return err
			}
		}
	}
	id := identify(name, r.flags)
	switch {
	case len(id.name) == 0:
		id.name = noName
	case len(id.name) > maxNameLength:
		return errLongName
	case bytes.IndexByte(id.name, '@') >= 0:
		return errAtInName
	}
	read.Name, read.Comment, read.Mate = id.name, comment, id.mate
	return nil
}

func checkHeader(name, comment []byte) error {
	for _, c := range name {
		if c < ' ' || c > '~' {
			return garbledf("its name holds %s, and SAM allows only printable ASCII", quoteByte(c))
		}
	}
	if bytes.IndexByte(comment, 0) >= 0 {
		return errNULInHeader
	}
	return nil
}

// cleanBase maps whatever a read may hold to A, C, G, T or N, and all else to 0.
var cleanBase = func() (table [256]byte) {
	for i, base := range []byte("ANCNNNGNNNNNNNNNNNNTTNNNNN") {
		table['A'+i], table['a'+i] = base, base
	}
	table['.'] = 'N'
	return table
}()

func cleanBases(seq []byte) error {
	for i, c := range seq {
		seq[i] = cleanBase[c]
		if seq[i] == 0 {
			return garbledf("%s at base %d is not a letter", quoteByte(c), i+1)
		}
	}
	return nil
}

// lowestSolexa is the lowest quality of the oldest offset-64 files, -5.
const lowestSolexa = ';'

// phredOfSolexa has the qualities from lowestSolexa on, as far as the two scales differ.
var phredOfSolexa = [...]byte{1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10}

func convertPhred64(qual []byte, solexa bool) error {
	for i, q := range qual {
		if q < lowestSolexa {
			return fmt.Errorf("the quality %q is too low for Phred+64; if all are Phred+33, give --phred33", q)
		}
		qual[i] = max(q, '@') - '@' + '!'
		if solexa && int(q-lowestSolexa) < len(phredOfSolexa) {
			qual[i] = '!' + phredOfSolexa[q-lowestSolexa]
		}
	}
	return nil
}
