package binindex

import (
	"encoding/binary"

	"github.com/fmalign/fmalign/sam/internal/bgzf"
)

// Encode returns the index file for records that were written as blocks describes.
func (x *Index) Encode(blocks *bgzf.Layout) []byte {
	e := encoder{blocks: blocks, depth: x.depth}
	if e.isCSI() {
		e.b = []byte("CSI\x01")
		e.count(windowShift)
		e.count(x.depth)
		e.count(0) // no auxiliary data
	} else {
		e.b = []byte("BAI\x01")
	}
	e.count(len(x.contigs))
	for _, c := range x.contigs {
		e.bins(c)
		if !e.isCSI() {
			e.windows(c)
		}
	}
	e.uint64(x.unplaced)
	if e.isCSI() {
		return append(bgzf.NewCompressor(bgzf.Fast).Append(nil, e.b), bgzf.EndMarker...)
	}
	return e.b
}

type encoder struct {
	b      []byte
	blocks *bgzf.Layout
	depth  int
}

func (e *encoder) isCSI() bool         { return e.depth != baiDepth }
func (e *encoder) count(n int)         { e.b = binary.LittleEndian.AppendUint32(e.b, uint32(n)) }
func (e *encoder) uint64(v uint64)     { e.b = binary.LittleEndian.AppendUint64(e.b, v) }
func (e *encoder) offset(offset int64) { e.uint64(e.blocks.VirtualOffset(offset)) }

func (e *encoder) bins(c *contig) {
	if c == nil {
		e.count(0)
		return
	}
	bins := c.bins()
	e.count(len(bins) + 1)
	if e.isCSI() { // htsjdk takes the last bin for the one with the last records
		e.summary(c)
	}
	for _, stretches := range bins {
		bin := stretches[0].bin
		e.count(int(bin))
		if e.isCSI() {
			e.offset(c.windows[firstWindow(bin, e.depth)])
		}
		e.count(len(stretches))
		for _, s := range stretches {
			e.offset(s.begin)
			e.offset(s.end)
		}
	}
	if !e.isCSI() {
		e.summary(c)
	}
}

// summary writes the false bin that holds a contig's extent and counts.
func (e *encoder) summary(c *contig) {
	e.count(int(firstBin(e.depth+1)) + 1)
	if e.isCSI() {
		e.uint64(0)
	}
	e.count(2)
	e.offset(c.windows[0])
	e.offset(c.end)
	e.uint64(c.mapped)
	e.uint64(c.unmapped)
}

func (e *encoder) windows(c *contig) {
	if c == nil {
		e.count(0)
		return
	}
	e.count(len(c.windows))
	for _, offset := range c.windows {
		e.offset(offset)
	}
}
