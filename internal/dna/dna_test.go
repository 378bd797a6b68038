package dna

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestAddReadEqualsItsPortableTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var batch, twin Queries
	for range 300 {
		reads := make([][]byte, 3)
		for i := range reads {
			reads[i] = make([]byte, rng.IntN(200))
			for j := range reads[i] {
				reads[i][j] = "ACGTacgt"[rng.IntN(8)]
				if rng.IntN(100) == 0 {
					reads[i][j] = byte(rng.IntN(256))
				}
			}
		}
		bases := len(slices.Concat(reads...))
		batch.Reset(len(reads), bases)
		twin.Reset(len(reads), bases)
		for _, read := range reads {
			batch.AddRead(read)
			forward, reverse := twin.add(len(read)), twin.add(len(read))
			copy(forward.Codes, read)
			encodePortable(forward, reverse)
			forward.Plain = !slices.Contains(forward.Codes, Other)
			reverse.Plain = forward.Plain
		}
		if !reflect.DeepEqual(batch.Strands, twin.Strands) {
			t.Fatalf("the encodings of %q differ", reads)
		}
	}
}

func TestMaskEqualsBooleans(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		mask, plain := make(Mask, 3), make([]bool, 192)
		for range rng.IntN(4) {
			start := rng.IntN(192)
			end := min(192, start+rng.IntN(1+rng.IntN(150)))
			mask.Mark(start, end)
			copy(plain[start:end], slices.Repeat([]bool{true}, end-start))
		}
		start := rng.IntN(193)
		end := start + rng.IntN(193-start)
		next, from := start, end
		for next < end && !plain[next] {
			next++
		}
		for from > start && !plain[from-1] {
			from--
		}
		if mask.Next(start, end) != next || mask.CleanFrom(start, end) != from || mask.Clean(start, end) != (next == end) {
			t.Fatalf("%x from %d to %d", mask, start, end)
		}
	}
}

func TestIUPAC(t *testing.T) {
	for letter, want := range map[byte]Set{'A': 1, 'c': 2, 'G': 4, 'T': 8, 'u': 8, 'R': 5, 'Y': 10, 'B': 14, 'N': 15, 'X': 0, '-': 0, 0xff: 0} {
		if got := IUPAC(letter); got != want {
			t.Errorf("%q stands for %04b, want %04b", letter, got, want)
		}
	}
}
