package letters

import "encoding/binary"

const (
	eachByte = 0x0101010101010101
	evenByte = 0x00ff00ff00ff00ff
)

func reverse(dst, src []byte) {
	for ; len(src) >= 8; dst, src = dst[8:], src[:len(src)-8] {
		binary.LittleEndian.PutUint64(dst, binary.BigEndian.Uint64(src[len(src)-8:]))
	}
	for i, c := range src {
		dst[len(src)-1-i] = c
	}
}

func reverseComplement(dst, src []byte) {
	for ; len(src) >= 8; dst, src = dst[8:], src[:len(src)-8] {
		w := binary.BigEndian.Uint64(src[len(src)-8:])
		// Bit 1 is clear only in A and T; bit 3 is set only in N.
		isAT := ^w >> 1 & eachByte
		isCG := w >> 1 &^ (w >> 3) & eachByte
		binary.LittleEndian.PutUint64(dst, w^isAT*('A'^'T')^isCG*('C'^'G'))
	}
	for i, c := range src {
		dst[len(src)-1-i] = complements[c&15]
	}
}

func pack(dst, src []byte) {
	for i := range dst {
		dst[i] = bamCodes[src[2*i]&15]<<4 | bamCodes[src[2*i+1]&15]
	}
}

func phred(dst, src []byte) {
	for ; len(src) >= 8; dst, src = dst[8:], src[8:] {
		binary.LittleEndian.PutUint64(dst, binary.LittleEndian.Uint64(src)-phredOffset*eachByte)
	}
	for i, c := range src {
		dst[i] = c - phredOffset
	}
}

func qualitySum(src []byte) int {
	sum := 0
	for ; len(src) >= 8; src = src[8:] {
		w := binary.LittleEndian.Uint64(src) - phredOffset*eachByte
		counted := (w + (128-minSummedQuality)*eachByte) >> 7 & eachByte
		w &= counted * 0xff
		sum += int((w&evenByte + w>>8&evenByte) * 0x0001000100010001 >> 48)
	}
	for _, c := range src {
		if c >= phredOffset+minSummedQuality {
			sum += int(c - phredOffset)
		}
	}
	return sum
}
