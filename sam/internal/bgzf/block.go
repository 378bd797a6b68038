// Package bgzf writes BGZF, the series of small gzip members that holds a BAM file.
package bgzf

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/klauspost/compress/flate"
)

// BlockSize is how many bytes of data a full block holds. It leaves room to
// store them uncompressed within the format's 64 KiB.
const BlockSize = 0xff00

// A block starts with blockHeader and its own size less one, in 16 bits.
const blockHeader = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"

// EndMarker is the empty block that ends a complete file.
const EndMarker = blockHeader + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"

// A Level trades time for size.
type Level int

// The values are those of package flate.
const (
	Store Level = 0 // blocks are only framed
	Fast  Level = 2 // sorted BAM is 6 to 10% larger than samtools makes it
	Tight Level = 5 // slower; the levels between save only 1 or 2%
)

// A Compressor makes blocks. A block depends only on its own data.
type Compressor struct {
	deflater *flate.Writer // nil to store
	out      bytes.Buffer
}

// NewCompressor returns a Compressor of the given level.
func NewCompressor(level Level) *Compressor {
	c := &Compressor{}
	if level != Store {
		c.deflater, _ = flate.NewWriter(&c.out, int(level)) // only a wrong level fails
	}
	return c
}

// Append appends data to dst as blocks, of which all but the last are full.
func (c *Compressor) Append(dst, data []byte) []byte {
	for block := range slices.Chunk(data, BlockSize) {
		start := len(dst)
		dst = c.appendDeflated(append(dst, blockHeader+"\x00\x00"...), block)
		dst = binary.LittleEndian.AppendUint32(dst, crc32.ChecksumIEEE(block))
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(block)))
		binary.LittleEndian.PutUint16(dst[start+len(blockHeader):], uint16(len(dst)-start-1))
	}
	return dst
}

func (c *Compressor) appendDeflated(dst, data []byte) []byte {
	if c.deflater != nil {
		c.out = *bytes.NewBuffer(dst)
		c.deflater.Reset(&c.out)
		// A Buffer cannot fail.
		_, _ = c.deflater.Write(data)
		_ = c.deflater.Close()
		if c.out.Len()-len(dst) < len(data) {
			return c.out.Bytes()
		}
	}
	const lastStoredBlock = 1
	dst = binary.LittleEndian.AppendUint16(append(dst, lastStoredBlock), uint16(len(data)))
	return append(binary.LittleEndian.AppendUint16(dst, ^uint16(len(data))), data...)
}

// blockLength is the size of the first of blocks.
func blockLength(blocks []byte) int {
	return int(binary.LittleEndian.Uint16(blocks[len(blockHeader):])) + 1
}
