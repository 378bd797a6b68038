package lookup

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/fmalign/fmalign/internal/dna"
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

// Lines reads a pattern from each line. Whatever follows it after a blank is
// its name. Empty lines and those that start with "#" are skipped.
// The source may be compressed.
func Lines(source seqio.Source) (Patterns, error) {
	text, err := inflate.Open(source.Reader, 0) // without threads there is nothing to close
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	file := lines.NewReader(text)
	return func() (Pattern, error) {
		for {
			line, err := file.Next()
			if err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
				return Pattern{}, err
			} else if err != nil {
				return Pattern{}, fmt.Errorf("%s: %w", source.Name, err)
			}
			words, place := strings.Fields(line.Text), fmt.Sprintf("%s, line %d", source.Name, line.Number)
			if words[0][0] == '#' {
				continue
			}
			if namedLikeBases(words) {
				return Pattern{}, fmt.Errorf("%s: %.60q is ambiguous, since what follows the first word looks like bases too: "+
					"write PATTERN NAME in that order, with no blank inside the pattern, or use FASTA", place, line.Text)
			}
			return Pattern{Name: cmp.Or(strings.Join(words[1:], " "), words[0]), Letters: []byte(words[0]), File: place}, nil
		}
	}, nil
}

// namedLikeBases says that the words after the first may be the true pattern, or more of one that is written in codons or blocks.
// A name of a few such letters, as the gene CAT has, may still follow a longer pattern.
func namedLikeBases(words []string) bool {
	const longestBlock = 10
	blocks := len(words) > 1 && len(words[0]) <= longestBlock
	for _, word := range words[1:] {
		plain := strings.Trim(word, "ACGTUNacgtun") == ""
		degenerate := !strings.ContainsFunc(word, func(r rune) bool { return r > 'z' || dna.IUPAC(byte(r)) == 0 })
		if plain && len(word) >= len(words[0]) || degenerate && len(word) >= longestBlock {
			return true
		}
		blocks = blocks && plain
	}
	return blocks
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
