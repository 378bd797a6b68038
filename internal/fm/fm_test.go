package fm

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/mem"
)

// randomIndex has random rows: rank does not need them to be a real transform.
func randomIndex(t testing.TB, rng *rand.Rand, rows int) *Index {
	t.Helper()
	var arena mem.Arena
	t.Cleanup(arena.Free)
	bwt, err := MakeBWT(&arena, rows)
	if err != nil {
		t.Fatal(err)
	}
	for row := 0; row < rows; row += 64 {
		bwt.Fill(row, rng.Uint64(), rng.Uint64()&rng.Uint64())
	}
	bwt.Seal()
	return &Index{BWT: bwt}
}

func TestLFEqualsCounting(t *testing.T) {
	for _, rows := range []int{BlockRows, 1 << superShift, 3<<superShift + 1024} {
		x := randomIndex(t, rand.New(rand.NewPCG(1, 1)), rows)
		var want, got [4]int
		for row := range rows {
			for code := x.At(row) + 1; code < 4; code++ {
				want[code]++
			}
		}
		for row := range rows + 1 {
			x.LFs(row, &got)
			if code := byte(row % 4); got != want || x.LF(code, row) != want[code] {
				t.Fatalf("row %d of %d: got %v, want %v", row, rows, got, want)
			}
			want[x.At(row)]++
		}
	}
}

func TestKernelsEqualTheirPortableTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	x := randomIndex(t, rng, 3<<superShift)
	codes := make([]byte, 64)
	for round := range 400 {
		count := 1 + rng.IntN(inFlight)
		fresh := rng.IntN(count + 1)
		x.SampleShift = round % (MaxSampleShift + 1)
		searches, active, walks, decoders := make([]Search, count), make([]int32, count), make([]walk, count), make([]Decoder, count)
		for i := range count {
			first := rng.IntN(x.Rows)
			rows := Interval{first, min(x.Rows, first+1+rng.IntN(1<<rng.IntN(18)))}
			searches[i], active[i] = Search{rows, 10, 5 + rng.Int32N(5), 5 + rng.Int32N(8), rng.Int32N(20)}, int32(i)
			walks[i], decoders[i] = walk{first, rng.Uint32N(99), rng.Uint32()}, Decoder{Sighting{first, rng.IntN(x.Rows)}, rng.Uint64(), rng.Uint64()}
		}
		codes[9] = byte(rng.IntN(4))

		twinSearches, twinActive := slices.Clone(searches), slices.Clone(active)
		active, twinActive = active[:x.stepSearches(codes, searches, active, fresh)], twinActive[:x.stepSearchesPortable(codes, twinSearches, twinActive)]
		if !slices.Equal(searches, twinSearches) || !slices.Equal(active, twinActive) {
			t.Fatal("searches differ")
		}
		twinWalks, finished, twinFinished := slices.Clone(walks), make([]walk, count+1), make([]walk, count+1)
		left, twinLeft := x.stepWalks(walks, finished, fresh), x.stepWalksPortable(twinWalks, twinFinished)
		if !slices.Equal(walks[:left], twinWalks[:twinLeft]) || !slices.Equal(finished[:count-left], twinFinished[:count-left]) {
			t.Fatal("walks differ")
		}
		twinDecoders, seen, twinSeen := slices.Clone(decoders), make([]Sighting, count), make([]Sighting, count)
		seen, twinSeen = seen[:x.stepDecoders(decoders, seen, fresh)], twinSeen[:x.stepDecodersPortable(twinDecoders, twinSeen)]
		if !slices.Equal(decoders, twinDecoders) || !slices.Equal(seen, twinSeen) {
			t.Fatal("decoders differ")
		}
	}
}

// The blocks of a huge BWT are touched only where the test looks, so it takes little memory.
func TestKernelsKeepRowsBeyond32Bits(t *testing.T) {
	const rows, row = 5 << 30, 1<<32 + 1<<20 + 77
	var arena mem.Arena
	defer arena.Free()
	bwt, err := MakeBWT(&arena, rows)
	if err != nil {
		t.Skip(err)
	}
	x := &Index{BWT: bwt, SampleShift: 5}
	x.Fill(row, 0, ^uint64(0))
	x.Supers[row>>superShift*4+2] = 1<<32 + 5
	const want = 1<<32 + 5 + row%64
	searches, walks, decoders := []Search{{Interval: Interval{row, row + 3}, At: 1}}, []walk{{row: row}}, []Decoder{{Sighting: Sighting{Row: row}}}
	x.stepSearches([]byte{2}, searches, []int32{0}, 1)
	finished := make([]walk, 2)
	if x.stepWalks(walks, finished, 1) == 0 {
		walks = finished
	}
	x.stepDecoders(decoders, make([]Sighting, 1), 1)
	if searches[0].Interval != (Interval{want, want + 3}) || walks[0].row != want || decoders[0].Row != want {
		t.Errorf("got %v, %v and %v; want row %d", searches[0], walks[0], decoders[0], want)
	}
}
