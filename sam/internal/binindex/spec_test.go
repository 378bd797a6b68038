package binindex_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"testing"
)

// This file reads and queries an index as the SAM and CSI specifications say.

// reg2bin is the smallest bin that holds a region, in a tree of a depth with leaves of 2^14.
func reg2bin(start, end, depth int) uint32 {
	bins := reg2bins(start, start+1, depth)
	for level := depth; level > 0; level-- {
		if shift := 14 + 3*(depth-level); start>>shift == (end-1)>>shift {
			return bins[level]
		}
	}
	return 0
}

// reg2bins lists the bins that overlap a region, from the root down.
func reg2bins(start, end, depth int) (bins []uint32) {
	for level, first := 0, 0; level <= depth; level, first = level+1, first+1<<(3*level) {
		shift := 14 + 3*(depth-level)
		for bin := first + start>>shift; bin <= first+(end-1)>>shift; bin++ {
			bins = append(bins, uint32(bin))
		}
	}
	return bins
}

// A chunk is a pair of virtual offsets.
type chunk struct{ Begin, End uint64 }

type parsedContig struct {
	chunks map[uint32][]chunk
	// CSI has the offset of the first overlapping record for each bin, and BAI for each window.
	binFirsts    map[uint32]uint64
	windowFirsts []uint64
}

type parsedIndex struct {
	depth    int
	contigs  []parsedContig
	unplaced uint64
}

func parse(t *testing.T, file []byte, suffix string) parsedIndex {
	t.Helper()
	csi, magic := suffix == ".csi", "BAI\x01"
	var in io.Reader = bytes.NewReader(file)
	if csi {
		inflated, err := gzip.NewReader(in)
		if err != nil {
			t.Fatal(err)
		}
		in, magic = inflated, "CSI\x01"
	}
	read := func(value any) {
		if err := binary.Read(in, binary.LittleEndian, value); err != nil {
			t.Fatal(err)
		}
	}
	count := func() int { var n int32; read(&n); return int(n) }
	offset := func() (n uint64) { read(&n); return n }
	var start [4]byte
	read(&start)
	if string(start[:]) != magic {
		t.Fatalf("a %s file starts with %q", suffix, start)
	}
	x := parsedIndex{depth: 5}
	if csi {
		if shift := count(); shift != 14 {
			t.Fatalf("the leaves span 2^%d bases", shift)
		}
		x.depth = count()
		read(make([]byte, count()))
	}
	for range count() {
		c := parsedContig{chunks: map[uint32][]chunk{}, binFirsts: map[uint32]uint64{}}
		for i := range count() {
			bin := uint32(count())
			if pseudo := int(bin) > (1<<(3*x.depth+3)-1)/7; csi && pseudo != (i == 0) {
				t.Fatalf("bin %d comes as number %d, and htsjdk needs the pseudo-bin first", bin, i)
			}
			if csi {
				c.binFirsts[bin] = offset()
			}
			c.chunks[bin] = make([]chunk, count())
			read(c.chunks[bin])
		}
		if !csi {
			c.windowFirsts = make([]uint64, count())
			read(c.windowFirsts)
		}
		x.contigs = append(x.contigs, c)
	}
	x.unplaced = offset()
	if rest, err := io.ReadAll(in); err != nil || len(rest) > 0 {
		t.Fatalf("%d bytes follow the index (%v)", len(rest), err)
	}
	return x
}

// query returns the parts of the file that a reader reads for a region.
func (x parsedIndex) query(contig, start, end int) (chunks []chunk) {
	c, first := x.contigs[contig], uint64(0)
	if start>>14 < len(c.windowFirsts) {
		first = c.windowFirsts[start>>14]
	}
	for _, bin := range reg2bins(start, start+1, x.depth) {
		first = max(first, c.binFirsts[bin])
	}
	for _, bin := range reg2bins(start, end, x.depth) {
		for _, part := range c.chunks[bin] {
			if part.End > first {
				chunks = append(chunks, chunk{max(part.Begin, first), part.End})
			}
		}
	}
	return chunks
}

// summary returns the pseudo-bin: a contig's extent in the file, then its mapped and unmapped counts.
func (x parsedIndex) summary(contig int) []chunk {
	return x.contigs[contig].chunks[map[int]uint32{5: 37450, 6: 299594}[x.depth]]
}
