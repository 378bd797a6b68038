package index

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
)

// Extract appends to dst the upper-case letters of a contig from start up to
// end. N and the other IUPAC letters are as they were in the FASTA.
func (x *Index) Extract(dst []byte, contig, start, end int) ([]byte, error) {
	g := x.genome()
	if contig < 0 || contig >= len(g.Contigs) {
		return dst, fmt.Errorf("there is no contig number %d", contig)
	}
	if c := g.Contigs[contig]; start < 0 || start > end || end > c.Length {
		return dst, fmt.Errorf("%d to %d is not within %s, which has %d bases", start, end, c.Name, c.Length)
	}
	// An r-index's landmarks are far apart, so it takes all at once.
	appendLetters, stride := g.DecodeLetters, end
	if g.RunLength == nil {
		stride = 1 << 16 // what a compact index decodes at once
		appendLetters = genome.NewReader(g, min(end-start, stride)).AppendLetters
	}
	for _, segment := range g.SegmentsIn(contig, start, end) {
		if gap := int(segment.Offset) - start; gap > 0 {
			dst, start = append(dst, bytes.Repeat([]byte{'N'}, gap)...), start+gap
		}
		for last := min(end, segment.InContig(segment.End)); start < last; start = min(start+stride, last) {
			position := segment.Start + start - int(segment.Offset)
			dst = appendLetters(dst, position, position+min(stride, last-start))
		}
	}
	return append(dst, bytes.Repeat([]byte{'N'}, end-start)...), nil
}

// WriteBWT writes the letters of the index's Burrows-Wheeler transform. It is
// that of a circular text, with filler and padding, so it has no end mark.
func (x *Index) WriteBWT(w io.Writer) error {
	if err := x.genome().RefuseRunLength("write its BWT"); err != nil {
		return err
	}
	bwt, buffered := &x.genome().FM.BWT, bufio.NewWriterSize(w, 1<<16)
	for row := range bwt.Rows {
		if err := buffered.WriteByte(dna.Letters[bwt.At(row)]); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
