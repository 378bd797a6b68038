package rindex

import (
	"errors"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
)

// Limits of an index.
const (
	MostRows   = 1 << 42
	mostPieces = 1 << 35
	mostMarks  = 1<<32 - 1
	mostGap    = 1 << 16
)

// An Index is safe for concurrent use.
type Index struct {
	bwt
	parts
	// Words is the index as a file holds it.
	Words []uint64
	// Runs counts the runs of one symbol in the BWT.
	Runs int
	// These are made when they are first needed.
	kmers      func() kmerTable
	bySymbol   func() *[Symbols]directory
	byPosition func() directory
}

// parts are the arrays of a file, and the counts that start it.
type parts struct {
	// Gap is the least distance in the text between two samples.
	Gap                                               int
	pieceCount, sampleCount, markCount, landmarkCount int

	pieces []piece
	// sampled has a bit for each piece whose last row has a sample.
	sampled []uint16
	samples packed.Ints
	// marks has the position of each, and φ there. A stretch of marks that are not kept has one entry, with Rows in place of φ.
	marks packed.Ints
	// landmarks has the position and the row of each.
	landmarks packed.Ints
}

const headerWords = 5

// A Section is a part of the words of an index.
type Section struct {
	Name  string
	Words int
}

// sections lists them in their order, for a text of so many rows.
func (p *parts) sections(rows int) []Section {
	width := packed.WidthFor(rows)
	return []Section{
		{"runs", headerWords + (p.pieceCount+3)/4},
		{"sampled_runs", (p.pieceCount + 63) / 64},
		{"sa_samples", packed.WordsFor(p.sampleCount, width)},
		{"phi", packed.WordsFor(2*p.markCount, width)},
		{"landmarks", packed.WordsFor(2*p.landmarkCount, width)},
	}
}

// Sections lists the parts of Words.
func (x *Index) Sections() []Section { return x.sections(x.Rows) }

func (p *parts) words(rows int) (count int) {
	for _, s := range p.sections(rows) {
		count += s.Words
	}
	return count
}

// view gives some words as elements of another type.
func view[T any](words []uint64) []T {
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words)/int(unsafe.Sizeof(element)))
}

// attach points the arrays into as many words as they need.
func (p *parts) attach(words []uint64, rows int) {
	var arrays [][]uint64
	for _, s := range p.sections(rows) {
		arrays, words = append(arrays, words[:s.Words]), words[s.Words:]
	}
	width := packed.WidthFor(rows)
	p.pieces, p.sampled = view[piece](arrays[0][headerWords:])[:p.pieceCount], view[uint16](arrays[1])
	p.samples = packed.Ints{Words: arrays[2], Width: width}
	p.marks = packed.Ints{Words: arrays[3], Width: width}
	p.landmarks = packed.Ints{Words: arrays[4], Width: width}
}

var errInconsistent = errors.New("its runs and samples are inconsistent")

// Open returns the index that some words describe, of a text of so many rows. What it derives from them lives in the arena.
func Open(arena *mem.Arena, words []uint64, rows int) (*Index, error) {
	if len(words) < headerWords || words[0]-1 >= mostGap || max(words[1], words[2], words[4]) > mostPieces || words[3] > mostMarks {
		return nil, errInconsistent
	}
	x := &Index{Words: words, bwt: bwt{Rows: rows}}
	x.parts = parts{Gap: int(words[0]), pieceCount: int(words[1]), sampleCount: int(words[2]), markCount: int(words[3]), landmarkCount: int(words[4])}
	if x.words(rows) != len(words) || x.markCount == 0 || x.landmarkCount < 2 {
		return nil, errInconsistent
	}
	x.attach(words, rows)
	if !x.deriveBlocks(arena) || !x.samplesAreInRange() {
		return nil, errInconsistent
	}
	blocks := len(x.blocks) - 1
	x.byRow = newDirectory(arena, rows, 2*blocks, blocks, x.rowsBefore)
	x.kmers, x.bySymbol, x.byPosition = sync.OnceValue(x.deriveKmers), sync.OnceValue(x.deriveSelect), sync.OnceValue(x.deriveMarkCells)
	return x, nil
}

