package gunzip

import (
	"encoding/binary"
	"errors"
)

var (
	errSymbol   = errors.New("a block holds a code that stands for nothing")
	errDistance = errors.New("a match reaches back before the start")
)

// decodePortable decodes whole symbols until the block ends, the window is full or the input runs out.
func (r *Reader) decodePortable() (ended bool, err error) {
	input, at, written, codes := r.input, r.at, r.written, r.codes
	for written < windowEnd {
		bits := bitsAt(input, at)
		symbol := codes.symbols.lookUp(bits)
		next := at + symbol.width()
		if next > 8*len(input) {
			break
		}
		if symbol&literal != 0 {
			r.window[written] = byte(symbol >> 16)
			at, written = next, written+1
			continue
		}
		if symbol&(endOfBlock|invalid) != 0 {
			at, ended = next, symbol&endOfBlock != 0
			if !ended {
				err = errSymbol
			}
			break
		}
		length := symbol.number(bits)
		bits >>= symbol & 63
		reach := codes.distances.lookUp(bits)
		next += reach.width()
		if next > 8*len(input) {
			break
		}
		distance := reach.number(bits)
		if reach&invalid != 0 {
			err = errSymbol
			break
		}
		if distance > written {
			err = errDistance
			break
		}
		// A match may overlap itself, so only so many bytes of each word are right.
		for to, step := written, min(distance, 8); to < written+length; to += step {
			binary.LittleEndian.PutUint64(r.window[to:], binary.LittleEndian.Uint64(r.window[to-distance:]))
		}
		at, written = next, written+length
	}
	r.at, r.written = at, written
	return ended, err
}
