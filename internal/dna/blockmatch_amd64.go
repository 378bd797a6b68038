//go:build !purego

package dna

func spread(shifted, plain []uint64, stride int) {
	if !useAVX2 {
		spreadPortable(shifted, plain, stride)
		return
	}
	spreadAVX2(&shifted[0], &plain[0], len(plain)-1, stride)
}

func tally(matches []BlockMatches, shifted []uint64, codes []byte, stride int) {
	if !useAVX2 || len(codes) < BlockBases {
		tallyPortable(matches, shifted, codes, stride)
		return
	}
	for i := range matches {
		tallyAVX2(&matches[i], &shifted[i*MatchWords], &codes[0], len(codes)/BlockBases, stride)
	}
}

//go:noescape
func spreadAVX2(shifted, plain *uint64, words, stride int)

//go:noescape
func tallyAVX2(matches *BlockMatches, shifted *uint64, codes *byte, blocks, stride int)
