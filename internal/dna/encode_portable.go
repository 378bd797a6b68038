//go:build !(amd64 || arm64) || purego

package dna

func encode(forward, reverse *Query) { encodePortable(forward, reverse) }

func spread(shifted, plain []uint64, stride int) { spreadPortable(shifted, plain, stride) }

func tally(matches []BlockMatches, shifted []uint64, codes []byte, stride int) {
	tallyPortable(matches, shifted, codes, stride)
}
