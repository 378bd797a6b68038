//go:build !purego

package build

import "github.com/fmalign/fmalign/internal/machine"

var useAVX2 = machine.HasAVX2()

func (r prefixRange) mark(marks, words []uint64) {
	if whole := len(marks) &^ 3; useAVX2 && whole > 0 {
		_ = words[whole]
		markAVX2(&marks[0], &words[0], whole, r.least, r.most-r.least)
		marks, words = marks[whole:], words[whole:]
	}
	r.markPortable(marks, words)
}

//go:noescape
func markAVX2(marks, words *uint64, count int, least, span byte)

// skipEqual returns a number of codes from positions i and j on that are equal.
// It may be 0, and may pass limit by up to 127.
func (t *text) skipEqual(i, j, limit int) int {
	if !useAVX2 {
		return 0
	}
	_ = t.words[(max(i, j)+limit)>>5+5]
	return skipEqualAVX2(&t.words[i>>5], &t.words[j>>5], i&31*2, j&31*2, limit)
}

//go:noescape
func skipEqualAVX2(a, b *uint64, shiftA, shiftB, limit int) int
