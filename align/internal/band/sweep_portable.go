//go:build (!amd64 && !arm64) || purego

package band

func sweep(t *task) { sweepPortable(t) }
