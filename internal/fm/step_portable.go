//go:build !amd64 || purego

package fm

func (x *Index) stepSearches(codes []byte, searches []Search, active []int32, _ int) int {
	return x.stepSearchesPortable(codes, searches, active)
}

func (x *Index) stepWalks(walks, finished []walk, _ int) int {
	return x.stepWalksPortable(walks, finished)
}

func (x *Index) stepDecoders(decoders []Decoder, sightings []Sighting, _ int) int {
	return x.stepDecodersPortable(decoders, sightings)
}