// deriveBlocks says whether the pieces are a BWT of the right length, with as many samples as there are.
func (x *Index) deriveBlocks(arena *mem.Arena) bool {
	count := (x.pieceCount+blockPieces-1)/blockPieces + 1
	x.blocks, x.supers = view[block](mem.Make[uint64](arena, 8*count)), make([]superblock, (count-1)>>superShift+1)
	var symbols [padding + 1]int
	rows, samples, last := 0, 0, padding
	for number := range x.blocks {
		k, super := &x.blocks[number], &x.supers[number>>superShift]
		if number&(1<<superShift-1) == 0 {
			*super = superblock{rows, [Symbols]int(symbols[:]), samples}
		}
		k.rows, k.samples = uint32(rows-super.rows), uint16(samples-super.samples)
		for symbol := range k.symbols {
			k.symbols[symbol] = uint32(symbols[symbol] - super.symbols[symbol])
		}
		own := copy(k.pieces[:], x.pieces[min(number*blockPieces, x.pieceCount):])
		for _, p := range k.pieces[:own] {
			if p.length() == 0 {
				return false
			}
			symbols[p.symbol()] += p.length()
			rows += p.length()
			x.Runs += int(min(p.symbol()^last, 1))
			last = p.symbol()
		}
		for i := own; i < blockPieces; i++ {
			k.pieces[i] = piece(padding) << lengthBits
		}
		if own > 0 {
			k.sampled = x.sampled[number]
			samples += bits.OnesCount16(k.sampled)
		}
	}
	// The first row is the last separator's, which is before no suffix.
	x.firstRows[Separator] = 1
	for symbol := range Symbols {
		x.firstRows[symbol+1] = x.firstRows[symbol] + symbols[symbol]
		for i := range x.supers {
			x.supers[i].symbols[symbol] += x.firstRows[symbol]
		}
	}
	return rows == x.Rows && symbols[Start] == 1 && symbols[padding] == 0 && samples == x.sampleCount
}

func (x *Index) samplesAreInRange() bool {
	for i := range x.sampleCount {
		if x.samples.At(i) >= x.Rows {
			return false
		}
	}
	// Both lists are of pairs, whose first members ascend from 0.
	ascend := func(list packed.Ints, count, largest int) bool {
		for i, last := 0, -1; i < count; i++ {
			position, value := list.Pair(2 * i)
			if position <= last || position >= x.Rows || value > largest {
				return false
			}
			last = position
		}
		return list.At(0) == 0
	}
	return ascend(x.marks, x.markCount, x.Rows) && ascend(x.landmarks, x.landmarkCount, x.Rows-1) &&
		x.landmark(x.landmarkCount-1) == Landmark{Position: x.Rows - 1}
}

// newDirectory divides the values up to largest into at most about so many cells. Each gets the last of some items that starts at or before it.
func newDirectory(arena *mem.Arena, largest, cells, items int, start func(item int) int) directory {
	d := directory{shift: uint(bits.Len(uint(largest / cells)))}
	if arena == nil {
		d.items = make([]uint32, largest>>d.shift+2)
	} else {
		d.items = mem.Make[uint32](arena, largest>>d.shift+2)
	}
	item := 0
	for cell := range d.items {
		for item+1 < items && start(item+1) <= cell<<d.shift {
			item++
		}
		d.items[cell] = uint32(item)
	}
	return d
}

// deriveSelect makes a directory for each symbol, from the number of one of its occurrences to the block.
func (x *Index) deriveSelect() *[Symbols]directory {
	cells, blocks := new([Symbols]directory), len(x.blocks)-1
	for symbol := range byte(Symbols) {
		first := x.firstRows[symbol]
		cells[symbol] = newDirectory(nil, x.firstRows[symbol+1]-first, blocks/2+1, blocks, func(i int) int { return x.lfBefore(i, symbol) - first })
	}
	return cells
}

func (x *Index) deriveMarkCells() directory {
	return newDirectory(nil, x.Rows, x.markCount/2+1, x.markCount, func(i int) int { return x.marks.At(2 * i) })
}
