package dna

import (
	"encoding/binary"

	"github.com/fmalign/fmalign/internal/mem"
)

// MatchWords is how many words of diagonals one BlockMatches covers.
const MatchWords = 4

// BlockMatches marks the diagonals on which at least one, two, three and four blocks match.
type BlockMatches [4][MatchWords]uint64

// A BlockMatcher matches the whole blocks of a query against every diagonal of a long text.
type BlockMatcher struct {
	// shifted has, for each code and then each shift below BlockBases, where the text that many bases on has the code.
	// Each of these arrays takes stride words. Those of the code Other stay zero.
	shifted []uint64
	stride  int
	plain   []uint64
}

// Match fills in matches, of which each covers 64*MatchWords diagonals. Those that run off the text mean nothing.
func (b *BlockMatcher) Match(codes []byte, text []Word, matches []BlockMatches) {
	words := (len(matches)*MatchWords + len(codes)/64 + MatchWords) &^ (MatchWords - 1)
	if words > b.stride {
		b.stride, b.shifted = 2*words, make([]uint64, 2*words*BlockBases*(Other+1))
	}
	b.plain = mem.Resize(b.plain, Other*(words+1))
	for i, word := range text[:min(len(text), words+1)] {
		odd, even := word.Low&^word.Void, ^word.Low&^word.Void
		b.plain[i], b.plain[words+1+i], b.plain[2*(words+1)+i], b.plain[3*(words+1)+i] = even&^word.High, odd&^word.High, even&word.High, odd&word.High
	}
	for code := range Other {
		spread(b.shifted[code*BlockBases*b.stride:], b.plain[code*(words+1):][:words+1], b.stride)
	}
	tally(matches, b.shifted, codes, b.stride)
}

// spreadPortable writes BlockBases arrays, stride words apart, each of plain shifted by one bit more. They lack plain's last word.
func spreadPortable(shifted, plain []uint64, stride int) {
	for shift := range BlockBases {
		for i := range len(plain) - 1 {
			shifted[shift*stride+i] = Join(plain[i], plain[i+1], uint(shift))
		}
	}
}

func tallyPortable(matches []BlockMatches, shifted []uint64, codes []byte, stride int) {
	bytes := mem.Cast[byte](shifted)
	for word := range len(matches) * MatchWords {
		var one, two, three, four uint64
		for block := range len(codes) / BlockBases {
			found := ^uint64(0)
			for shift, code := range codes[block*BlockBases:][:BlockBases] {
				found &= binary.LittleEndian.Uint64(bytes[8*((int(code)*BlockBases+shift)*stride+word)+block:])
			}
			one, two, three, four = one|found, two|one&found, three|two&found, four|three&found
		}
		v, i := &matches[word/MatchWords], word%MatchWords
		v[0][i], v[1][i], v[2][i], v[3][i] = one, two, three, four
	}
}
