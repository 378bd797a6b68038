// Package gunzip reads one gzip member (RFC 1952), and inflates it (RFC 1951).
//
// Nearly all reads come as gzip, which only one core can inflate, so this step
// bounds a run on many cores. The libraries' decoders take their input a byte at
// a time; this one works on the reader's buffer, a word at a time.
package gunzip

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

const (
	// history is the furthest that a match reaches back.
	history = 32 << 10
	// windowEnd is where the last symbol before a slide may start.
	windowEnd = history + 128<<10
	// overrun covers the longest match, copied in whole vectors.
	overrun = 258 + 32
)

var (
	errBlockType = errors.New("a block is of no known type")
	errLength    = errors.New("a stored block's two lengths disagree")
	errChecksum  = errors.New("the content fails its checksum")
)

// A Reader reads a member's content. It takes nothing from its source beyond the member's end.
type Reader struct {
	bitReader
	// next goes on with the member, and may add to the window.
	next      func(*Reader) error
	err       error
	lastBlock bool
	// stored is how many bytes of a stored block are left.
	stored  int
	codes   *blockCodes
	dynamic blockCodes

	checksum, size uint32
	read, written  int
	window         [windowEnd + overrun]byte
}

// Reset starts on the member that source is at.
func (r *Reader) Reset(source *bufio.Reader) error {
	r.bitReader, r.next, r.lastBlock = bitReader{source: source}, (*Reader).startBlock, false
	r.checksum, r.size, r.read, r.written = 0, 0, 0, 0
	r.err = unexpected(skipHeader(source))
	return r.err
}

// Read gives all the content before a fault, and [io.EOF] only after the checksum has held.
func (r *Reader) Read(p []byte) (int, error) {
	for r.read == r.written {
		if r.err != nil {
			return 0, r.err
		}
		if r.written >= windowEnd {
			copy(r.window[:], r.window[r.written-history:r.written])
			r.read, r.written = history, history
		}
		r.err = r.next(r)
		r.checksum = crc32.Update(r.checksum, crc32.IEEETable, r.window[r.read:r.written])
		r.size += uint32(r.written - r.read)
	}
	n := copy(p, r.window[r.read:r.written])
	r.read += n
	return n, nil
}

func (r *Reader) startBlock() error {
	if r.lastBlock {
		return r.checkTrailer()
	}
	header, err := r.take(3)
	if err != nil {
		return err
	}
	r.lastBlock = header&1 != 0
	switch header >> 1 {
	case 0:
		return r.startStored()
	case 1:
		r.codes, r.next = fixedCodes(), (*Reader).decode
		return nil
	case 2:
		r.codes, r.next = &r.dynamic, (*Reader).decode
		return r.dynamic.read(&r.bitReader)
	}
	return errBlockType
}

func (r *Reader) startStored() error {
	var lengths [4]byte
	if err := r.readBytes(lengths[:]); err != nil {
		return err
	}
	length := binary.LittleEndian.Uint16(lengths[:])
	if length != ^binary.LittleEndian.Uint16(lengths[2:]) {
		return errLength
	}
	r.stored, r.next = int(length), (*Reader).copyStored
	return nil
}

func (r *Reader) copyStored() error {
	if r.stored == 0 {
		return r.startBlock()
	}
	n, err := r.source.Read(r.window[r.written:min(r.written+r.stored, windowEnd)])
	r.written, r.stored = r.written+n, r.stored-n
	return unexpected(err)
}

// decode goes on with a coded block. It waits for input only when it has nothing to show.
func (r *Reader) decode() error {
	r.decodeQuickly()
	ended, err := r.decodePortable()
	switch {
	case ended:
		r.next = (*Reader).startBlock
	case err == nil && r.written == r.read:
		return r.more()
	}
	return err
}

func (r *Reader) checkTrailer() error {
	var trailer [8]byte
	if err := r.readBytes(trailer[:]); err != nil {
		return err
	}
	if binary.LittleEndian.Uint32(trailer[:]) != r.checksum || binary.LittleEndian.Uint32(trailer[4:]) != r.size {
		return errChecksum
	}
	return io.EOF
}
