package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/fmalign/fmalign/seqio/internal/simd"
)

const (
	// rareLetters may stand in a reference beside A, C, G, T and N. X marks masked bases.
	rareLetters = "URYSWKMBDHVX-*."
	// referenceThreads inflate BGZF about as fast as its text can be taken.
	referenceThreads = 4
)

var errClosed = errors.New("the reader is closed")

// A ReferenceReader streams the contigs of a FASTA file in constant memory,
// however long they and their lines are. Any error but [io.EOF] is final.
type ReferenceReader struct {
	in       *input
	warn     func(string)
	number   int64
	name     []byte
	bases    int64 // read so far from this contig
	inContig bool
	midLine  bool // the current line has shown a letter
	warnedX  bool
	err      error
}

// NewReferenceReader opens a FASTA reference, compressed or not. warn may be nil.
func NewReferenceReader(source Source, warn func(string)) (*ReferenceReader, error) {
	in, err := openInput(source, min(runtime.GOMAXPROCS(0), referenceThreads))
	if err != nil {
		return nil, err
	}
	if in.format == FASTA {
		return &ReferenceReader{in: in, warn: orSilent(warn)}, nil
	}
	in.stream.Close()
	switch {
	case in.format == FASTQ:
		in.foreign = "it looks like FASTQ reads"
	case in.format == BAM:
		in.foreign = "it is BAM"
	case in.foreign == "":
		in.foreign = "it is empty"
	}
	return nil, fmt.Errorf("%s: not a FASTA reference: %s", source.Name, in.foreign)
}

func orSilent(warn func(string)) func(string) {
	if warn == nil {
		return func(string) {}
	}
	return warn
}

// Next moves to the next contig and returns the first word of its header, or
// [io.EOF] after the last. What was not read of the current contig is still checked.
func (r *ReferenceReader) Next() (name string, err error) {
	if r.inContig {
		_, r.err = io.Copy(io.Discard, r)
	}
	if r.err != nil {
		return "", r.err
	}
	if !r.in.has(1) {
		return "", io.EOF
	}
	r.number++
	err = r.in.keepHeader()
	header := r.in.data[:r.in.kept]
	word, _ := splitHeader(header)
	r.name = append(r.name[:0], word...)
	r.in.kept = 0
	switch {
	case err != nil:
		return "", r.fail(err)
	case bytes.IndexByte(header, 0) >= 0:
		return "", r.fail(errNULInHeader)
	case len(word) == 0:
		return "", r.fail(errors.New("the contig has no name"))
	}
	r.bases, r.inContig, r.midLine = 0, true, false
	return string(r.name), nil
}

// Read reads the current contig's letters as they were written, but in upper case
// and without blanks: U, X, IUPAC letters, '-', '*' and '.' stay as they are.
// It returns [io.EOF] at the contig's end.
func (r *ReferenceReader) Read(p []byte) (int, error) {
	n := 0
	for n < len(p) && r.inContig && r.err == nil {
		written, err := r.readSome(p[n:])
		n += written
		r.bases += int64(written)
		if err != nil {
			return n, r.fail(err)
		}
	}
	if n == 0 && r.err == nil && !r.inContig {
		return 0, io.EOF
	}
	return n, r.err
}

// readSome takes a run of common letters, one other byte, or the contig's end.
func (r *ReferenceReader) readSome(p []byte) (int, error) {
	if !r.midLine {
		if first, _ := r.in.nextLine(); first == '>' {
			r.inContig = false
			return 0, nil
		}
	}
	if !r.in.has(1) {
		r.inContig = false
		return 0, r.in.endedWith(nil)
	}
	text := r.in.unread()
	if written, read := simd.CopyBases(p, text); read > 0 {
		r.in.pos += read
		r.midLine = text[read-1] != '\n'
		return written, nil
	}
	r.in.pos++
	if isBlank(text[0]) {
		return 0, nil
	}
	letter, err := r.rareLetter(text[0])
	if err != nil {
		return 0, err
	}
	p[0], r.midLine = letter, true
	return 1, nil
}

func (r *ReferenceReader) rareLetter(c byte) (byte, error) {
	if 'a' <= c && c <= 'z' {
		c -= 'a' - 'A'
	}
	if c == 'X' && !r.warnedX {
		r.warnedX = true
		r.warn(r.in.place(r.number, r.name) + ": X is not a base; like N, it matches nothing")
	}
	switch {
	case strings.IndexByte(rareLetters, c) >= 0:
		return c, nil
	case c == '>':
		return 0, garbledf("'>' inside a sequence line, after %d bases; were files joined without a final newline?", r.bases)
	case 'A' <= c && c <= 'Z':
		return 0, garbledf("%q at base %d is not a nucleotide; a protein cannot be a reference", c, r.bases+1)
	}
	return 0, garbledf("%s at base %d is not a letter", quoteByte(c), r.bases+1)
}

func (r *ReferenceReader) fail(cause error) error {
	r.err = r.in.fault(r.number, r.name, cause)
	return r.err
}

// Close stops the reader's goroutines without waiting for them, and leaves the Source open.
func (r *ReferenceReader) Close() error {
	if !errors.Is(r.err, errClosed) {
		r.err = errClosed
		r.in.stream.Close()
	}
	return nil
}
