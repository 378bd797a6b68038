package seqio

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// readSize keeps what was just read in the processor's cache until it is scanned.
const readSize = 128 << 10

// A window is the buffer through which a stream is scanned. A scanner keeps the
// bytes that it wants, in place where it can, and skips the rest; skipped bytes
// take no memory beyond the next fill.
//
//	data:  | kept | skipped | unread |
//	       0      kept      pos      len(data)
type window struct {
	source    io.Reader
	data      []byte
	kept, pos int
	dropped   int   // skipped bytes that are no longer in data
	err       error // what follows data

	isText  bool // turn CR and CRLF into LF
	afterCR bool
}

func (w *window) unread() []byte { return w.data[w.pos:] }

// fill reads at least one more byte, or returns false.
func (w *window) fill() bool {
	if w.pos > w.kept {
		w.dropped += w.pos - w.kept
		w.data = append(w.data[:w.kept], w.unread()...)
		w.pos = w.kept
	}
	end := len(w.data)
	w.data = slices.Grow(w.data, readSize)
	for len(w.data) == end && w.err == nil {
		var n int
		n, w.err = w.source.Read(w.data[end : end+readSize])
		w.data = w.data[:end+n]
		if w.isText {
			w.unifyLineEnds(end)
		}
	}
	return len(w.data) > end
}

// has reports whether n bytes are unread, reading more if need be.
func (w *window) has(n int) bool {
	for len(w.data)-w.pos < n {
		if !w.fill() {
			return false
		}
	}
	return true
}

// startsWith reports whether the unread bytes start with prefix.
func (w *window) startsWith(prefix string) bool {
	for i := range len(prefix) {
		if !w.has(i+1) || w.data[w.pos+i] != prefix[i] {
			return false
		}
	}
	return true
}

// keep moves n unread bytes to the end of those kept.
func (w *window) keep(n int) {
	if w.kept != w.pos {
		copy(w.data[w.kept:], w.data[w.pos:w.pos+n])
	}
	w.kept += n
	w.pos += n
}

// skip passes over n bytes, and reports whether there were that many.
func (w *window) skip(n int) bool {
	for n > 0 && w.has(1) {
		step := min(n, len(w.unread()))
		w.pos += step
		n -= step
	}
	return n == 0
}

// endedWith explains why nothing is left to read: the stream's own fault if it
// has one, and otherwise atEnd.
func (w *window) endedWith(atEnd error) error {
	if errors.Is(w.err, io.EOF) {
		return atEnd
	}
	return w.err
}

// unifyLineEnds rewrites data[from:] so that lines end in LF alone.
func (w *window) unifyLineEnds(from int) {
	rest, end := w.data[from:], from
	for len(rest) > 0 {
		if w.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		n := bytes.IndexByte(rest, '\r')
		w.afterCR = n >= 0
		if w.afterCR {
			rest[n] = '\n'
			n++
		} else {
			n = len(rest)
		}
		if end != len(w.data)-len(rest) {
			copy(w.data[end:], rest[:n])
		}
		rest, end = rest[n:], end+n
	}
	w.data = w.data[:end]
}
