// Package archive packs an index for transfer and restores it. docs/formats.md
// describes the file.
//
// An archive keeps the BWT, the layout, and a few landmarks: rows whose text
// positions are known. Walking LF from each landmark to the next reads the text
// and passes every row once, which gives back all the rest.
package archive

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	magic = "\x89FMZ\r\n\x1a\n"
	// blocksAtOnce is how many blocks are coded between two reads or writes.
	blocksAtOnce = 256
)

// Pack writes the archive of a genome.
func Pack(ctx context.Context, w io.Writer, g *genome.Genome, threads int) error {
	landmarks, err := landmarksOf(ctx, &g.FM, threads)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<20)
	layout := genome.AppendLayout(nil, &g.Layout)
	header := store.NewHeader(magic, g, len(layout))
	// The writer keeps its first error for Flush.
	_, _ = out.Write(header.Encode())
	writeFrame(out, layout)
	writeFrame(out, encodeLandmarks(landmarks))
	coders, frames := make([]blockCoder, threads), make([][]byte, blocksAtOnce)
	for first, blocks := 0, blockCount(g.FM.Rows); first < blocks; first += blocksAtOnce {
		count := min(blocksAtOnce, blocks-first)
		err := parallel.For(ctx, threads, count, func(worker, i int) error {
			frames[i] = coders[worker].encode(frames[i][:0], &g.FM.BWT, first+i)
			return nil
		})
		if err != nil {
			return err
		}
		for _, frame := range frames[:count] {
			writeFrame(out, frame)
		}
	}
	for _, words := range header.Underived(g) {
		writeFrame(out, mem.Cast[byte](*words))
	}
	writeFrame(out, digestOf(g))
	return out.Flush()
}

// digestOf checksums the index file that a genome makes.
func digestOf(g *genome.Genome) []byte {
	digest := store.NewChecksum()
	_, _ = store.Write(digest, g) // a hash takes every write
	return digest.Sum(nil)
}

// Unpack restores the genome that an archive was made from.
func Unpack(ctx context.Context, r io.Reader, threads int) (_ *genome.Genome, err error) {
	in := bufio.NewReaderSize(r, 1<<20)
	start, err := in.Peek(store.HeaderBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	header, err := store.DecodeHeader(start, "archive", magic)
	if err != nil {
		return nil, err
	}
	_, _ = in.Discard(store.HeaderBytes) // they are buffered
	g := genome.New(header.Converted != 0)
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	landmarks, err := readKept(ctx, in, header, g, threads)
	if err != nil {
		return nil, err
	}
	for _, words := range header.Underived(g) {
		frame, err := readFrame(in, nil)
		if err != nil {
			return nil, err
		}
		*words = mem.Make[uint64](&g.Memory, len(frame)/8)
		copy(mem.Cast[byte](*words), frame)
	}
	want, err := readFrame(in, nil)
	if err != nil {
		return nil, err
	}
	_, err = in.ReadByte()
	if !errors.Is(err, io.EOF) {
		return nil, damaged(cmp.Or(err, errors.New("it has bytes after its end")))
	}
	err = derive(ctx, g, header, landmarks, threads)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(digestOf(g), want) {
		return nil, damaged(errors.New("what it restores is not the index that was packed"))
	}
	return g, nil
}

// readKept reads the layout, the landmarks and the BWT.
func readKept(ctx context.Context, in *bufio.Reader, header store.Header, g *genome.Genome, threads int) ([]int, error) {
	rows := int(header.Rows)
	frame, err := readFrame(in, nil)
	if err != nil {
		return nil, err
	}
	g.Layout, err = header.DecodeLayout(frame)
	if err != nil {
		return nil, damaged(err)
	}
	frame, err = readFrame(in, nil)
	if err != nil {
		return nil, err
	}
	// The landmarks come first: they show that the rows are more than a header's claim.
	landmarks, err := decodeLandmarks(frame, rows)
	if err != nil {
		return nil, damaged(err)
	}
	g.Allocate(rows, int(header.SampleShift), header.Compact != 0)
	coders, frames := make([]blockCoder, threads), make([][]byte, blocksAtOnce)
	for first, blocks := 0, blockCount(rows); first < blocks && err == nil; first += blocksAtOnce {
		count := min(blocksAtOnce, blocks-first)
		for i := range count {
			frames[i], err = readFrame(in, frames[i])
			if err != nil {
				return nil, err
			}
		}
		err = parallel.For(ctx, threads, count, func(worker, i int) error {
			if err := coders[worker].decode(frames[i], &g.FM.BWT, first+i); err != nil {
				return damaged(fmt.Errorf("block %d: %w", first+i, err))
			}
			return nil
		})
	}
	return landmarks, err
}

func damaged(cause error) error { return store.Damaged("archive", cause) }

// A frame is a length, that many bytes, and their checksum.

func writeFrame(out *bufio.Writer, data []byte) {
	_, _ = out.Write(binary.AppendUvarint(nil, uint64(len(data))))
	_, _ = out.Write(data)
	_, _ = out.Write(binary.LittleEndian.AppendUint32(nil, store.Checksum(data)))
}

// readFrame reuses storage, and grows it only as bytes arrive, whatever the length claims.
func readFrame(in *bufio.Reader, storage []byte) ([]byte, error) {
	length, err := binary.ReadUvarint(in)
	buffer := bytes.NewBuffer(storage[:0])
	if err == nil {
		_, err = io.CopyN(buffer, in, int64(min(length, 1<<62))+4)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the archive is cut short, or damaged")
	}
	if err != nil {
		return nil, err
	}
	data, sum := buffer.Bytes()[:length], buffer.Bytes()[length:]
	if store.Checksum(data) != binary.LittleEndian.Uint32(sum) {
		return nil, damaged(errors.New("a part of it fails its checksum"))
	}
	return data, nil
}
