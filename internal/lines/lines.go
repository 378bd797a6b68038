// Package lines reads small text files as people save them.
package lines

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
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

// Of yields the lines of a text, which may have a byte-order mark, as UTF-16 has, and any kind of line end.
func Of(text io.Reader) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		scanner, number := bufio.NewScanner(transform.NewReader(text, unicode.BOMOverride(transform.Nop))), 0
		scanner.Buffer(nil, Longest)
		scanner.Split(split)
		for scanner.Scan() {
			if number++; strings.Contains(scanner.Text(), "\x00") {
				yield(Line{}, fmt.Errorf("line %d has a NUL byte: the file is binary, or UTF-16 without a byte-order mark", number))
				return
			}
			if strings.TrimSpace(scanner.Text()) != "" && !yield(Line{number, scanner.Text()}, nil) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(Line{}, fmt.Errorf("line %d is longer than %d bytes", number+1, Longest))
		} else if err != nil {
			yield(Line{}, err)
		}
	}
}

// split is bufio.ScanLines for lines that may also end with CR alone.
func split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 && data[end] == '\r' && end+1 < len(data) && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}
