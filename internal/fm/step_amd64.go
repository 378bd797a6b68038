//go:build !purego

package fm

import (
	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/internal/mem"
)

var useAssembly = machine.HasAVX2()

// These are for the assembly, which gets them from go_asm.h.
//
//nolint:unused // see above
const (
	turnItems   = mem.Burst
	swappedHash = sampleHash>>32 | sampleHash%(1<<32)<<32
)

// A kernel prefetches the next step of what it keeps. The last fresh searches are those that it has not seen yet.

func (x *Index) stepSearches(codes []byte, searches []Search, active []int32, fresh int) int {
	if !useAssembly {
		return x.stepSearchesPortable(codes, searches, active)
	}
	return stepSearchesBMI2(&x.Blocks[0], &x.Supers[0], &codes[0], &searches[0], &active[0], len(active), fresh)
}

func (x *Index) stepLanes(l *lanes, count int, keepCodes bool) {
	if !useAssembly {
		x.stepLanesPortable(l, count, keepCodes)
		return
	}
	stepLanesAVX2(&x.Blocks[0], &x.Supers[0], l, count, x.SampleShift, keepCodes, x.farSupers())
}

// farSupers says that the superblocks are too many to stay in the second-level cache.
func (x *Index) farSupers() bool { return len(x.Supers) > 1<<14 }

//go:noescape
func stepSearchesBMI2(blocks, supers *uint64, codes *byte, searches *Search, active *int32, count, fresh int) (left int)

//go:noescape
func stepLanesAVX2(blocks, supers *uint64, l *lanes, count, sampleShift int, keepCodes, farSupers bool)
