// Package binindex builds the BAI or CSI index of a sorted BAM file.
//
// Both divide a contig into a tree of bins, eight to a parent and 16 kb at the
// leaves. A record belongs to the smallest bin that holds it, and a bin lists
// the stretches of the file where its records lie. For each 16 kb window the
// index also knows the first record that reaches it, before which a query
// need not read.
//
// Offsets here count uncompressed bytes from the first record, so the index
// can be built before the blocks are compressed; Encode translates them.
package binindex

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/sam/internal/bgzf"
)

const (
	windowShift = 14
	baiDepth    = 5 // levels below the root: 2^29 bases
	csiDepth    = 6 // 2^32 bases, more than BAM can address
)

// A Record is what the index needs of a BAM record.
type Record struct {
	Contig     int // negative for a record with no place
	Start, End int // 0-based, End excluded and greater than Start
	Mapped     bool
	Size       int // in bytes
}

// An Index grows as the records of a file are added in order.
type Index struct {
	depth    int
	contigs  []*contig // nil where there are no records
	unplaced uint64
	offset   int64 // of the next record
}

// A stretch is a part of the file that a query for a bin must read.
type stretch struct {
	bin        uint32
	begin, end int64
}

type contig struct {
	stretches        []stretch
	windows          []int64 // the offset of the first record that reaches each window or starts after it
	end              int64
	mapped, unmapped uint64
}

// New returns an empty index for that many contigs, the longest of which decides the format.
func New(contigs, longest int) *Index {
	x := &Index{depth: baiDepth, contigs: make([]*contig, contigs)}
	if longest > 1<<(windowShift+3*baiDepth) {
		x.depth = csiDepth
	}
	return x
}

// Suffix is ".bai" or ".csi".
func (x *Index) Suffix() string {
	if x.depth == baiDepth {
		return ".bai"
	}
	return ".csi"
}

// Add takes the file's next record.
func (x *Index) Add(r Record) {
	begin := x.offset
	x.offset += int64(r.Size)
	if r.Contig < 0 {
		x.unplaced++
		return
	}
	c := x.contigs[r.Contig]
	if c == nil {
		c = &contig{}
		x.contigs[r.Contig] = c
	}
	c.end = x.offset
	c.addStretch(stretch{binOf(r.Start, r.End, x.depth), begin, x.offset})
	for len(c.windows) <= (r.End-1)>>windowShift {
		c.windows = append(c.windows, begin)
	}
	if r.Mapped {
		c.mapped++
	} else {
		c.unmapped++
	}
}

// addStretch lengthens a recent stretch of the same bin if that costs a query
// no other block. Two suffice: at a window's edge, records alternate between
// its bin and the one that spans the edge.
func (c *contig) addStretch(s stretch) {
	for i := len(c.stretches) - 1; i >= max(0, len(c.stretches)-2); i-- {
		if last := &c.stretches[i]; last.bin == s.bin && last.end/bgzf.BlockSize == s.begin/bgzf.BlockSize {
			last.end = s.end
			return
		}
	}
	c.stretches = append(c.stretches, s)
}

// bins groups the stretches by bin, each in file order.
func (c *contig) bins() [][]stretch {
	slices.SortStableFunc(c.stretches, func(a, b stretch) int { return cmp.Compare(a.bin, b.bin) })
	var bins [][]stretch
	first := 0
	for i, s := range c.stretches {
		if i+1 == len(c.stretches) || c.stretches[i+1].bin != s.bin {
			bins, first = append(bins, c.stretches[first:i+1]), i+1
		}
	}
	return bins
}

// firstBin is the number of the leftmost bin on a level; the root's level is 0.
func firstBin(level int) uint32 { return (1<<(3*level) - 1) / 7 }

// binOf is the smallest bin that holds [start, end).
func binOf(start, end, depth int) uint32 {
	first, last := start>>windowShift, (end-1)>>windowShift
	for level := depth; level > 0; level-- {
		if first == last {
			return firstBin(level) + uint32(first)
		}
		first, last = first>>3, last>>3
	}
	return 0
}

// firstWindow is the window at which a bin starts.
func firstWindow(bin uint32, depth int) int {
	level := depth
	for bin < firstBin(level) {
		level--
	}
	return int(bin-firstBin(level)) << (3 * (depth - level))
}

// RecordBin is the bin field of a BAM record, which follows BAI whatever the
// index. A record with no place covers [-1, 0).
func RecordBin(start, end int) uint16 { return uint16(binOf(start, end, baiDepth)) }
