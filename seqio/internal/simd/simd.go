// Package simd holds the byte loops that parsing spends its time in. Each has an
// AVX2 version, chosen at run time, and a portable twin with the same results.
package simd

import (
	"encoding/binary"
	"math/bits"
)

// Graphic returns the length of the run of '!' to '~' that text starts with.
func Graphic(text []byte) int { return run(text, '!') }

// Printable is like [Graphic], but allows spaces.
func Printable(text []byte) int { return run(text, ' ') }

// Bases returns the length of the run of upper-case A, C, G, T and N that text starts with.
func Bases(text []byte) int { return bases(text) }

// CopyBases copies A, C, G, T and N from src to dst in upper case, leaving out
// line feeds. It stops before any other byte, or when dst is full. It may change
// any part of dst.
func CopyBases(dst, src []byte) (written, read int) { return copyBases(dst, src) }

// upperBase maps A, C, G, T and N of either case to upper case, and all else to 0.
var upperBase = [256]byte{
	'A': 'A', 'C': 'C', 'G': 'G', 'T': 'T', 'N': 'N',
	'a': 'A', 'c': 'C', 'g': 'G', 't': 'T', 'n': 'N',
}

const (
	eachByte = 0x0101010101010101
	highBits = 0x80 * eachByte
)

// runPortable counts leading bytes from lowest to '~'.
func runPortable(text []byte, lowest byte) int {
	i := 0
	for ; i+8 <= len(text); i += 8 {
		// Carries and borrows start only at a byte that is out of range, and
		// move upward, so the lowest flag is always true.
		word := binary.LittleEndian.Uint64(text[i:])
		if outside := ((word - uint64(lowest)*eachByte) | (word + eachByte) | word) & highBits; outside != 0 {
			return i + bits.TrailingZeros64(outside)/8
		}
	}
	for i < len(text) && lowest <= text[i] && text[i] <= '~' {
		i++
	}
	return i
}

func basesPortable(text []byte) int {
	i := 0
	for i+8 <= len(text) && wordOfBases(binary.LittleEndian.Uint64(text[i:])) {
		i += 8
	}
	for i < len(text) && text[i] != 0 && upperBase[text[i]] == text[i] {
		i++
	}
	return i
}

// wordOfBases reports whether each of eight bytes is A, C, G, T or N.
func wordOfBases(word uint64) bool {
	// Below 0x80, adding 0x7f sets the high bit of each byte that is not zero.
	const low = 0x7f * eachByte
	others := ((word ^ 'A'*eachByte) + low) & ((word ^ 'C'*eachByte) + low) & ((word ^ 'G'*eachByte) + low) &
		((word ^ 'T'*eachByte) + low) & ((word ^ 'N'*eachByte) + low)
	return (others|word)&highBits == 0
}

func copyBasesPortable(dst, src []byte) (written, read int) {
	for read < len(src) && written < len(dst) {
		if read+8 <= len(src) && written+8 <= len(dst) {
			if word := binary.LittleEndian.Uint64(src[read:]) &^ (0x20 * eachByte); wordOfBases(word) {
				binary.LittleEndian.PutUint64(dst[written:], word)
				written, read = written+8, read+8
				continue
			}
		}
		for ; read < len(src) && written < len(dst) && upperBase[src[read]] != 0; read++ {
			dst[written] = upperBase[src[read]]
			written++
		}
		if read == len(src) || written == len(dst) || src[read] != '\n' {
			break
		}
		read++
	}
	return written, read
}
