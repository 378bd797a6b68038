package fm

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// BenchmarkDecode measures one LF step, on BWTs the size of a bacterium's, a chromosome's and a human's.
func BenchmarkDecode(b *testing.B) {
	for _, rows := range []int{1 << 20, 1 << 27, 3 << 30} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			cursor, decoders := Cursor{Index: randomIndex(b, rng, rows)}, make([]Decoder, inFlight)
			cursor.SampleShift = 5
			for i := range decoders {
				decoders[i].Row = rng.IntN(rows)
			}
			for b.Loop() {
				cursor.DecodeWord(decoders)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*inFlight*64), "ns/step")
		})
	}
}
