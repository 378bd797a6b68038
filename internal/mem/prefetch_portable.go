//go:build !(amd64 || arm64) || purego

package mem

// Go has no portable way to ask for a cache line.
func prefetch(*uintptr, int) {}
