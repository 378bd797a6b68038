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
		searches, active, l := make([]Search, count), make([]int32, count), lanes{}
		for i := range count {
			first := rng.IntN(x.Rows)
			rows := Interval{first, min(x.Rows, first+1+rng.IntN(1<<rng.IntN(18)))}
			searches[i], active[i] = Search{rows, 10, 5 + rng.Int32N(5), 5 + rng.Int32N(8), rng.Int32N(20)}, int32(i)
			l.place(i, first)
			l.low[i], l.high[i] = rng.Uint64(), rng.Uint64()
		}
		codes[9] = byte(rng.IntN(4))

		twinSearches, twinActive := slices.Clone(searches), slices.Clone(active)
		active, twinActive = active[:x.stepSearches(codes, searches, active, fresh)], twinActive[:x.stepSearchesPortable(codes, twinSearches, twinActive)]
		if !slices.Equal(searches, twinSearches) || !slices.Equal(active, twinActive) {
			t.Fatal("searches differ")
		}
		twin, keepCodes := l, rng.IntN(2) == 0
		x.stepLanes(&l, count, keepCodes)
		x.stepLanesPortable(&twin, count, keepCodes)
		if !slices.Equal(l.rows[:count], twin.rows[:count]) || !slices.Equal(l.words[:count], twin.words[:count]) ||
			!slices.Equal(l.low[:count], twin.low[:count]) || !slices.Equal(l.high[:count], twin.high[:count]) ||
			!slices.Equal(l.appendSampled(nil, count), twin.appendSampled(nil, count)) {
			t.Fatal("lanes differ")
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
	searches, l := []Search{{Interval: Interval{row, row + 3}, At: 1}}, lanes{}
	x.stepSearches([]byte{2}, searches, []int32{0}, 1)
	l.place(0, row)
	x.stepLanes(&l, 1, false)
	if searches[0].Interval != (Interval{want, want + 3}) || l.rows[0] != want || l.words[0] != wordsAt(want) {
		t.Errorf("got %v and %v; want row %d", searches[0], l.rows[0], want)
	}
}
