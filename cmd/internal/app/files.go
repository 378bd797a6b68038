package app

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/lines"
	"github.com/fmalign/fmalign/internal/parallel"
)

// open opens the input called name and protects it from the outputs.
func (p *process) open(name string) (*input.File, error) {
	inputs, err := p.openAll([]string{name})
	if err != nil {
		return nil, err
	}
	return inputs[0], nil
}

// openAll opens its inputs at the same time, since one program may feed
// several named pipes and open them in any order.
func (p *process) openAll(names []string) ([]*input.File, error) {
	inputs := make([]*input.File, len(names))
	var results []*parallel.Task
	for i, name := range names {
		if input.IsRegular(name) && name != "-" { // one at a time, as there may be more than a process can open
			var err error
			inputs[i], err = input.Open(name)
			if err != nil {
				return nil, input.CannotRead(name, err)
			}
			continue
		}
		if name == "-" {
			if p.stdinTaken {
				return nil, option.Errorf(`stdin ("-") can be read only once`)
			}
			p.stdinTaken = true
		} else if _, err := os.Stat(name); err != nil {
			return nil, input.CannotRead(name, err) // at once, not after waiting for a pipe
		}
		results = append(results, parallel.Start(func() (err error) {
			inputs[i], err = input.Open(name)
			return input.CannotRead(name, err)
		}))
	}
	for _, result := range results {
		if err := result.Wait(); err != nil {
			return nil, err
		}
	}
	for _, in := range inputs {
		if err := p.outputs.Protect(in.Name, in.Info); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

// readLines reads the whole of a small text input and drops its blank lines.
func (p *process) readLines(name string) (all []lines.Line, err error) {
	in, err := p.open(name)
	if err != nil {
		return nil, err
	}
	for text := lines.NewReader(in.Reader); ; {
		line, err := text.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, input.CannotRead(in.Name, err)
		}
		all = append(all, line)
	}
}

func textsOf(all []lines.Line) (texts []string) {
	for _, line := range all {
		texts = append(texts, line.Text)
	}
	return texts
}

// progress returns a function that reports a count of units taken from inputs.
func (p *process) progress(stage, unit string, inputs ...*input.File) func(count int64) {
	return func(count int64) {
		done, total := input.Consumed(inputs...)
		p.console.Progress(console.Status{Stage: stage, Done: done, Total: total, Count: count, Unit: unit})
	}
}

// progressOf returns a function that reports how many of a total of bases are done.
func (p *process) progressOf(stage string, total int64) func(done int64) {
	return func(done int64) {
		p.console.Progress(console.Status{Stage: stage, Done: done, Total: total, Count: done, Unit: "bases"})
	}
}

// protect keeps the outputs off the file at path, if there is one.
func (p *process) protect(path string) error {
	if info, err := os.Stat(path); err == nil {
		return p.outputs.Protect(path, info)
	}
	return nil
}

// create adds an output, unless its name promises a compression that it would not have.
func (p *process) create(name string) (*output.File, error) {
	switch suffix := filepath.Ext(name); strings.ToLower(suffix) {
	case ".gz", ".bgz", ".zst", ".bz2", ".xz":
		return nil, option.Errorf("cannot write %s files: name %s without that, or pipe the output through a compressor", suffix, name)
	}
	return p.outputs.Create(name)
}

// createBinary adds an output that would garble a terminal.
func (p *process) createBinary(name string) (*output.File, error) {
	file, err := p.create(name)
	if err == nil && file.IsTerminal() {
		return nil, option.Errorf("the output is binary: name a file with -o, or use a pipe")
	}
	return file, err
}

// produce has write fill file, and commits the run's outputs.
func (p *process) produce(file *output.File, write func(w *bufio.Writer) error) error {
	const bufferSize = 256 << 10
	w := bufio.NewWriterSize(file, bufferSize)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return p.outputs.Commit()
}

// produceFrom creates the output called name, loads an index for a task, and has write fill the one from the other.
func (p *process) produceFrom(ref reference, o indexOptions, task, name string, write func(*index.Index, *bufio.Writer) error) error {
	file, err := p.create(name)
	if err != nil {
		return err
	}
	x, err := p.load(ref, o, task)
	if err != nil {
		return err
	}
	return p.produce(file, func(w *bufio.Writer) error { return write(x, w) })
}

// print makes text the run's whole output.
func (p *process) print(text string) error {
	if err := p.writeFile("-", []byte(text)); err != nil {
		return err
	}
	return p.outputs.Commit()
}

// writeFile adds an output whose whole content is at hand.
func (p *process) writeFile(name string, content []byte) error {
	file, err := p.outputs.Create(name)
	if err == nil {
		_, err = file.Write(content)
	}
	return err
}
