package build

import "math/bits"

// filterBases is how many leading bases a scan tests for 32 rotations at once.
const filterBases = 4

// A scan goes through words of the text. Each stands for the 32 rotations that
// start one base later, so that a rotation's window begins with the base before it.

// countRotations adds the rotations of some words to their buckets' counts.
func (b *builder) countRotations(firstWord, endWord int, counts []int) {
	shift := uint(64-2*b.format.prefixBases) & 63
	for word := firstWord; word < endWord; word++ {
		for _, window := range [2]uint64{b.text.window(32*word + 1), b.text.window(32*word + 17)} {
			for range 4 {
				counts[window>>shift]++
				counts[window<<2>>shift]++
				counts[window<<4>>shift]++
				counts[window<<6>>shift]++
				window <<= 8
			}
		}
	}
}

// A prefixFilter finds the rotations whose first bases lie between two bounds.
// It holds each bit of the bounds spread over a word, the last bit first.
type prefixFilter struct {
	least, most [2 * filterBases]uint64
}

func (f entryFormat) filter(firstBucket, endBucket int) (p prefixFilter) {
	extra := 2 * (f.prefixBases - filterBases)
	for bit := range p.least {
		p.least[bit], p.most[bit] = -uint64(firstBucket>>extra>>bit&1), -uint64((endBucket-1)>>extra>>bit&1)
	}
	return p
}

// candidates marks, by the high bit of the base before, the word's rotations that pass.
func (p *prefixFilter) candidates(word, next uint64) uint64 {
	atLeast, above := ^uint64(0), uint64(0)
	// A bit settles a comparison where it differs from the bound's, and else leaves it to the later bits.
	step := func(bit int) {
		shift := uint(2*filterBases + 1 - bit)
		x := word<<shift | next>>(64-shift)
		atLeast = x&atLeast | (x|atLeast)&^p.least[bit]
		above = x&above | (x|above)&^p.most[bit]
	}
	step(0)
	step(1)
	step(2)
	step(3)
	step(4)
	step(5)
	step(6)
	step(7)
	return atLeast &^ above & 0xaaaaaaaaaaaaaaaa
}

// A rotationScanner yields the rotations of a range of buckets, a few at a time, in text order.
type rotationScanner struct {
	*builder
	filter                 prefixFilter
	firstBucket, endBucket int
	word, endWord          int
	buckets                [512]uint16
	entries                [512]entry
}

func (b *builder) scanRotations(firstBucket, endBucket, part, parts int) *rotationScanner {
	s := &rotationScanner{builder: b, filter: b.format.filter(firstBucket, endBucket), firstBucket: firstBucket, endBucket: endBucket}
	s.word, s.endWord = share(b.text.length/32, part, parts)
	return s
}

// next fills the front of buckets and entries, and returns how far; 0 at the end.
func (s *rotationScanner) next() (found int) {
	words, format, first, span := s.text.words, s.format, s.firstBucket, uint(s.endBucket-s.firstBucket)
	word := s.word
	for ; word < s.endWord && found <= len(s.entries)-32; word++ {
		this, following := words[word], words[word+1]
		for marks := bits.Reverse64(s.filter.candidates(this, following)); marks != 0; marks &= marks - 1 {
			shift := uint(bits.TrailingZeros64(marks)) & 63
			window := this<<shift | following>>1>>(63-shift)
			bucket, e := format.split(window<<2, 32*word+int(shift/2)+1, window>>62)
			s.buckets[found&511], s.entries[found&511] = uint16(bucket), e
			if uint(bucket-first) < span {
				found++
			}
		}
	}
	s.word = word
	return found
}
