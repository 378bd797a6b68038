//go:build !(amd64 || arm64) || purego

package mem

import "unsafe"

// Prefetch does nothing here: Go has no portable way to ask for a cache line.
func Prefetch(unsafe.Pointer, uintptr) {}
