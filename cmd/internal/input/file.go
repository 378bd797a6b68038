// Package input opens the files, pipes and folders that a run reads, and tells what they hold.
package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/seqio"
)

// A File is an open file, pipe or stdin, which is read once unless it is a regular file.
type File struct {
	seqio.Source
	Info fs.FileInfo
	// regular is nil for a stream.
	regular *regularFile

	sniffed bool
	content seqio.Format
}

// Open opens a file, or stdin for "-".
func Open(name string) (in *File, err error) {
	file := os.Stdin
	if name == "-" {
		name = "stdin"
	} else {
		file, err = os.Open(name)
	}
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, syscall.EISDIR
	}
	in = &File{Source: seqio.Source{Name: name, Reader: file}, Info: info}
	if !info.Mode().IsRegular() || file == os.Stdin {
		machine.WidenPipe(file)
		return in, nil
	}
	in.regular = &regularFile{name: name, info: info}
	in.Reader = in.regular
	return in, file.Close()
}

// IsStream reports whether the input can be read only once.
func (in *File) IsStream() bool { return in.regular == nil }

// Close frees the descriptor of a regular file. A stream stays open.
func (in *File) Close() {
	if in.regular != nil {
		in.regular.close()
	}
}

// Rewind closes a regular file, and lets it be read again from its start.
func (in *File) Rewind() {
	if in.regular != nil {
		in.regular.close()
		in.regular = &regularFile{name: in.Name, info: in.Info}
		in.Reader = in.regular
	}
}

// CannotRead names the input in an error, unless that is nil.
func CannotRead(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

// Format tells what the input holds, without using any of it up.
func (in *File) Format() (seqio.Format, error) {
	if !in.sniffed {
		content, replay, err := seqio.Sniff(in.Source)
		if err != nil {
			return seqio.Unknown, err
		}
		in.sniffed, in.content, in.Source = true, content, replay
		in.Rewind()
	}
	return in.content, nil
}

// Sources returns what the readers of seqio take.
func Sources(inputs []*File) []seqio.Source {
	var sources []seqio.Source
	for _, in := range inputs {
		sources = append(sources, in.Source)
	}
	return sources
}

// Consumed tells how many bytes of the inputs have been read, out of a total
// that is 0 unless all are regular files.
func Consumed(inputs ...*File) (done, total int64) {
	for _, in := range inputs {
		if in.regular == nil {
			return 0, 0
		}
		done, total = done+in.regular.offset.Load(), total+in.Info.Size()
	}
	return done, total
}

// HeaderLines reads the header of a regular BAM file on its own, as another reader may have come to it too.
func (in *File) HeaderLines() ([]string, error) {
	file := &regularFile{name: in.Name, info: in.Info}
	defer file.close()
	reader, err := seqio.NewReader(seqio.Options{}, seqio.Source{Name: in.Name, Reader: file})
	if err != nil {
		return nil, err
	}
	return reader.HeaderLines(), reader.Close()
}

// IsFASTA reports whether path is a regular file of FASTA.
func IsFASTA(path string) bool {
	if !IsRegular(path) {
		return false
	}
	in, err := Open(path)
	if err != nil {
		return false
	}
	format, _ := in.Format()
	return format == seqio.FASTA
}
