package lookup

import (
	"bytes"
	"cmp"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/inflate"
	"github.com/fmalign/fmalign/internal/lines"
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

// Lines reads a pattern and its name, if any, from each line of a list or a spreadsheet's table.
// Titles, empty lines and those that start with "#" are skipped. The source may be compressed.
func Lines(source seqio.Source) (Patterns, error) {
	text, err := inflate.Open(source.Reader, 0) // without threads there is nothing to close
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	file := lines.NewReader(text)
	var list list
	return func() (Pattern, error) {
		for {
			line, err := file.Next()
			if err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
				return Pattern{}, err
			} else if err != nil {
				return Pattern{}, fmt.Errorf("%s: %w", source.Name, err)
			}
			place := fmt.Sprintf("%s, line %d", source.Name, line.Number)
			letters, name, err := list.parse(line.Text)
			if err != nil {
				return Pattern{}, fmt.Errorf("%s: %.60q %w", place, line.Text, err)
			}
			if letters != "" {
				return Pattern{Name: cmp.Or(name, letters), Letters: []byte(letters), File: place}, nil
			}
		}
	}, nil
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
		_, err = letters.ReadFrom(io.LimitReader(records, lines.Longest+1))
		if letters.Len() > lines.Longest {
			err = fmt.Errorf("%s: pattern %s is longer than %d bases", source.Name, name, lines.Longest)
		}
		return Pattern{Name: name, Letters: bytes.Clone(letters.Bytes()), File: source.Name}, err
	}, nil
}
