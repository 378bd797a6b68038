package app

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/cmd/internal/bwt"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
)

type bwtArgs struct {
	index           indexOptions
	inverse, table  bool
	pattern, output string
}

func bwtCommand() *command {
	a := new(bwtArgs)
	return &command{
		name:     "bwt",
		summary:  "compute or invert the Burrows-Wheeler transform of any text",
		operands: "[TEXT]",
		description: `Transforms TEXT, or without it all the bytes of stdin, newlines included.
The end of the text is marked by "$". If the text itself holds a "$", the output
ends with one more "$" and the number of the row that has the real end mark.`,
		examples: []string{
			"fmalign bwt --table BANANA",
			"fmalign bwt --find aba abaaba",
			"fmalign bwt < book.txt | fmalign bwt --inverse",
		},
		options: option.List{
			option.Switch("--inverse", &a.inverse, "undo the transform"),
			option.Switch("--table", &a.table, "show the sorted rotations, the suffix array and LF"),
			option.Text("--find PATTERN", &a.pattern, "print the 0-based offsets of PATTERN, ascending"),
			option.Text("-x, --index INDEX", &a.index.path, "print the BWT of an index, which is circular and has no end mark"),
			threadsOption(&a.index.threads),
			outputOption(&a.output),
		},
		exclusive: [][]string{{"--inverse", "--table", "--find", "-x"}},
		run:       a.run,
	}
}

func (a *bwtArgs) run(p *process, operands []string) error {
	if a.index.path != "" {
		return a.runOnIndex(p, operands)
	}
	if len(operands) > 1 {
		return option.Errorf("give one TEXT, in quotes if it holds blanks")
	}
	file, err := p.create(a.output)
	if err != nil {
		return err
	}
	var result []byte
	if len(operands) == 1 && operands[0] != "-" {
		result, err = a.apply([]byte(operands[0]), "\n")
	} else {
		result, err = a.filter(p)
	}
	if err != nil {
		return err
	}
	if _, err := file.Write(result); err != nil {
		return err
	}
	return p.outputs.Commit()
}

func (a *bwtArgs) filter(p *process) ([]byte, error) {
	stdin, err := p.open("-")
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(stdin.Reader, bwt.MaxLength+1))
	if err != nil {
		return nil, input.CannotRead(stdin.Name, err)
	}
	if len(text) > bwt.MaxLength {
		return nil, fmt.Errorf("stdin is longer than the limit of %d bytes", bwt.MaxLength)
	}
	result, err := a.apply(text, "")
	line, isLine := bytes.CutSuffix(text, []byte("\n"))
	switch {
	case !a.inverse || !isLine:
	case err != nil: // The newline is no part of the transform, as after "echo" or "bwt TEXT".
		return a.apply(line, "\n")
	default:
		if _, err := bwt.Inverse(line); err == nil {
			p.console.Warn("stdin is a transform with its final newline and without it; the newline was kept. " +
				"To leave it out, give the transform as TEXT")
		}
	}
	return result, err
}

// apply gives the output for text. A transform or its inverse is followed by ending.
func (a *bwtArgs) apply(text []byte, ending string) ([]byte, error) {
	switch {
	case a.inverse:
		original, err := bwt.Inverse(text)
		return append(original, ending...), err
	case a.table && len(text) > bwt.MaxTableLength:
		return nil, option.Errorf("--table shows every rotation, so it takes at most %d bytes", bwt.MaxTableLength)
	case a.table:
		return bwt.New(text).Table(), nil
	case a.pattern != "":
		var lines []byte
		for _, offset := range bwt.New(text).Find([]byte(a.pattern)) {
			lines = fmt.Appendln(lines, offset)
		}
		return lines, nil
	}
	return append(bwt.New(text).Bytes(), ending...), nil
}

func (a *bwtArgs) runOnIndex(p *process, operands []string) error {
	ref, err := p.findOnlyIndex(a.index, operands)
	if err != nil {
		return err
	}
	return p.produceFrom(ref, a.index, "bwt", a.output, func(x *index.Index, w *bufio.Writer) error {
		if err := x.WriteBWT(w); err != nil {
			return err
		}
		return w.WriteByte('\n')
	})
}
