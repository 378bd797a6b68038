package sam

import (
	"bytes"

	"github.com/fmalign/fmalign/sam/internal/markdup"
)

// An Illumina name is instrument:run:flow cell:lane:tile:x:y, and may go on with :UMI. An old one lacks the run and the flow cell.
const oldFields, illuminaFields, umiFields = 5, 7, 8

var colon = []byte{':'}

// cutLast parts a name at its last colon.
func cutLast(name []byte) (before, field []byte) {
	at := bytes.LastIndexByte(name, ':')
	return name[:max(at, 0)], name[at+1:]
}

// spotOf reads a cluster's place from its name. Only spots of one read group and one strand of the first mate can be neighbours.
func spotOf(name []byte, group uint32, reverse bool) markdup.Spot {
	switch bytes.Count(name, colon) + 1 {
	case oldFields, illuminaFields:
	case umiFields:
		name, _ = cutLast(name)
	default:
		return markdup.Spot{}
	}
	name, yField := cutLast(name)
	tile, xField := cutLast(name)
	x, hasX := leadingNumber(xField)
	y, hasY := leadingNumber(yField)
	if !hasX || !hasY {
		return markdup.Spot{}
	}
	const fnvBasis, fnvPrime = 0xcbf29ce484222325, 0x100000001b3
	hash := (fnvBasis ^ uint64(group)) * fnvPrime
	for _, letter := range tile {
		hash = (hash ^ uint64(letter)) * fnvPrime
	}
	hash = hash<<2 | 2
	if reverse {
		hash |= 1
	}
	return markdup.Spot{Tile: hash, X: x, Y: y}
}

// leadingNumber ignores what follows the digits, such as the #0 of an old name.
func leadingNumber(field []byte) (n uint32, found bool) {
	const mostDigits = 9
	digits := 0
	for ; digits < len(field) && field[digits]-'0' <= 9; digits++ {
		n = 10*n + uint32(field[digits]-'0')
	}
	return n, digits > 0 && digits <= mostDigits
}

// umiInName returns the eighth field of a name, if that is bases. With anywhere it
// takes whatever bases follow the last colon or underscore, where fastp and UMI-tools put them.
func umiInName(name []byte, anywhere bool) []byte {
	at := bytes.LastIndexAny(name, ":_")
	if at < 0 || !anywhere && (name[at] != ':' || bytes.Count(name, colon)+1 != umiFields) {
		return nil
	}
	// BCL Convert puts r before a UMI that it has reversed.
	if len(bytes.Trim(name[at+1:], "ACGTNacgtnr+-")) > 0 {
		return nil
	}
	return name[at+1:]
}
