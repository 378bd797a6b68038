//go:build !amd64 || purego

package simd

func printable(text []byte) int { return printablePortable(text) }

func allBases(text []byte) bool { return allBasesPortable(text) }

func copyBases(dst, src []byte) (written, read int) { return copyBasesPortable(dst, src) }
