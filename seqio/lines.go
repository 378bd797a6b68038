package seqio

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/fmalign/fmalign/seqio/internal/simd"
)

const (
	maxHeaderLine = 1 << 20
	byteOrderMark = "\xef\xbb\xbf"
)

var (
	errLongHeader  = errors.New("the header line is longer than the limit of 1 MiB")
	errNULInHeader = errors.New("the header line holds a NUL byte: the file is damaged")
)

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\v' || c == '\f' }

// nextLine goes from the start of a line to the first visible byte, past blank
// lines and the byte-order marks that joining files leaves. It returns that
// byte, or false if the stream ends first.
func (w *window) nextLine() (byte, bool) {
	for w.has(1) {
		switch c := w.data[w.pos]; {
		case c == '\n' || isBlank(c):
			w.pos++
		case c == byteOrderMark[0] && w.startsWith(byteOrderMark):
			w.pos += len(byteOrderMark)
		default:
			return c, true
		}
	}
	return 0, false
}

// keepHeader keeps the current line but for its first byte, the marker. On an
// error it keeps as much as it saw, so that the record can be named.
func (w *window) keepHeader() error {
	w.pos++
	for room := maxHeaderLine - 1; w.has(1); {
		n := bytes.IndexByte(w.unread(), '\n')
		ended := n >= 0
		if !ended {
			n = len(w.unread())
		}
		w.keep(n)
		room -= n
		if room < 0 {
			return errLongHeader
		}
		if ended {
			w.pos++
			return nil
		}
	}
	return w.endedWith(nil)
}

// skipHeader passes over a line that, like a header, may hold any text.
func (w *window) skipHeader() error {
	start := w.kept
	err := w.keepHeader()
	w.kept = start
	return err
}

// splitHeader returns the first word of a header, and the rest.
func splitHeader(header []byte) (name, comment []byte) {
	return splitHeaderFrom(header, simd.Graphic(header))
}

// splitHeaderFrom is splitHeader for a header whose first end bytes are not blank.
func splitHeaderFrom(header []byte, end int) (name, comment []byte) {
	if end == 0 {
		header = trimLeft(header)
	}
	for end < len(header) && !isBlank(header[end]) {
		end++
	}
	comment = trimLeft(header[end:])
	for len(comment) > 0 && isBlank(comment[len(comment)-1]) {
		comment = comment[:len(comment)-1]
	}
	return header[:end:end], comment
}

func trimLeft(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	return text
}

// quoteByte shows a byte safely in a message.
func quoteByte(c byte) string {
	if ' ' <= c && c <= '~' {
		return fmt.Sprintf("%q", c)
	}
	return fmt.Sprintf("the byte 0x%02x", c)
}

// quoteName shows a name safely, and briefly, in a message.
func quoteName(name []byte) string {
	const longest = 100
	if len(name) > longest {
		return fmt.Sprintf("%q...", name[:longest])
	}
	return fmt.Sprintf("%q", name)
}
