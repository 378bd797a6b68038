package gunzip

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
)

// A bitReader reads from its source's buffer in place.
type bitReader struct {
	source *bufio.Reader
	// input has been peeked at, but not discarded. at counts the bits used of it.
	input []byte
	at    int
}

// bitsAt returns at least 57 bits from a bit position on. Those past the end are 0.
func bitsAt(input []byte, at int) uint64 {
	rest := input[at>>3:]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.LittleEndian.Uint64(rest) >> (at & 7)
}

func (b *bitReader) has(count int) bool { return b.at+count <= 8*len(b.input) }

// more lengthens the input by at least a byte.
func (b *bitReader) more() error {
	used, _ := b.source.Discard(b.at >> 3) // they are buffered
	_, err := b.source.Peek(len(b.input) - used + 1)
	b.input, _ = b.source.Peek(b.source.Buffered())
	b.at &= 7
	return unexpected(err)
}

// take reads a number of up to 16 bits.
func (b *bitReader) take(count int) (int, error) {
	for !b.has(count) {
		if err := b.more(); err != nil {
			return 0, err
		}
	}
	value := int(bitsAt(b.input, b.at) & (1<<count - 1))
	b.at += count
	return value, nil
}

// readBytes fills p from the next whole byte on, and leaves the source just after those.
func (b *bitReader) readBytes(p []byte) error {
	_, _ = b.source.Discard((b.at + 7) >> 3) // they are buffered
	b.input, b.at = nil, 0
	_, err := io.ReadFull(b.source, p)
	return unexpected(err)
}

// unexpected is for places where the data must go on.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
