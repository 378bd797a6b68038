//go:build (amd64 || arm64) && !purego

package mem

import "unsafe"

// Prefetch asks for the cache lines that hold the bytes at p and at p+span.
//
//go:noescape
func Prefetch(p unsafe.Pointer, span uintptr)
