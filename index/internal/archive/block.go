package archive

import (
	"encoding/binary"
	"errors"

	"github.com/klauspost/compress/huff0"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// blockRows is small enough that a block fits one call of the Huffman coder.
const blockRows = 1 << 17

// A block's first byte says how the rest is coded.
const (
	// plain: the low and the high word of each 64 rows.
	plain = iota
	// ranked: two streams, the ranks and the run lengths of moveToFront.
	ranked
)

var errBlock = errors.New("it does not decode to its rows")

func blockCount(rows int) int { return (rows + blockRows - 1) / blockRows }

type blockCoder struct {
	// quads holds four rows in each byte: their low bits, and above those their high bits.
	quads       []byte
	ranks, runs []byte
	huffman     huff0.Scratch
}

// encode appends the smaller coding of a block.
func (c *blockCoder) encode(frame []byte, bwt *fm.BWT, block int) []byte {
	first, end := block*blockRows, min((block+1)*blockRows, bwt.Rows)
	c.quads = c.quads[:0]
	for row := first; row < end; row += 64 {
		low, high := bwt.Planes(row)
		for shift := 0; shift < 64; shift += 4 {
			c.quads = append(c.quads, byte(low>>shift&15|high>>shift<<4))
		}
	}
	c.ranks, c.runs = moveToFront(c.ranks[:0], c.runs[:0], c.quads)
	frame = c.appendStream(c.appendStream(append(frame, ranked), c.ranks), c.runs)
	if len(frame) <= len(c.quads) {
		return frame
	}
	frame = append(frame[:0], plain)
	for row := first; row < end; row += 64 {
		low, high := bwt.Planes(row)
		frame = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(frame, low), high)
	}
	return frame
}

// appendStream appends the number of symbols, the number of bytes that hold them,
// and those: a Huffman code if they are fewer, and else the symbols themselves.
func (c *blockCoder) appendStream(frame, symbols []byte) []byte {
	c.huffman.Reuse = huff0.ReusePolicyNone
	coded, _, err := huff0.Compress4X(symbols, &c.huffman)
	if err != nil || len(coded) >= len(symbols) { // the coder declines what it cannot shrink
		coded = symbols
	}
	return append(binary.AppendUvarint(binary.AppendUvarint(frame, uint64(len(symbols))), uint64(len(coded))), coded...)
}

// decode fills a block's rows.
func (c *blockCoder) decode(frame []byte, bwt *fm.BWT, block int) error {
	first, end := block*blockRows, min((block+1)*blockRows, bwt.Rows)
	c.quads = mem.Resize(c.quads, (end-first)/4)
	switch {
	case len(frame) == 1+len(c.quads) && frame[0] == plain:
		for row, words := first, frame[1:]; row < end; row, words = row+64, words[16:] {
			bwt.Fill(row, binary.LittleEndian.Uint64(words), binary.LittleEndian.Uint64(words[8:]))
		}
		return nil
	case len(frame) == 0 || frame[0] != ranked:
		return errBlock
	}
	rest, err := c.readStream(&c.ranks, frame[1:])
	if err == nil {
		rest, err = c.readStream(&c.runs, rest)
	}
	if err != nil {
		return err
	}
	if len(rest) > 0 || !undoMoveToFront(c.quads, c.ranks, c.runs) {
		return errBlock
	}
	for row, quads := first, c.quads; row < end; row, quads = row+64, quads[16:] {
		left, right := binary.LittleEndian.Uint64(quads), binary.LittleEndian.Uint64(quads[8:])
		bwt.Fill(row, lowNibbles(left)|lowNibbles(right)<<32, lowNibbles(left>>4)|lowNibbles(right>>4)<<32)
	}
	return nil
}

// lowNibbles gathers the low four bits of each byte.
func lowNibbles(x uint64) uint64 {
	x &= 0x0f0f0f0f0f0f0f0f
	x = (x | x>>4) & 0x00ff00ff00ff00ff
	x = (x | x>>8) & 0x0000ffff0000ffff
	return (x | x>>16) & 0xffffffff
}

// readStream decodes the stream that data starts with, and returns what follows it.
func (c *blockCoder) readStream(symbols *[]byte, data []byte) (rest []byte, err error) {
	count, used := binary.Uvarint(data)
	if used <= 0 || count > blockRows {
		return nil, errBlock
	}
	size, more := binary.Uvarint(data[used:])
	if more <= 0 || size > uint64(len(data)-used-more) {
		return nil, errBlock
	}
	coded, rest := data[used+more:][:size], data[used+more:][size:]
	*symbols = mem.Resize(*symbols, int(count))
	if size == count {
		copy(*symbols, coded)
		return rest, nil
	}
	table, coded, err := huff0.ReadTable(coded, &c.huffman)
	if err == nil {
		_, err = table.Decoder().Decompress4X((*symbols)[:0:count], coded)
	}
	return rest, err
}
