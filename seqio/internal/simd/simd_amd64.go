//go:build !purego

package simd

import "golang.org/x/sys/cpu"

const vectorSize = 32

var hasAVX2 = cpu.X86.HasAVX2

func printable(text []byte) int {
	if hasAVX2 && len(text) >= vectorSize {
		return printableAVX2(text)
	}
	return printablePortable(text)
}

func allBases(text []byte) bool {
	if hasAVX2 && len(text) >= vectorSize {
		return allBasesAVX2(text)
	}
	return allBasesPortable(text)
}

func copyBases(dst, src []byte) (written, read int) {
	if hasAVX2 {
		written, read = copyBasesAVX2(dst, src)
	}
	moreWritten, moreRead := copyBasesPortable(dst[written:], src[read:])
	return written + moreWritten, read + moreRead
}

// printableAVX2 needs at least one vector of text.
//
//go:noescape
func printableAVX2(text []byte) int

// allBasesAVX2 needs at least one vector of text.
//
//go:noescape
func allBasesAVX2(text []byte) bool

// copyBasesAVX2 also stops when less than a vector of dst or src is left.
//
//go:noescape
func copyBasesAVX2(dst, src []byte) (written, read int)
