package simd

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
)

func leading(text []byte, passes func(byte) bool) int {
	for i, c := range text {
		if !passes(c) {
			return i
		}
	}
	return len(text)
}

// Each byte value stands at each place of texts that span several vectors.
func TestRunsStopAtTheFirstOtherByte(t *testing.T) {
	isGraphic := func(c byte) bool { return '!' <= c && c <= '~' }
	isBase := func(c byte) bool { return strings.IndexByte("ACGTN", c) >= 0 }
	kernels := map[string]struct {
		count  func([]byte) int
		passes func(byte) bool
	}{
		"Graphic":       {Graphic, isGraphic},
		"Printable":     {Printable, func(c byte) bool { return c == ' ' || isGraphic(c) }},
		"Bases":         {Bases, isBase},
		"runPortable":   {func(text []byte) int { return runPortable(text, '!') }, isGraphic},
		"basesPortable": {basesPortable, isBase},
	}
	for name, kernel := range kernels {
		for _, length := range []int{1, 7, 8, 9, 31, 32, 33, 63, 64, 65, 100} {
			for place := range length {
				text := bytes.Repeat([]byte("ACGTN"), 40)[:length]
				for c := range 256 {
					text[place] = byte(c)
					if got, want := kernel.count(text), leading(text, kernel.passes); got != want {
						t.Fatalf("%s(%q) = %d, want %d", name, text, got, want)
					}
				}
			}
		}
	}
}

func copyBasesSlowly(room int, src []byte) (bases []byte, read int) {
	for ; read < len(src) && len(bases) < room && strings.IndexByte("ACGTNacgtn\n", src[read]) >= 0; read++ {
		if src[read] != '\n' {
			bases = append(bases, src[read]&^0x20)
		}
	}
	return bases, read
}

func TestCopyBases(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		src := make([]byte, random.IntN(300))
		for i := range src {
			src[i] = "ACGTNacgtn"[random.IntN(10)]
			switch {
			case random.IntN(40) == 0:
				src[i] = '\n'
			case random.IntN(300) == 0:
				src[i] = byte(random.Uint32())
			}
		}
		room := random.IntN(300)
		want, wantRead := copyBasesSlowly(room, src)
		for _, kernel := range []func(dst, src []byte) (int, int){CopyBases, copyBasesPortable} {
			dst := make([]byte, room+32)
			written, read := kernel(dst[:room], src)
			if read != wantRead || !bytes.Equal(dst[:written], want) || !bytes.Equal(dst[room:], make([]byte, 32)) {
				t.Fatalf("with room for %d, %q gave %q after %d bytes, want %q after %d", room, src, dst, read, want, wantRead)
			}
		}
	}
}
