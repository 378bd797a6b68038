// Package fm is an FM-index (Ferragina and Manzini, 2000) of a circular text
// of 2-bit codes. A circular text needs no end mark, so rank has no special case.
//
// One step of a search costs a cache miss and little else. Every operation
// here therefore takes many searches at once, and steps them in
// passes, each of which first prefetches what all of them will read.
package fm

import (
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
)

// A block holds 128 rows in five words:
//
//	low bits     high bits    A | C | G | T      low bits     high bits
//	rows 0-63    rows 0-63    4 x 16-bit count   rows 64-127  rows 64-127
//
// The counts are of the rows before the block's middle, back to the start of
// its superblock, so a rank needs one population count, forwards or backwards.
const (
	// BlockRows is the number of rows to each checkpoint.
	BlockRows  = 128
	blockWords = 5
	superShift = 16
)

// A BWT is the last column of the text's sorted rotations, with rank checkpoints.
type BWT struct {
	Blocks []uint64
	// Supers has four words for each 65,536 rows: for each code, the row that
	// LF gives for the first of them.
	Supers []uint64
	// Rows is a multiple of BlockRows.
	Rows int
}

// BlockWords returns the length of Blocks. A spare block answers ranks at the end.
func BlockWords(rows int) int { return (rows/BlockRows + 1) * blockWords }

// SuperWords returns the length of Supers.
func SuperWords(rows int) int { return (rows>>superShift + 1) * 4 }

// MakeBWT allocates a BWT to be filled and then sealed.
func MakeBWT(arena *mem.Arena, rows int) BWT {
	return BWT{Blocks: mem.Make[uint64](arena, BlockWords(rows)), Supers: mem.Make[uint64](arena, SuperWords(rows)), Rows: rows}
}

func planesAt(row int) int { return row>>7*blockWords + row>>6&1*3 }

// Planes returns the low and high bits of the 64 rows that row is among.
func (b *BWT) Planes(row int) (low, high uint64) {
	at := planesAt(row)
	return b.Blocks[at], b.Blocks[at+1]
}

// Fill sets bits among the 64 rows that row is among. Several goroutines may fill at once.
func (b *BWT) Fill(row int, low, high uint64) {
	at := planesAt(row)
	atomic.OrUint64(&b.Blocks[at], low)
	atomic.OrUint64(&b.Blocks[at+1], high)
}

// Seal computes the checkpoints of a filled BWT.
func (b *BWT) Seal() {
	var total, base [4]uint64
	count := func(row int) {
		low, high := b.Planes(row)
		total[0] += uint64(bits.OnesCount64(^low &^ high))
		total[1] += uint64(bits.OnesCount64(low &^ high))
		total[2] += uint64(bits.OnesCount64(high &^ low))
		total[3] += uint64(bits.OnesCount64(low & high))
	}
	for row := 0; row <= b.Rows; row += BlockRows {
		if row&(1<<superShift-1) == 0 {
			base = total
			copy(b.Supers[row>>superShift*4:], base[:])
		}
		count(row)
		b.Blocks[row>>7*blockWords+2] = (total[0] - base[0]) | (total[1]-base[1])<<16 | (total[2]-base[2])<<32 | (total[3]-base[3])<<48
		count(row + 64)
	}
	total[0] -= BlockRows // the spare block
	first := [4]uint64{0, total[0], total[0] + total[1], total[0] + total[1] + total[2]}
	for i := range b.Supers {
		b.Supers[i] += first[i%4]
	}
}

// Runs counts the runs of one code.
func (b *BWT) Runs() int {
	lastLow, lastHigh := b.Planes(0)
	lastLow, lastHigh = lastLow&1, lastHigh&1
	runs := 1
	for row := 0; row < b.Rows; row += 64 {
		low, high := b.Planes(row)
		runs += bits.OnesCount64((low ^ (low<<1 | lastLow)) | (high ^ (high<<1 | lastHigh)))
		lastLow, lastHigh = low>>63, high>>63
	}
	return runs
}

// At returns the code in a row.
func (b *BWT) At(row int) byte {
	low, high := b.Planes(row)
	return byte(low>>(row&63)&1 | high>>(row&63)&1<<1)
}

// LF returns the number of rotations that sort before code followed by the rotation in row.
func (b *BWT) LF(code byte, row int) int {
	low, high := b.Planes(row)
	backwards := uint64(row>>6&1) - 1
	between := (1<<(row&63) - 1) ^ backwards
	count := uint64(bits.OnesCount64((low ^ (uint64(code&1) - 1)) & (high ^ (uint64(code>>1) - 1)) & between))
	middle := b.Blocks[row>>7*blockWords+2] >> (code & 3 * 16) & 0xffff
	return int(b.Supers[row>>superShift*4+int(code)] + middle + (count ^ backwards) - backwards)
}

// LFs is LF for all four codes.
func (b *BWT) LFs(row int, to *[4]int) {
	low, high := b.Planes(row)
	backwards := row>>6&1 - 1
	between := (1<<(row&63) - 1) ^ uint64(backwards)
	middle, base, sign := b.Blocks[row>>7*blockWords+2], (*[4]uint64)(b.Supers[row>>superShift*4:]), backwards|1
	odd, even := low&between, between&^low
	to[0] = int(base[0]+middle&0xffff) + sign*bits.OnesCount64(even&^high)
	to[1] = int(base[1]+middle>>16&0xffff) + sign*bits.OnesCount64(odd&^high)
	to[2] = int(base[2]+middle>>32&0xffff) + sign*bits.OnesCount64(even&high)
	to[3] = int(base[3]+middle>>48) + sign*bits.OnesCount64(odd&high)
}

// wordsAt returns the first of the three words that a rank at row reads.
func wordsAt(row int) int { return row >> 6 * blockWords >> 1 }

// prefetch queues those words and the row's superblock.
func (b *BWT) prefetch(f *mem.Prefetcher, row int) {
	blocks, offset := unsafe.Pointer(unsafe.SliceData(b.Blocks)), uintptr(wordsAt(row)*8)
	f.Add(blocks, offset)
	f.Add(blocks, offset+16)
	f.Add(unsafe.Pointer(unsafe.SliceData(b.Supers)), uintptr(row>>superShift*32))
}

// An Interval is the rows from First up to End.
type Interval struct {
	First, End int
}

// Len returns the number of rows.
func (v Interval) Len() int { return v.End - v.First }

// Prefetch queues what a step from the interval will read.
func (b *BWT) Prefetch(f *mem.Prefetcher, v Interval) {
	b.prefetch(f, v.First)
	if v.First>>6 != v.End>>6 {
		b.prefetch(f, v.End)
	}
}
