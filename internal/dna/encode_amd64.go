//go:build !purego

package dna

import "github.com/fmalign/fmalign/internal/machine"

var useAVX2 = machine.HasAVX2()

func encode(forward, reverse *Query) {
	if !useAVX2 {
		encodePortable(forward, reverse)
		return
	}
	encodeAVX2(&forward.Codes[0], &reverse.Codes[0], &forward.Accepts[0], &reverse.Accepts[0], len(forward.Codes))
}

// encodeAVX2 works in whole words, and leaves rubbish past the last base.
//
//go:noescape
func encodeAVX2(forward, reverse *byte, forwardAccepts, reverseAccepts *Accepts, length int)
