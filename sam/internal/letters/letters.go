// Package letters turns a read's bases and qualities into the forms that SAM
// and BAM records hold. Bases are A, C, G, T and N; qualities are Phred+33.
//
// Each function runs in AVX2 where the processor has it, and otherwise, or
// under the purego tag, in portable code that gives the same bytes.
package letters

import "slices"

const (
	// vector is the fewest letters that the assembly takes.
	vector = 32
	// phredOffset is the letter of quality 0.
	phredOffset = 33
	// minSummedQuality is the least quality that QualitySum counts.
	minSummedQuality = 15
)

// The low four bits tell the five bases apart, so a table fits one register.
var (
	complements = [16]byte{'A' & 15: 'T', 'C' & 15: 'G', 'G' & 15: 'C', 'T' & 15: 'A', 'N' & 15: 'N'}
	bamCodes    = [16]byte{'A' & 15: 1, 'C' & 15: 2, 'G' & 15: 4, 'T' & 15: 8, 'N' & 15: 15}
)

// extend lengthens b by n bytes and returns those bytes too.
func extend(b []byte, n int) (whole, added []byte) {
	whole = slices.Grow(b, n)[:len(b)+n]
	return whole, whole[len(b):]
}

// AppendReversed appends src from its last byte to its first.
func AppendReversed(b, src []byte) []byte {
	b, dst := extend(b, len(src))
	if useAVX2 && len(src) >= vector {
		reverseAVX2(&dst[0], &src[0], len(src))
	} else {
		reverse(dst, src)
	}
	return b
}

// AppendReverseComplement appends the other strand of bases.
func AppendReverseComplement(b, bases []byte) []byte {
	b, dst := extend(b, len(bases))
	if useAVX2 && len(bases) >= vector {
		reverseComplementAVX2(&dst[0], &bases[0], len(bases), &complements)
	} else {
		reverseComplement(dst, bases)
	}
	return b
}

// AppendPacked appends bases in BAM's code, two to a byte.
func AppendPacked(b, bases []byte) []byte {
	b, dst := extend(b, len(bases)/2)
	if useAVX2 && len(bases) >= vector {
		packAVX2(&dst[0], &bases[0], 2*len(dst), &bamCodes)
	} else {
		pack(dst, bases)
	}
	if len(bases)%2 == 1 {
		b = append(b, bamCodes[bases[len(bases)-1]&15]<<4)
	}
	return b
}

// AppendPhred appends qualities as numbers rather than letters.
func AppendPhred(b, qualities []byte) []byte {
	b, dst := extend(b, len(qualities))
	if useAVX2 && len(qualities) >= vector {
		phredAVX2(&dst[0], &qualities[0], len(qualities))
	} else {
		phred(dst, qualities)
	}
	return b
}

// QualitySum adds up the qualities of 15 or more. It is the score by which
// samtools markdup chooses among duplicates.
func QualitySum(qualities []byte) int {
	if useAVX2 && len(qualities) >= vector {
		return qualitySumAVX2(&qualities[0], len(qualities))
	}
	return qualitySum(qualities)
}
