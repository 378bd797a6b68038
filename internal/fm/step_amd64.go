//go:build !purego

package fm

import (
	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/internal/mem"
)

var useBMI2 = machine.HasAVX2()

// turnItems lets the assembly see mem.Burst.
const turnItems = mem.Burst //nolint:unused // go_asm.h carries it

// A kernel prefetches the next step of what it keeps. The last fresh items are those that none has seen yet.

func (x *Index) stepSearches(codes []byte, searches []Search, active []int32, fresh int) int {
	if !useBMI2 {
		return x.stepSearchesPortable(codes, searches, active)
	}
	return stepSearchesBMI2(&x.Blocks[0], &x.Supers[0], &codes[0], &searches[0], &active[0], len(active), fresh)
}

func (x *Index) stepWalks(walks, finished []walk, fresh int) int {
	if !useBMI2 {
		return x.stepWalksPortable(walks, finished)
	}
	return stepWalksBMI2(&x.Blocks[0], &x.Supers[0], &walks[0], len(walks), fresh, &finished[0], x.SampleShift)
}

func (x *Index) stepDecoders(decoders []Decoder, sightings []Sighting, fresh int) int {
	if !useBMI2 {
		return x.stepDecodersPortable(decoders, sightings)
	}
	return stepDecodersBMI2(&x.Blocks[0], &x.Supers[0], &decoders[0], len(decoders), fresh, &sightings[0], x.SampleShift)
}

//go:noescape
func stepSearchesBMI2(blocks, supers *uint64, codes *byte, searches *Search, active *int32, count, fresh int) (left int)

//go:noescape
func stepWalksBMI2(blocks, supers *uint64, walks *walk, count, fresh int, finished *walk, sampleShift int) (left int)

//go:noescape
func stepDecodersBMI2(blocks, supers *uint64, decoders *Decoder, count, fresh int, sightings *Sighting, sampleShift int) (seen int)
