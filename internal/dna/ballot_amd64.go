//go:build !purego

package dna

func spread(shifted, plain []uint64, stride int) {
	if !useAVX2 {
		spreadPortable(shifted, plain, stride)
		return
	}
	spreadAVX2(&shifted[0], &plain[0], len(plain)-1, stride)
}

func tally(votes []Votes, shifted []uint64, codes []byte, stride int) {
	if !useAVX2 || len(codes) < BlockBases {
		tallyPortable(votes, shifted, codes, stride)
		return
	}
	for i := range votes {
		tallyAVX2(&votes[i], &shifted[i*BallotWords], &codes[0], len(codes)/BlockBases, stride)
	}
}

//go:noescape
func spreadAVX2(shifted, plain *uint64, words, stride int)

//go:noescape
func tallyAVX2(votes *Votes, shifted *uint64, codes *byte, blocks, stride int)
