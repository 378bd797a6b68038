// Package rindex is an r-index (Gagie, Navarro and Prezza, 2020): a run-length BWT with suffix-array samples at the ends of its runs.
//
// Its size follows the number of runs, and a step of a search costs the same however many rows it covers. Rank is answered by blocks
// of runs (bwt.go), for many searches at once (cursor.go). An interval is located from its last row upwards (locate.go), and
// the text is decoded from landmarks (decode.go). A file holds only the runs and the samples (encode.go); the rest is derived from them (open.go).
package rindex

import (
	"sort"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
)

// The symbols of the text, in their order. That of a base is its code plus FirstBase.
const (
	Separator byte = 0
	FirstBase byte = 1
	// Unknown stands for every letter but A, C, G and T.
	Unknown byte = 5
	// Symbols is their number.
	Symbols = 6
	// Start is in the BWT once, in the row of the whole text.
	Start byte = 6
	// padding fills the last blocks.
	padding byte = 7
)

// Complement returns the symbol that the other strand has.
func Complement(symbol byte) byte {
	if symbol == Separator || symbol == Unknown {
		return symbol
	}
	return Unknown - symbol
}

// A piece is a run, or a part of a long one. It has the symbol above the length.
type piece uint16

const (
	lengthBits   = 13
	longestPiece = 1<<lengthBits - 1
	blockPieces  = 16
	// superShift keeps a block's counts within its fields.
	superShift = 11
)

func (p piece) length() int { return int(p & longestPiece) }

func (p piece) symbol() byte { return byte(p >> lengthBits) }

// A block is one cache line. Its counts are of what lies before it in its superblock.
type block struct {
	rows    uint32
	symbols [Symbols]uint32
	samples uint16
	// sampled marks the pieces whose last row has a sample.
	sampled uint16
	pieces  [blockPieces]piece
}

// A superblock has the counts of all before it. Those of the symbols start from their first rows.
type superblock struct {
	rows    int
	symbols [Symbols]int
	samples int
}

// A directory has the item, such as a block, in which every 2^shift-th value lies.
type directory struct {
	items []uint32
	shift uint
}

// A bwt answers rank.
type bwt struct {
	// Rows is the length of the text.
	Rows int
	// blocks ends with one that is only padding.
	blocks []block
	supers []superblock
	byRow  directory
	// firstRows has the first row that starts with each symbol, and then Rows.
	firstRows [Symbols + 1]int
}

func (b *bwt) rowsBefore(number int) int {
	return b.supers[number>>superShift].rows + int(b.blocks[number].rows)
}

// lfBefore returns LF of a symbol at the first row of a block.
func (b *bwt) lfBefore(number int, symbol byte) int {
	return b.supers[number>>superShift].symbols[symbol] + int(b.blocks[number].symbols[symbol])
}

// find returns the block of a row, and the row's offset in it.
func (b *bwt) find(row int) (number, offset int) {
	cell := row >> (b.byRow.shift & 63)
	number, last := int(b.byRow.items[cell]), int(b.byRow.items[cell+1])
	if last-number > 2 { // the runs here are far shorter than most
		number += sort.Search(last-number, func(i int) bool { return b.rowsBefore(number+i+1) > row })
		return number, row - b.rowsBefore(number)
	}
	for number < last && b.rowsBefore(number+1) <= row {
		number++
	}
	return number, row - b.rowsBefore(number)
}

func (b *bwt) wantCell(f *mem.Prefetcher, row int) {
	f.Add(unsafe.Pointer(unsafe.SliceData(b.byRow.items)), uintptr(row>>(b.byRow.shift&63))*4)
}

// wantBlocks queues the first block of a row's cell, and the next if that starts there too.
func (b *bwt) wantBlocks(f *mem.Prefetcher, row int) {
	const size = unsafe.Sizeof(block{})
	cell := row >> (b.byRow.shift & 63)
	first := b.byRow.items[cell]
	f.Add(unsafe.Pointer(unsafe.SliceData(b.blocks)), uintptr(first)*size)
	f.Add(unsafe.Pointer(unsafe.SliceData(b.blocks)), uintptr(min(first+1, b.byRow.items[cell+1]))*size)
}

// rank counts a symbol in the block's first rows, and returns how many of them it lacks.
// It takes four pieces at once in the lanes of a word, since a loop's end could not be predicted.
func (k *block) rank(symbol byte, rows int) (count, beyond int) {
	const ones, tops = 0x0001000100010001, 0x8000800080008000
	var counts uint64
	left, wanted := uint64(rows), uint64(symbol)*ones
	for _, word := range (*[blockPieces / 4]uint64)(unsafe.Pointer(&k.pieces)) {
		ends := word & (longestPiece * ones) * ones
		here := min(left, ends>>48)
		left -= here
		excess := (ends | tops) - here*ones
		ends -= excess & (excess&tops - excess&tops>>15)
		others := ((word>>lengthBits^wanted)&(7*ones) + 7*ones) >> 3 & ones
		counts += (ends - ends<<16) &^ (others<<16 - others)
	}
	counts = counts&0x0000ffff0000ffff + counts>>16&0x0000ffff0000ffff
	return int(uint32(counts + counts>>32)), int(left)
}

// LF returns the number of suffixes that sort before a symbol followed by the suffix in a row.
func (b *bwt) LF(symbol byte, row int) int {
	number, offset := b.find(row)
	count, _ := b.blocks[number].rank(symbol, offset)
	return b.lfBefore(number, symbol) + count
}

// LFs is LF for every symbol.
func (b *bwt) LFs(row int, to *[Symbols]int) {
	number, offset := b.find(row)
	var counts [padding + 1]int
	for _, p := range &b.blocks[number].pieces {
		taken := min(p.length(), offset)
		counts[p.symbol()] += taken
		offset -= taken
	}
	for symbol := range byte(Symbols) {
		to[symbol] = b.lfBefore(number, symbol) + counts[symbol]
	}
}

// A spot is where a row lies: at an offset in a piece of a block.
type spot struct {
	block, piece, offset int
}

func (b *bwt) pieceAt(s spot) piece { return b.blocks[s.block].pieces[s.piece] }

func (b *bwt) endsPiece(s spot) bool { return s.offset == b.pieceAt(s).length()-1 }

func (b *bwt) endsRun(s spot) bool {
	next := s.block*blockPieces + s.piece + 1
	return b.endsPiece(s) && b.blocks[next/blockPieces].pieces[next%blockPieces].symbol() != b.pieceAt(s).symbol()
}

// back returns the spot of a row, and the row of the suffix that is one longer. The whole text's row leads to the last suffix's.
func (b *bwt) back(row int) (s spot, longer int) {
	s.block, s.offset = b.find(row)
	var counts [padding + 1]int
	for _, p := range &b.blocks[s.block].pieces {
		if s.offset < p.length() {
			if p.symbol() != Start {
				longer = b.lfBefore(s.block, p.symbol()) + counts[p.symbol()] + s.offset
			}
			break
		}
		counts[p.symbol()] += p.length()
		s.offset -= p.length()
		s.piece++
	}
	return s, longer
}
