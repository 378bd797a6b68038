//go:build !amd64 || purego

package build

func (r prefixRange) mark(marks, words []uint64) { r.markPortable(marks, words) }

// skipEqual returns a number of codes from positions i and j on that are equal. It may be 0.
func (t *text) skipEqual(_, _, _ int) int { return 0 }
