//go:build !purego

package dna

func spread(shifted, plain []uint64, stride int) {
	spreadNEON(&shifted[0], &plain[0], len(plain)-1, stride)
}

func tally(matches []BlockMatches, shifted []uint64, codes []byte, stride int) {
	if len(codes) < BlockBases {
		tallyPortable(matches, shifted, codes, stride)
		return
	}
	for i := range matches {
		tallyNEON(&matches[i], &shifted[i*MatchWords], &codes[0], len(codes)/BlockBases, stride)
	}
}

//go:noescape
func spreadNEON(shifted, plain *uint64, words, stride int)

//go:noescape
func tallyNEON(matches *BlockMatches, shifted *uint64, codes *byte, blocks, stride int)
