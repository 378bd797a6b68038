package gunzip

import (
	"bytes"
	"slices"
	"sync"
)

// blockCodes are the two Huffman codes of a block.
type blockCodes struct {
	symbols, distances table
}

func ranged(least, extraBits int) entry { return entry(least<<16 | extraBits) }

// doubling appends count ranges from least on. The first 2*group hold one number
// each, and after those each group has one more extra bit.
func doubling(meanings []entry, least, count, group int) []entry {
	for i := range count {
		extraBits := max(i/group-1, 0)
		meanings, least = append(meanings, ranged(least, extraBits)), least+1<<extraBits
	}
	return meanings
}

func literals(count int) (meanings []entry) {
	for value := range count {
		meanings = append(meanings, literal|ranged(value, 0))
	}
	return meanings
}

// repeatPrevious marks the entry that repeats the length before. The other repeats are of 0.
const repeatPrevious = endOfBlock

var (
	symbolMeanings   = append(doubling(append(literals(256), endOfBlock), 3, 28, 4), ranged(258, 0), invalid, invalid)
	distanceMeanings = append(doubling(nil, 1, 30, 2), invalid, invalid)
	// The lengths of the codes are themselves coded, and those codes' lengths come in this order.
	lengthMeanings = append(literals(16), repeatPrevious|ranged(3, 2), ranged(3, 3), ranged(11, 7))
	lengthOrder    = [...]byte{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
)

var fixedCodes = sync.OnceValue(func() *blockCodes {
	run := func(length byte, count int) []byte { return bytes.Repeat([]byte{length}, count) }
	c := new(blockCodes)
	// Both codes are complete.
	_ = c.symbols.build(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), symbolMeanings)
	_ = c.distances.build(run(5, 32), distanceMeanings)
	return c
})

// read takes the codes from the header of a block that has its own.
func (c *blockCodes) read(in *bitReader) error {
	const mostUsedSymbols, mostUsedDistances = 286, 30
	counts, err := in.take(14)
	if err != nil {
		return err
	}
	symbols, distances := 257+counts&31, 1+counts>>5&31
	if symbols > mostUsedSymbols || distances > mostUsedDistances {
		return errCode
	}
	var ofLengths [len(lengthOrder)]byte
	for _, symbol := range lengthOrder[:4+counts>>10] {
		length, err := in.take(3)
		if err != nil {
			return err
		}
		ofLengths[symbol] = byte(length)
	}
	var lengths [mostUsedSymbols + mostUsedDistances]byte
	lengthCode := &c.symbols // which is not needed yet
	if err := lengthCode.build(ofLengths[:], lengthMeanings); err != nil {
		return err
	}
	if err := readLengths(in, lengthCode, lengths[:symbols+distances]); err != nil {
		return err
	}
	if err := c.symbols.build(lengths[:symbols], symbolMeanings); err != nil {
		return err
	}
	return c.distances.build(lengths[symbols:][:distances], distanceMeanings)
}

// readLengths fills lengths, which are all 0.
func readLengths(in *bitReader, code *table, lengths []byte) error {
	for filled := 0; filled < len(lengths); {
		input := bitsAt(in.input, in.at)
		e := code.lookUp(input)
		if !in.has(e.width()) {
			if err := in.more(); err != nil {
				return err
			}
			continue
		}
		in.at += e.width()
		switch number := e.number(input); {
		case e&literal != 0:
			lengths[filled] = byte(number)
			filled++
		case e&invalid != 0, filled+number > len(lengths), e&repeatPrevious != 0 && filled == 0:
			return errCode
		case e&repeatPrevious != 0:
			for end := filled + number; filled < end; filled++ {
				lengths[filled] = lengths[filled-1]
			}
		default:
			filled += number
		}
	}
	return nil
}
