package archive

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/klauspost/compress/huff0"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// blockRows is small enough that a block's tokens fit one call of the Huffman coder.
const blockRows = 1 << 17

// A block's first byte says how the rest is coded.
const (
	// plain: the low and the high word of each 64 rows.
	plain = iota
	// runs: tokens.
	runs
	// huffmanRuns: the number of tokens, and then their Huffman code.
	huffmanRuns
)

// A token is a run of one code: its rank in a move-to-front list in the low two
// bits, and its length less one above them. Rank 0 goes on with the run before.
const longestRun = 64

func blockCount(rows int) int { return (rows + blockRows - 1) / blockRows }

type blockCoder struct {
	tokens  []byte
	planes  []uint64
	huffman huff0.Scratch
}

// A moveToFront lists the four codes, two bits each, the front in the lowest.
type moveToFront uint64

const firstOrder moveToFront = 0b11_10_01_00

// take returns the code of a rank, and the list with that code at its front.
func (m moveToFront) take(rank byte) (code uint64, _ moveToFront) {
	shift := 2 * (rank & 3)
	before := moveToFront(1)<<shift - 1
	return uint64(m >> shift & 3), m&^(before<<2|3) | m&before<<2 | m>>shift&3
}

func (m *moveToFront) rank(code byte) (rank byte) {
	for byte(*m>>(2*rank)&3) != code {
		rank++
	}
	_, *m = m.take(rank)
	return rank
}

// encode appends the smallest coding of a block.
func (c *blockCoder) encode(frame []byte, bwt *fm.BWT, block int) []byte {
	first, end := block*blockRows, min((block+1)*blockRows, bwt.Rows)
	c.tokenize(bwt, first, end)
	c.huffman.Reuse = huff0.ReusePolicyNone
	frame = append(frame, runs)
	if coded, _, err := huff0.Compress1X(c.tokens, &c.huffman); err == nil {
		frame[0] = huffmanRuns
		frame = append(binary.AppendUvarint(frame, uint64(len(c.tokens))), coded...)
	} else { // the coder declines what it cannot shrink
		frame = append(frame, c.tokens...)
	}
	if len(frame) <= (end-first)/4 {
		return frame
	}
	frame = append(frame[:0], plain)
	for row := first; row < end; row += 64 {
		low, high := bwt.Planes(row)
		frame = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(frame, low), high)
	}
	return frame
}

func (c *blockCoder) tokenize(bwt *fm.BWT, first, end int) {
	c.tokens = c.tokens[:0]
	order := firstOrder
	for row := first; row < end; {
		code, start := bwt.At(row), row
		for row < end && bwt.At(row) == code {
			low, high := bwt.Planes(row)
			differs := (low ^ -uint64(code&1)) | (high ^ -uint64(code>>1))
			row += min(bits.TrailingZeros64(differs>>(row&63)), 64-row&63)
		}
		for ; start < row; start += longestRun {
			c.tokens = append(c.tokens, order.rank(code)|byte(min(row-start, longestRun)-1)<<2)
		}
	}
}

var errBlock = errors.New("it does not decode to its rows")

// decode fills a block's rows.
func (c *blockCoder) decode(frame []byte, bwt *fm.BWT, block int) (err error) {
	first, end := block*blockRows, min((block+1)*blockRows, bwt.Rows)
	c.planes = mem.Resize(c.planes, (end-first)/32)
	switch {
	case len(frame) == 0:
		err = errBlock
	case frame[0] == plain && len(frame) == 1+8*len(c.planes):
		copy(mem.Cast[byte](c.planes), frame[1:])
	case frame[0] == runs:
		err = c.expand(frame[1:])
	case frame[0] == huffmanRuns:
		if err = c.decodeHuffman(frame[1:]); err == nil {
			err = c.expand(c.tokens)
		}
	default:
		err = errBlock
	}
	for i := 0; i < len(c.planes) && err == nil; i += 2 {
		bwt.Fill(first+32*i, c.planes[i], c.planes[i+1])
	}
	return err
}

func (c *blockCoder) decodeHuffman(data []byte) error {
	count, size := binary.Uvarint(data)
	if size <= 0 || count > blockRows {
		return errBlock
	}
	table, coded, err := huff0.ReadTable(data[size:], &c.huffman)
	if err != nil {
		return err
	}
	c.tokens, err = table.Decoder().Decompress1X(mem.Resize(c.tokens, int(count))[:0:count], coded)
	return err
}

func (c *blockCoder) expand(tokens []byte) error {
	order, planes, used := firstOrder, c.planes, uint(0)
	var code, low, high uint64
	for _, token := range tokens {
		// A run fills the rest of the word; the next one overwrites its share.
		code, order = order.take(token)
		rest := ^uint64(0) << (used & 63)
		low, high = low&^rest|rest&-(code&1), high&^rest|rest&-(code>>1)
		if used += uint(token>>2) + 1; used >= 64 {
			if len(planes) < 2 {
				return errBlock
			}
			planes[0], planes[1] = low, high
			planes, used, low, high = planes[2:], used-64, -(code & 1), -(code >> 1)
		}
	}
	if len(planes) != 0 || used != 0 {
		return errBlock
	}
	return nil
}
