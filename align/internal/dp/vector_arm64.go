//go:build !purego

package dp

// Every arm64 processor has NEON.
const hasVectors = true
