package lookup

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/inflate"
	"github.com/fmalign/fmalign/seqio"
)

// A Pattern is a sequence to look for.
type Pattern struct {
	Name    string // the letters themselves, if it was given no name
	Letters []byte
	File    string // where it was read; empty for the command line
}

// A Patterns gives the next pattern at each call, then io.EOF.
type Patterns func() (Pattern, error)

// Listed gives the patterns in words, then those of rest, which may be nil.
func Listed(words []string, rest Patterns) Patterns {
	return func() (Pattern, error) {
		switch {
		case len(words) > 0:
			word := words[0]
			words = words[1:]
			return Pattern{Name: word, Letters: []byte(word)}, nil
		case rest != nil:
			return rest()
		}
		return Pattern{}, io.EOF
	}
}

// maxLine bounds a pattern, and a line of a file of them.
const maxLine = 1 << 20

// Lines reads a pattern from each line. Whatever follows it after a blank is
// its name. Empty lines and those that start with "#" are skipped.
// The source may be compressed.
func Lines(source seqio.Source) (Patterns, error) {
	text, err := inflate.Open(source.Reader, 0) // without threads there is nothing to close
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, maxLine)
	lines.Split(scanLines)
	return func() (Pattern, error) {
		for lines.Scan() {
			words := bytes.Fields(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
			if len(words) == 0 || words[0][0] == '#' {
				continue
			}
			name := words[0]
			if len(words) > 1 {
				name = bytes.Join(words[1:], []byte(" "))
			}
			return Pattern{Name: string(name), Letters: bytes.Clone(words[0]), File: source.Name}, nil
		}
		switch err := lines.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return Pattern{}, fmt.Errorf("%s: a line is longer than %d bytes", source.Name, maxLine)
		case err != nil:
			return Pattern{}, fmt.Errorf("%s: %w", source.Name, err)
		}
		return Pattern{}, io.EOF
	}, nil
}

// scanLines is bufio.ScanLines for lines that may also end with CR alone.
func scanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// Records reads a pattern from each record of a FASTA file.
func Records(source seqio.Source, warn func(string)) (Patterns, error) {
	records, err := seqio.NewReferenceReader(source, warn)
	if err != nil {
		return nil, err
	}
	var letters bytes.Buffer
	return func() (Pattern, error) {
		name, err := records.Next()
		if err != nil {
			return Pattern{}, err
		}
		letters.Reset()
		if _, err = letters.ReadFrom(io.LimitReader(records, maxLine+1)); letters.Len() > maxLine {
			err = fmt.Errorf("%s: pattern %s is longer than %d bases", source.Name, name, maxLine)
		}
		return Pattern{Name: name, Letters: bytes.Clone(letters.Bytes()), File: source.Name}, err
	}, nil
}
