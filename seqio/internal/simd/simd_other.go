//go:build !amd64 || purego

package simd

func run(text []byte, lowest byte) int { return runPortable(text, lowest) }

func bases(text []byte) int { return basesPortable(text) }

func copyBases(dst, src []byte) (written, read int) { return copyBasesPortable(dst, src) }
