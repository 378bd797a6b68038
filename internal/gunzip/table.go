package gunzip

import (
	"errors"
	"math/bits"
)

// An entry says what a code stands for. The assembly knows this layout:
//
//	value, 16 bits | kind, 4 bits | the code's length, 4 bits | that with its extra bits, 8 bits
//
// An entry of no kind is a length or a distance: its value plus the extra bits.
type entry uint32

const (
	literal    entry = 1 << 15
	longCode   entry = 1 << 14 // the value is where a table for the code's last bits starts
	endOfBlock entry = 1 << 13
	invalid    entry = 1 << 12
)

func (e entry) width() int { return int(e & 0xff) }

// number returns the value of an entry, given the input from its code on.
func (e entry) number(input uint64) int { return int(e>>16) + int(input&(1<<(e&63)-1)>>(e>>8&15)) }

const (
	longestCode = 15
	firstBits   = 11
	lastBits    = longestCode - firstBits
	mostSymbols = 288
)

// A table decodes a Huffman code from its first bits. Long codes that share those
// have a small table after it; since the code is complete, each serves two or more.
type table [1<<firstBits + mostSymbols/2<<lastBits]entry

func (t *table) lookUp(input uint64) entry {
	e := t[input&(1<<firstBits-1)]
	if e&longCode != 0 {
		e = t[uint64(e>>16)+input>>firstBits&(1<<lastBits-1)]
	}
	return e
}

var errCode = errors.New("a block's Huffman code is malformed")

// build makes the canonical code with the given length for each symbol. A
// symbol's meaning is its entry but for the code's length.
func (t *table) build(lengths []byte, meanings []entry) error {
	var next [longestCode + 1]int
	for _, length := range lengths {
		next[length]++
	}
	used, ofOneBit, taken := len(lengths)-next[0], next[1], 0
	for length := 1; length <= longestCode; length++ {
		next[length], taken = 2*taken, 2*taken+next[length]
	}
	// A code may be incomplete only if it is empty, or a lone bit.
	if taken != 1<<longestCode && (used > 1 || used != ofOneBit) {
		return errCode
	}
	for i := range 1 << firstBits {
		t[i] = invalid | 1
	}
	end := 1 << firstBits
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		part, code, stride := t[:1<<firstBits], int(bits.Reverse16(uint16(next[length]))>>(16-length)), 1<<length
		next[length]++
		if length > firstBits {
			first := &t[code&(1<<firstBits-1)]
			if *first&longCode == 0 {
				*first, end = longCode|entry(end)<<16, end+1<<lastBits
			}
			part, code, stride = t[*first>>16:][:1<<lastBits], code>>firstBits, stride>>firstBits
		}
		for e := meanings[symbol] + entry(length)<<8 + entry(length); code < len(part); code += stride {
			part[code] = e
		}
	}
	return nil
}
