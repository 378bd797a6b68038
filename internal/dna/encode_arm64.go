//go:build !purego

package dna

func encode(forward, reverse *Query) {
	encodeNEON(&forward.Codes[0], &reverse.Codes[0], &forward.Accepts[0], &reverse.Accepts[0], len(forward.Codes))
}

// encodeNEON works in whole words, and leaves rubbish past the last base.
//
//go:noescape
func encodeNEON(forward, reverse *byte, forwardAccepts, reverseAccepts *Accepts, length int)
