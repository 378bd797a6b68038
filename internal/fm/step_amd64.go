//go:build !purego

package fm

import (
	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
)

var useAssembly = machine.HasAVX2()

// These are for the assembly, which gets them from go_asm.h.
//
//nolint:unused // see above
const (
	turnItems   = mem.Burst
	pairReach   = packed.PairReach
	swappedHash = sampleHash>>32 | sampleHash%(1<<32)<<32
)

func (x *Index) wantKmers(codes []byte, searches []Search) {
	if !useAssembly || len(searches) == 0 {
		x.wantKmersPortable(codes, searches)
		return
	}
	wantKmersAVX2(&x.Kmers.Words[0], x.Kmers.Width, 1<<(2*x.KmerLength&63)-1, &codes[0], &searches[0], len(searches))
}

func (x *Index) wantRanks(searches []Search) {
	if !useAssembly || len(searches) == 0 {
		x.wantRanksPortable(searches)
		return
	}
	wantRanksAMD64(&x.Blocks[0], &x.Supers[0], &searches[0], len(searches))
}

func (x *Index) stepSearches(codes []byte, l *searchLanes, count int) {
	if !useAssembly {
		x.stepSearchesPortable(codes, l, count)
		return
	}
	stepSearchesAVX2(&x.Blocks[0], &x.Supers[0], l, count, &codes[0], x.farSupers())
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
func wantKmersAVX2(table *uint64, width, mask int, codes *byte, searches *Search, count int)

//go:noescape
func wantRanksAMD64(blocks, supers *uint64, searches *Search, count int)

//go:noescape
func stepSearchesAVX2(blocks, supers *uint64, l *searchLanes, count int, codes *byte, farSupers bool)

//go:noescape
func stepLanesAVX2(blocks, supers *uint64, l *lanes, count, sampleShift int, keepCodes, farSupers bool)
