//go:build !purego

package fm

import "github.com/fmalign/fmalign/internal/machine"

var useBMI2 = machine.HasAVX2()

func (x *Index) stepSearches(codes []byte, searches []Search, active []int32) int {
	if !useBMI2 {
		return x.stepSearchesPortable(codes, searches, active)
	}
	return stepSearchesBMI2(&x.Blocks[0], &x.Supers[0], &codes[0], &searches[0], &active[0], len(active))
}

func (x *Index) stepWalks(walks, finished []walk) int {
	if !useBMI2 {
		return x.stepWalksPortable(walks, finished)
	}
	return stepWalksBMI2(&x.Blocks[0], &x.Supers[0], &walks[0], len(walks), &finished[0], x.SampleShift)
}

func (x *Index) stepDecoders(decoders []Decoder) {
	if !useBMI2 {
		x.stepDecodersPortable(decoders)
		return
	}
	stepDecodersBMI2(&x.Blocks[0], &x.Supers[0], &decoders[0], len(decoders))
}

//go:noescape
func stepSearchesBMI2(blocks, supers *uint64, codes *byte, searches *Search, active *int32, count int) (left int)

//go:noescape
func stepWalksBMI2(blocks, supers *uint64, walks *walk, count int, finished *walk, sampleShift int) (left int)

//go:noescape
func stepDecodersBMI2(blocks, supers *uint64, decoders *Decoder, count int)
