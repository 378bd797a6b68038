package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/parallel"
)

// Read loads an index file, or maps it, and checks every byte.
func Read(file *os.File, mapped bool, threads int) (_ *genome.Genome, err error) {
	status, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !status.Mode().IsRegular() {
		return nil, errors.New("an index must be a regular file")
	}
	header, checksums, err := readEnds(file, int(status.Size()))
	if err != nil {
		return nil, err
	}
	g := genome.New(header.Converted != 0)
	g.Saved = status.ModTime()
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	var body []byte
	if mapped {
		body, err = g.Memory.Map(file, header.bodyBytes())
	} else {
		body = mem.Make[byte](&g.Memory, header.bodyBytes())
	}
	if err != nil {
		return nil, err
	}
	// Each part is checked while it is still in the cache from being read.
	err = parallel.For(context.Background(), threads, len(checksums)/4, func(_, i int) error {
		part := body[i*checkedBytes : min((i+1)*checkedBytes, len(body))]
		if !mapped {
			if _, err := file.ReadAt(part, int64(i*checkedBytes)); err != nil {
				return err
			}
		}
		if Checksum(part) != binary.LittleEndian.Uint32(checksums[4*i:]) {
			return Damaged("index", fmt.Errorf("bytes %d to %d fail their checksum", i*checkedBytes, i*checkedBytes+len(part)))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return g, header.attach(g, body[HeaderBytes:])
}

// readEnds reads the header and the checksums of a file of the right size.
func readEnds(file io.ReaderAt, size int) (header Header, checksums []byte, err error) {
	start := make([]byte, min(size, HeaderBytes))
	_, err = file.ReadAt(start, 0)
	if err != nil {
		return header, nil, err
	}
	header, err = DecodeHeader(start, "index", Magic)
	if err != nil {
		return header, nil, err
	}
	body := header.bodyBytes()
	switch whole := body + 4*checksumCount(body); {
	case size < whole:
		return header, nil, fmt.Errorf("the index is cut short: it has %d of its %d bytes", size, whole)
	case size > whole:
		return header, nil, Damaged("index", fmt.Errorf("it has %d bytes after its end", size-whole))
	}
	checksums = make([]byte, size-body)
	_, err = file.ReadAt(checksums, int64(body))
	return header, checksums, err
}

// attach points the genome's arrays into the bytes that follow the header.
func (h Header) attach(g *genome.Genome, data []byte) (err error) {
	rows := int(h.Rows)
	g.Layout, err = h.DecodeLayout(data[:h.LayoutBytes])
	if err != nil {
		return Damaged("index", err)
	}
	data = data[aligned(int(h.LayoutBytes)):]
	for _, s := range h.sections(g) {
		*s.words, data = mem.Cast[uint64](data[:8*s.count]), data[aligned(8*s.count):]
	}
	if h.Version == runLengthVersion {
		if rows != g.RunLengthRows() {
			return Damaged("index", errors.New("its length does not fit its list of contigs"))
		}
		return Damaged("index", g.AttachRunLength())
	}
	g.FM.Rows, g.FM.SampleShift, g.FM.KmerLength = rows, int(h.SampleShift), int(h.KmerLength)
	width := packed.WidthFor(rows)
	g.FM.Samples.Width, g.FM.Kmers.Width, g.Inverse.Width = width, width, width
	return h.OpenPhrases(g, "index", func() error { return Damaged("index", g.AttachCopies()) })
}
