package archive

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/klauspost/compress/huff0"

	"github.com/fmalign/fmalign/internal/dna"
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

type moveToFront [4]byte

func (m *moveToFront) take(rank byte) byte {
	code := m[rank]
	copy(m[1:rank+1], m[:rank])
	m[0] = code
	return code
}

func (m *moveToFront) rank(code byte) (rank byte) {
	for m[rank] != code {
		rank++
	}
	m.take(rank)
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
	order := moveToFront{0, 1, 2, 3}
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
	clear(c.planes)
	order, row := moveToFront{0, 1, 2, 3}, 0
	for _, token := range tokens {
		code, end := order.take(token&3), row+int(token>>2)+1
		if end > 32*len(c.planes) {
			return errBlock
		}
		for ; row < end; row = min((row|63)+1, end) {
			span := dna.Span(row&63, end-row&^63)
			c.planes[row>>6*2] |= span & -uint64(code&1)
			c.planes[row>>6*2+1] |= span & -uint64(code>>1)
		}
	}
	if row != 32*len(c.planes) {
		return errBlock
	}
	return nil
}
