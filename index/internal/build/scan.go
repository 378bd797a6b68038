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

// A prefixRange is the rotations whose first filterBases bases, as a byte, are from least to most.
type prefixRange struct {
	least, most byte
}

// markPortable sets bit 2i of each mark if rotation i of its word is in the range. words has one more element.
func (r prefixRange) markPortable(marks, words []uint64) {
	for i := range marks {
		// All 32 are compared at once, last bit first. A bit settles a comparison
		// where it differs from the bound's, and else leaves it to the later bits.
		atLeast, above := ^uint64(0), uint64(0)
		for bit := range 2 * filterBases {
			shift := 2*filterBases + 1 - bit
			x := words[i]<<shift | words[i+1]>>(64-shift)
			atLeast = x&atLeast | (x|atLeast)&^-uint64(r.least>>bit&1)
			above = x&above | (x|above)&^-uint64(r.most>>bit&1)
		}
		marks[i] = bits.Reverse64(atLeast&^above) & 0x5555555555555555
	}
}

const scanWords = 128

// A rotationScanner yields the rotations of a range of buckets, a few at a time, in text order.
type rotationScanner struct {
	*builder
	prefixes               prefixRange
	firstBucket, endBucket int
	word, endWord          int
	marks                  [scanWords]uint64
	offsets                [32*scanWords + 4]uint16
	buckets                [32 * scanWords]uint16
	entries                [32 * scanWords]entry
}

func (b *builder) scanRotations(firstBucket, endBucket, part, parts int) *rotationScanner {
	extra := 2 * (b.format.prefixBases - filterBases)
	s := &rotationScanner{
		builder: b, prefixes: prefixRange{byte(firstBucket >> extra), byte((endBucket - 1) >> extra)}, firstBucket: firstBucket, endBucket: endBucket,
	}
	s.word, s.endWord = share(b.text.length/32, part, parts)
	return s
}

// next fills the front of buckets and entries, and returns how far; 0 at the end.
func (s *rotationScanner) next() (found int) {
	for found == 0 && s.word < s.endWord {
		count := min(scanWords, s.endWord-s.word)
		s.prefixes.mark(s.marks[:count], s.text.words[s.word:])
		found = s.split(s.listMarked(count))
		s.word += count
	}
	return found
}

// listMarked returns twice the offset of each marked rotation. It takes four
// marks at a time, whether or not there are so many, which spares a mispredicted branch for each word.
func (s *rotationScanner) listMarked(words int) []uint16 {
	listed := 0
	for word, marks := range s.marks[:words] {
		end := listed + bits.OnesCount64(marks)
		for base := uint16(64 * word); ; listed += 4 {
			offsets := s.offsets[listed : listed+4]
			offsets[0], marks = base+uint16(bits.TrailingZeros64(marks)), marks&(marks-1)
			offsets[1], marks = base+uint16(bits.TrailingZeros64(marks)), marks&(marks-1)
			offsets[2], marks = base+uint16(bits.TrailingZeros64(marks)), marks&(marks-1)
			offsets[3], marks = base+uint16(bits.TrailingZeros64(marks)), marks&(marks-1)
			if marks == 0 {
				break
			}
		}
		listed = end
	}
	return s.offsets[:listed]
}

func (s *rotationScanner) split(offsets []uint16) (found int) {
	words, format, origin := s.text.words[s.word:], s.format, 32*s.word+1
	first, span := s.firstBucket, uint(s.endBucket-s.firstBucket)
	for _, offset := range offsets {
		window := words[offset>>6]<<(offset&63) | words[offset>>6+1]>>1>>(^offset&63)
		bucket, e := format.split(window<<2, origin+int(offset/2), window>>62)
		s.buckets[found], s.entries[found] = uint16(bucket), e
		if uint(bucket-first) < span {
			found++
		}
	}
	return found
}
