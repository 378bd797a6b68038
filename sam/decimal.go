package sam

import (
	"encoding/binary"
	"strconv"
)

// Numbers are written three digits at a time. An entry holds the digits in its
// low bytes, in writing order; in shortDigits the top byte counts them.
var shortDigits, paddedDigits = digitTables()

func digitTables() (short, padded [1000]uint32) {
	for v := range uint32(1000) {
		padded[v] = 0x303030 | v/100 | v/10%10<<8 | v%10<<16
		n := len(strconv.Itoa(int(v)))
		short[v] = padded[v]>>(8*(3-n)) | uint32(n)<<24
	}
	return short, padded
}

// appendInt appends v in decimal.
func appendInt(b []byte, v int) []byte {
	if uint(v) < 1000 {
		return appendShort(b, uint(v))
	}
	return appendLong(b, v)
}

// appendShort takes v < 1000.
func appendShort(b []byte, v uint) []byte {
	digits := shortDigits[v]
	return binary.LittleEndian.AppendUint32(b, digits)[:len(b)+int(digits>>24)]
}

func appendPadded(b []byte, v uint) []byte {
	return binary.LittleEndian.AppendUint32(b, paddedDigits[v])[:len(b)+3]
}

// appendLong takes any number. Calling it directly saves a call where v is seldom short.
func appendLong(b []byte, signed int) []byte {
	v := uint(signed)
	if signed < 0 {
		b, v = append(b, '-'), -v
	}
	switch {
	case v < 1e3:
		return appendShort(b, v)
	case v < 1e6:
		b = appendShort(b, v/1e3)
	case v < 1e9:
		b = appendPadded(appendShort(b, v/1e6), v/1e3%1e3)
	default:
		b = appendLong(b, int(v/1e3))
	}
	return appendPadded(b, v%1e3)
}
