//go:build !purego

package band

// sweep is sweepPortable in NEON.
//
//go:noescape
func sweep(t *task)
