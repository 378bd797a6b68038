package mapping

import (
	"bytes"
	"context"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// CopyOptions say which reads a [Copy] takes and how it writes them.
type CopyOptions struct {
	Name string
	// Numbered lets a "%" in Name give each mate a file, 1 and 2, and single reads among pairs the file 0.
	Numbered bool
	Gzip     bool
	// Takes is given a read's result, and its mate's or nil.
	Takes func(own, mate *align.Result) bool
	// Paired says that the input may hold pairs.
	Paired bool
	// FASTA writes FASTA, not FASTQ.
	FASTA bool
}

// Mapped takes the mapped reads, and their mates.
func Mapped(own, mate *align.Result) bool {
	return len(own.Alignments) > 0 || mate != nil && len(mate.Alignments) > 0
}

// Unmapped takes the rest.
func Unmapped(own, mate *align.Result) bool { return !Mapped(own, mate) }

// A Copy writes some of a run's reads back out as reads: as they came, if they have their originals.
type Copy struct {
	CopyOptions
	split  bool
	create func(name string) (io.Writer, error)
	files  [3]copyFile // by mate number; only the first is used unless split
}

type copyFile struct {
	io.Writer
	written bool
}

// A copyChunk holds what one job adds to each file of a Copy.
type copyChunk [3][]byte

// NewCopy creates the files that exist even if no read goes to them.
func NewCopy(options CopyOptions, create func(name string) (io.Writer, error)) (*Copy, error) {
	if options.Numbered && !options.Paired {
		options.Name = strings.ReplaceAll(options.Name, "%", "1")
	}
	c := &Copy{
		CopyOptions: options,
		split:       options.Numbered && strings.Contains(options.Name, "%"),
		create:      create,
	}
	if !c.split {
		return c, c.open(0)
	}
	if err := c.open(1); err != nil {
		return nil, err
	}
	return c, c.open(2)
}

func (c *Copy) nameOf(mate int) string {
	if !c.split {
		return c.Name
	}
	return strings.ReplaceAll(c.Name, "%", strconv.Itoa(mate))
}

// Optional names the files that are made only if a read goes to them.
func (c *Copy) Optional() []string {
	if !c.split {
		return nil
	}
	return []string{c.nameOf(0)}
}

func (c *Copy) open(mate int) (err error) {
	c.files[mate].Writer, err = c.create(c.nameOf(mate))
	return err
}

func (c *Copy) encode(dst *copyChunk, reads []seqio.Read, results []align.Result, d *deflater) {
	for i := range dst {
		dst[i] = dst[i][:0]
	}
	for i := range reads {
		read := &reads[i]
		var mate *align.Result
		if read.Mate != 0 {
			mate = &results[i+3-2*int(read.Mate)]
		}
		if !c.Takes(&results[i], mate) {
			continue
		}
		file := &dst[0]
		if c.split {
			file = &dst[read.Mate]
		}
		if read.Original != nil {
			*file = append(*file, read.Original...)
		} else {
			*file = read.AppendText(*file, c.FASTA, !c.split)
		}
	}
	for i, text := range dst {
		if c.Gzip && len(text) > 0 {
			dst[i] = append(text[:0], d.deflate(text)...)
		}
	}
}

// write fills the files at once. They may be pipes whose reader takes the mates in step.
func (c *Copy) write(chunk *copyChunk) error {
	return parallel.For(context.Background(), len(chunk), len(chunk), func(_, mate int) error {
		file := &c.files[mate]
		if len(chunk[mate]) == 0 {
			return nil
		}
		if file.Writer == nil {
			if err := c.open(mate); err != nil {
				return err
			}
		}
		file.written = true
		_, err := file.Write(chunk[mate])
		return err
	})
}

// finish gives each empty gzip file the one member that makes it valid.
func (c *Copy) finish() error {
	var chunk copyChunk
	for mate, file := range c.files {
		if c.Gzip && file.Writer != nil && !file.written {
			chunk[mate] = new(deflater).deflate(nil)
		}
	}
	return c.write(&chunk)
}

// A deflater makes gzip members, which may be joined in a file. Its zero value is ready.
type deflater struct {
	writer *gzip.Writer
	member bytes.Buffer
}

// deflate returns a member that is valid until the next call. Nothing here can
// fail: the level is a valid one and the destination is memory.
func (d *deflater) deflate(text []byte) []byte {
	const level = 2
	if d.writer == nil {
		d.writer, _ = gzip.NewWriterLevel(nil, level)
	}
	d.member.Reset()
	d.writer.Reset(&d.member)
	_, _ = d.writer.Write(text)
	_ = d.writer.Close()
	return d.member.Bytes()
}
