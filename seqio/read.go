package seqio

import (
	"bytes"
	"io"
	"iter"

	"github.com/fmalign/fmalign/internal/bamtag"
)

// A Source is an input stream and the name that errors and warnings call it by.
// It is read once, from start to end; the caller closes it.
type Source struct {
	Name   string
	Reader io.Reader
}

// A Read is one sequenced read. The slices of a Read from a [Batch] are valid
// until that Batch is filled again.
type Read struct {
	// Name is the header's first word, without a mate suffix.
	Name []byte
	// Comment is the rest of the header line.
	Comment []byte
	// Seq holds only the letters A, C, G, T and N.
	Seq []byte
	// Qual is Phred+33 and as long as Seq, or empty when the input has no qualities.
	Qual []byte
	// Tags holds the optional fields of an unaligned BAM record, in BAM's binary form.
	Tags []byte
	// Original, with [Options.KeepOriginal], is the read's record as it came, but with wrapped lines joined.
	// A record of BAM is spelled as FASTQ.
	Original []byte
	// Mate is 0 for a single read. In a pair it is 1 for the first mate and 2
	// for the second, which follows it directly.
	Mate uint8
	// FailedQC carries flag 0x200 of an unaligned BAM record.
	FailedQC bool
}

// ReadGroup returns the value of the read's tag RG or else, if its comment counts, that of a field RG:Z: there.
func (r *Read) ReadGroup(inComment bool) []byte {
	if tag := bamtag.Find(r.Tags, "RG"); len(tag) > 0 && tag[2] == 'Z' {
		return tag[3 : len(tag)-1]
	}
	if !inComment {
		return nil
	}
	for field := range bytes.SplitSeq(r.Comment, []byte{'\t'}) {
		if id, found := bytes.CutPrefix(field, []byte("RG:Z:")); found {
			return id
		}
	}
	return nil
}

// Templates yields each single read, and each pair of mates.
func Templates(reads []Read) iter.Seq[[]Read] {
	return func(yield func([]Read) bool) {
		for len(reads) > 0 {
			size := 1
			if len(reads) > 1 && reads[0].Mate == 1 && reads[1].Mate == 2 {
				size = 2
			}
			if !yield(reads[:size]) {
				return
			}
			reads = reads[size:]
		}
	}
}
