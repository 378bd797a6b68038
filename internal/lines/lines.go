// Package lines reads small text files as people save them.
package lines

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Longest bounds a line.
const Longest = 1 << 20

// A Line is one that is not blank, without its line end.
type Line struct {
	// Number counts all lines, from 1.
	Number int
	Text   string
}

// A Reader reads a text, which may have a byte-order mark, as UTF-16 has, and any kind of line end.
type Reader struct {
	scanner *bufio.Scanner
	number  int
}

// NewReader starts on a text.
func NewReader(text io.Reader) *Reader {
	scanner := bufio.NewScanner(transform.NewReader(text, unicode.BOMOverride(transform.Nop)))
	scanner.Buffer(nil, Longest)
	scanner.Split(split)
	return &Reader{scanner: scanner}
}

// Next returns the next line, or io.EOF.
func (r *Reader) Next() (Line, error) {
	for r.scanner.Scan() {
		text := strings.TrimPrefix(r.scanner.Text(), "\ufeff") // where files were joined
		r.number++
		if strings.Contains(text, "\x00") {
			return Line{}, fmt.Errorf("line %d has a NUL byte: the file is binary, or UTF-16 without a byte-order mark", r.number)
		}
		if strings.TrimSpace(text) != "" {
			return Line{r.number, text}, nil
		}
	}
	if errors.Is(r.scanner.Err(), bufio.ErrTooLong) {
		return Line{}, fmt.Errorf("line %d is longer than %d bytes", r.number+1, Longest)
	}
	return Line{}, cmp.Or(r.scanner.Err(), io.EOF)
}

// split is bufio.ScanLines for lines that may also end with CR alone.
func split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 && data[end] == '\r' && end+1 < len(data) && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}
