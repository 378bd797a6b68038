//go:build !purego

package band

import "github.com/fmalign/fmalign/internal/machine"

var hasAVX2 = machine.HasAVX2()

func sweep(t *task) {
	if hasAVX2 {
		sweepAVX2(t)
	} else {
		sweepPortable(t)
	}
}

//go:noescape
func sweepAVX2(t *task)
