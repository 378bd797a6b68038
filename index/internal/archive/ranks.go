package archive

import (
	"math"
	"slices"
	"sync"
)

// Move-to-front replaces each code by its rank in a list of the four codes, most
// recent first, so that a run becomes zeros. Here four ranks make one byte, the
// first in the lowest bits. That lets a table take four rows at a step, and gives
// the Huffman coder some context.

// runStart is the number of zero bytes after which further ones are only counted.
const runStart = 2

// A rankTable maps a list's number, times 256, plus a byte, to the same for the
// next list and the byte's translation.
type rankTable [32 << 8]uint16

var rankTables = sync.OnceValues(func() (toRanks, toQuads *rankTable) {
	toRanks, toQuads = new(rankTable), new(rankTable)
	lists := [][4]byte{{0, 1, 2, 3}}
	for from := 0; from < len(lists); from++ {
		for ranks := range 256 {
			list, quad := lists[from], 0
			for row := range 4 {
				rank := ranks >> (2 * row) & 3
				code := list[rank]
				copy(list[1:], list[:rank])
				list[0], quad = code, quad|int(code&1|code>>1<<4)<<row
			}
			to := slices.Index(lists, list)
			if to < 0 {
				to, lists = len(lists), append(lists, list)
			}
			toRanks[from<<8|quad], toQuads[from<<8|ranks] = uint16(to<<8|ranks), uint16(to<<8|quad)
		}
	}
	return toRanks, toQuads
})

func (t *rankTable) next(previous uint16, symbol byte) uint16 {
	return t[previous&(31<<8)|uint16(symbol)]
}

// moveToFront appends the ranks of quads, and the lengths of the runs of zeros that it leaves out of them.
func moveToFront(ranks, runs, quads []byte) (_, _ []byte) {
	table, _ := rankTables()
	var entry uint16
	for i, zeros := 0, 0; i < len(quads); i++ {
		entry = table.next(entry, quads[i])
		ranks, zeros = append(ranks, byte(entry)), zeros+1
		if byte(entry) != 0 {
			zeros = 0
		}
		if zeros == runStart {
			length := 0
			for ; length < math.MaxUint8 && i+1 < len(quads) && quads[i+1] == quads[i]; i++ {
				length++
			}
			runs, zeros = append(runs, byte(length)), 0
		}
	}
	return ranks, runs
}

// undoMoveToFront fills quads, and says whether the ranks and runs do so exactly.
func undoMoveToFront(quads, ranks, runs []byte) bool {
	_, table := rankTables()
	var entry uint16
	filled, zeros := 0, 0
	for _, symbol := range ranks {
		if filled >= len(quads) {
			return false
		}
		entry = table.next(entry, symbol)
		quads[filled], filled = byte(entry), filled+1
		zeros++
		if symbol != 0 {
			zeros = 0
		}
		if zeros < runStart {
			continue
		}
		if len(runs) == 0 || filled+int(runs[0]) > len(quads) {
			return false
		}
		for i := range quads[filled:][:runs[0]] {
			quads[filled+i] = byte(entry)
		}
		filled, runs, zeros = filled+int(runs[0]), runs[1:], 0
	}
	return filled == len(quads) && len(runs) == 0
}
