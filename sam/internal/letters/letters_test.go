package letters

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"
)

// Each function meets a plain definition at every length around the vector's,
// and so does its portable twin.
func TestAgainstDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 200 {
		var bases, qualities, otherStrand, numbers, packed []byte
		sum := 0
		for range n {
			base, quality := rng.IntN(5), rng.IntN(94)
			bases, otherStrand = append(bases, "ACGTN"[base]), slices.Insert(otherStrand, 0, "TGCAN"[base])
			qualities, numbers = append(qualities, byte(33+quality)), append(numbers, byte(quality))
			if quality >= 15 {
				sum += quality
			}
		}
		reversed := slices.Clone(qualities)
		slices.Reverse(reversed)
		for _, two := range hts.NewSeq(bases).Seq {
			packed = append(packed, byte(two))
		}

		check(t, AppendReversed, reverse, qualities, reversed)
		check(t, AppendReverseComplement, reverseComplement, bases, otherStrand)
		check(t, AppendPhred, phred, qualities, numbers)
		check(t, AppendPacked, pack, bases[:n&^1], packed[:n/2])
		if got := AppendPacked(nil, bases); !bytes.Equal(got, packed) {
			t.Errorf("%s is packed as %x", bases, got)
		}
		if got, twin := QualitySum(qualities), qualitySum(qualities); got != sum || twin != sum {
			t.Errorf("%s sums to %d and %d, want %d", qualities, got, twin, sum)
		}
	}
}

func check(t *testing.T, appendTo func(b, src []byte) []byte, twin func(dst, src []byte), src, want []byte) {
	t.Helper()
	canary := strings.Repeat("\xaa", 2*vector)
	buffer := []byte(canary + strings.Repeat("?", len(want)) + canary)
	got := appendTo(buffer[:len(canary)], src)
	if string(got) != canary+string(want) || !bytes.HasSuffix(buffer, []byte(canary)) {
		t.Errorf("%q gives %q, want %q", src, buffer, want)
	}
	got = make([]byte, len(want))
	twin(got, src)
	if !bytes.Equal(got, want) {
		t.Errorf("%q gives %q in portable code, want %q", src, got, want)
	}
}
