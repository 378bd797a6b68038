//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

// run and bases jump to their twins without AVX2, or with less than a vector of
// text. Choosing in assembly saves a call, which shows on lines this short.

//go:noescape
func run(text []byte, lowest byte) int

//go:noescape
func bases(text []byte) int

func copyBases(dst, src []byte) (written, read int) {
	if hasAVX2 {
		written, read = copyBasesAVX2(dst, src)
	}
	moreWritten, moreRead := copyBasesPortable(dst[written:], src[read:])
	return written + moreWritten, read + moreRead
}

// copyBasesAVX2 also stops when less than a vector of dst or src is left.
//
//go:noescape
func copyBasesAVX2(dst, src []byte) (written, read int)
