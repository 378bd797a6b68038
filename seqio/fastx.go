package seqio

import (
	"bytes"
	"errors"
	"io"

	"github.com/fmalign/fmalign/seqio/internal/simd"
)

// maxReadLength is a variable only so that tests can lower it.
var maxReadLength = 1 << 28

var (
	errLongRead  = errors.New("the read is longer than the limit of 2^28 bases")
	errCutRecord = errors.New("the file ends inside this record: it is truncated")
)

// scanPlainFASTQ takes, in place, a record of four plain lines that is wholly in
// the window. It leaves all else to scanFASTQ, which would read this one the same.
func (w *window) scanPlainFASTQ(r *record) bool {
	text := w.data
	header := w.pos + 1
	if header > len(text) || text[w.pos] != '@' {
		return false
	}
	seq := header + simd.Printable(text[header:]) + 1
	clean := seq <= len(text) && text[seq-1] == '\n'
	if !clean {
		seq = afterLine(text, seq-1)
	}
	if seq >= len(text) || seq-header > maxHeaderLine || text[seq] == '+' || text[seq] == '@' {
		return false
	}
	length := simd.Bases(text[seq:])
	if seq+length < len(text) && text[seq+length] != '\n' {
		clean = false
		length += simd.Graphic(text[seq+length:])
	}
	plus := seq + length + 1
	qual := plus + 2
	if qual > len(text) || length > maxReadLength || text[plus-1] != '\n' || text[plus] != '+' {
		return false
	}
	if text[qual-1] != '\n' {
		qual = afterLine(text, qual)
		if qual-1-plus > maxHeaderLine {
			return false
		}
	}
	end := qual + length
	if end >= len(text) || text[end] != '\n' || simd.Graphic(text[qual:end]) != length {
		return false
	}
	r.header, r.seq, r.qual = spanOf(header, seq-1), spanOf(seq, seq+length), spanOf(qual, end)
	r.clean = clean
	w.kept, w.pos = end+1, end+1
	return true
}

// afterLine returns where the line after that of text[i] starts, or len(text).
func afterLine(text []byte, i int) int {
	if n := bytes.IndexByte(text[i:], '\n'); n >= 0 {
		return i + n + 1
	}
	return len(text)
}

// scanFASTQ takes a record of any layout, and joins its wrapped lines.
func (w *window) scanFASTQ(r *record) error {
	if err := w.scanHeader(r, '@'); err != nil {
		return err
	}
	next, err := w.scanSequence(r, '+', '@')
	switch {
	case err != nil:
		return err
	case next == 0:
		return errCutRecord
	case next == '@':
		return garbledf("a header follows the sequence, where the '+' line should be")
	}
	if err := w.keepHeader(); err != nil { // for Read.Original
		return err
	}
	return w.scanQuality(r)
}

func (w *window) scanFASTA(r *record) error {
	if err := w.scanHeader(r, '>'); err != nil {
		return err
	}
	_, err := w.scanSequence(r, '>', '>')
	return err
}

func (w *window) scanHeader(r *record, marker byte) error {
	first, ok := w.nextLine()
	if !ok {
		return w.endedWith(io.EOF)
	}
	if first != marker {
		return garbledf("it starts with %s, not %q: a line is missing, or the record before has one too many",
			quoteByte(first), marker)
	}
	start := w.kept
	err := w.keepHeader()
	r.header = spanOf(start, w.kept)
	return err
}

// scanSequence keeps lines until one starts with either marker. It returns that
// marker, or 0 at the end of the file.
func (w *window) scanSequence(r *record, marker, otherMarker byte) (byte, error) {
	for start := w.kept; ; {
		r.seq = spanOf(start, w.kept)
		first, ok := w.nextLine()
		if !ok {
			return 0, w.endedWith(nil)
		}
		if first == marker || first == otherMarker {
			return first, nil
		}
		if err := w.keepLine(start+maxReadLength, "sequence"); err != nil {
			return 0, err
		}
	}
}

// scanQuality keeps lines until there is a quality for each base. A line that
// starts with '@' may be more of them or, after too few, the next header: it is
// the former only if the record then ends cleanly.
func (w *window) scanQuality(r *record) error {
	start, bases := w.kept, r.seq.len()
	beforeHeader := -1
	var err error
	for err == nil && w.kept-start < bases {
		first, ok := w.nextLine()
		if !ok {
			break
		}
		if first == '@' && w.kept > start && beforeHeader < 0 {
			beforeHeader = w.kept - start
		}
		err = w.keepLine(start+maxReadLength, "quality")
	}
	r.qual = spanOf(start, w.kept)
	count := r.qual.len()
	switch {
	case beforeHeader >= 0 && (err != nil || count != bases || !w.atFASTQBoundary()):
		if !errors.Is(err, errLongRead) && !w.has(1) && w.endedWith(nil) != nil {
			return w.err
		}
		return errQualityCount(bases, beforeHeader)
	case errors.Is(err, errLongRead):
		return garbledf("it has %d bases but over %d quality values", bases, maxReadLength)
	case err != nil:
		return err
	case count < bases:
		return w.endedWith(garbledf("%w before the file ends", errQualityCount(bases, count)))
	case count > bases:
		return errQualityCount(bases, count)
	}
	return nil
}

func errQualityCount(bases, qualities int) error {
	return garbledf("it has %d bases but %d quality values", bases, qualities)
}

func (w *window) atFASTQBoundary() bool {
	first, ok := w.nextLine()
	return !ok || first == '@'
}

// keepLine keeps the rest of a line without its blanks. It returns errLongRead
// as soon as the kept bytes reach past limit.
func (w *window) keepLine(limit int, field string) error {
	for w.has(1) {
		w.keep(simd.Graphic(w.unread()))
		if w.kept > limit {
			return errLongRead
		}
		if w.pos == len(w.data) {
			continue
		}
		c := w.data[w.pos]
		w.pos++
		if c == '\n' {
			return nil
		}
		if !isBlank(c) {
			return garbledf("its %s holds %s", field, quoteByte(c))
		}
	}
	return w.endedWith(nil)
}
