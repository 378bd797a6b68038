//go:build !purego

package letters

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

//go:noescape
func reverseAVX2(dst, src *byte, n int)

//go:noescape
func reverseComplementAVX2(dst, src *byte, n int, table *[16]byte)

//go:noescape
func packAVX2(dst, src *byte, n int, table *[16]byte)

//go:noescape
func phredAVX2(dst, src *byte, n int)

//go:noescape
func qualitySumAVX2(src *byte, n int) int
