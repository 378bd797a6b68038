//go:build !amd64 || purego

package dna

func encode(forward, reverse *Query) { encodePortable(forward, reverse) }
