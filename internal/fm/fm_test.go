package fm

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/parallel"
)

// randomIndex has random rows: rank does not need them to be a real transform.
func randomIndex(t testing.TB, rng *rand.Rand, rows int) *Index {
	t.Helper()
	var arena mem.Arena
	t.Cleanup(arena.Free)
	bwt := MakeBWT(&arena, rows)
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

func randomSearch(rng *rand.Rand, rows, codes int) Search {
	first, at := rng.IntN(rows), 1+rng.Int32N(int32(codes))
	return Search{Interval{first, min(rows, first+1+rng.IntN(1<<rng.IntN(18)))}, at, max(at-1-rng.Int32N(12), 0), at - rng.Int32N(8), rng.Int32N(20)}
}

func randomCodes(rng *rand.Rand, length int) []byte {
	codes := make([]byte, length)
	for i := range codes {
		codes[i] = byte(rng.IntN(4))
	}
	return codes
}

func equalRows(a, b *rowLanes, count int) bool {
	return slices.Equal(a.rows[:count], b.rows[:count]) && slices.Equal(a.words[:count], b.words[:count])
}

func TestKernelsEqualTheirPortableTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	x := randomIndex(t, rng, 3<<superShift)
	codes := randomCodes(rng, 64)
	for round := range 400 {
		count := 1 + rng.IntN(inFlight)
		x.SampleShift = round % (MaxSampleShift + 1)
		var searches searchLanes
		var walks lanes
		for i := range count {
			search := randomSearch(rng, x.Rows, len(codes))
			searches.place(i, i, &search)
			walks.place(i, search.First)
			walks.low[i], walks.high[i] = rng.Uint64(), rng.Uint64()
		}

		twinSearches := searches
		x.stepSearches(codes, &searches, count)
		x.stepSearchesPortable(codes, &twinSearches, count)
		if !equalRows(&searches.first, &twinSearches.first, count) || !equalRows(&searches.end, &twinSearches.end, count) || searches.at != twinSearches.at ||
			!slices.Equal(searches.ended.appendLanes(nil, count), twinSearches.ended.appendLanes(nil, count)) {
			t.Fatal("searches differ")
		}
		twin, keepCodes := walks, rng.IntN(2) == 0
		x.stepLanes(&walks, count, keepCodes)
		x.stepLanesPortable(&twin, count, keepCodes)
		if !equalRows(&walks.rowLanes, &twin.rowLanes, count) || !slices.Equal(walks.low[:count], twin.low[:count]) || !slices.Equal(walks.high[:count], twin.high[:count]) ||
			!slices.Equal(walks.sampled.appendLanes(nil, count), twin.sampled.appendLanes(nil, count)) {
			t.Fatal("walks differ")
		}
	}
}

func TestKmersArePackedFirstCodeHighest(t *testing.T) {
	codes := randomCodes(rand.New(rand.NewPCG(4, 4)), 200)
	for length := 1; length <= kmerWindow; length++ {
		x := &Index{KmerLength: length, Kmers: packed.Ints{Words: make([]uint64, 1)}}
		for at := kmerWindow; at <= len(codes); at++ {
			want, searches := 0, []Search{{At: int32(at)}, {At: int32(at)}}
			for _, code := range codes[at-length : at] {
				want = 4*want + int(code)
			}
			x.wantKmers(codes, searches[:1])
			x.wantKmersPortable(codes, searches[1:])
			if searches[0].First != want || searches[1].First != want {
				t.Fatalf("%d codes before %d: got %v, want %d", length, at, searches, want)
			}
		}
	}
}

func TestRunEqualsOneSearchAtATime(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	cursor := Cursor{Index: randomIndex(t, rng, 3<<superShift)}
	for range 200 {
		codes, searches := randomCodes(rng, 1+rng.IntN(1000)), make([]Search, rng.IntN(4*inFlight))
		for i := range searches {
			searches[i] = randomSearch(rng, cursor.Rows, len(codes))
		}
		want := slices.Clone(searches)
		for i := range want {
			for s := &want[i]; !s.Ended(); s.At-- {
				s.Interval = Interval{cursor.LF(codes[s.At-1], s.First), cursor.LF(codes[s.At-1], s.End)}
			}
		}
		spare := rng.IntN(MostSpare + 1)
		cursor.Run(codes, searches, spare)
		if left := len(slices.DeleteFunc(slices.Clone(searches), func(s Search) bool { return s.Ended() })); left > spare {
			t.Fatalf("%d searches are left, with %d to spare", left, spare)
		}
		cursor.Run(codes, searches, 0)
		if !slices.Equal(searches, want) {
			t.Fatal("searches differ")
		}
	}
}

// The blocks of a huge BWT are touched only where the test looks, so it takes little memory.
func TestKernelsKeepRowsBeyond32Bits(t *testing.T) {
	const rows, row = 5 << 30, 1<<32 + 1<<20 + 77
	var arena mem.Arena
	defer arena.Free()
	var bwt BWT
	err := parallel.Guard(func() error {
		bwt = MakeBWT(&arena, rows)
		return nil
	})
	if err != nil {
		t.Skip(err)
	}
	x := &Index{BWT: bwt, SampleShift: 5}
	x.Fill(row, 0, ^uint64(0))
	x.Supers[row>>superShift*4+2] = 1<<32 + 5
	const want = 1<<32 + 5 + row%64
	searches, l, cursor := []Search{{Interval: Interval{row, row + 3}, At: 1}}, lanes{}, Cursor{Index: x}
	cursor.Run([]byte{2}, searches, 0)
	l.place(0, row)
	x.stepLanes(&l, 1, false)
	if searches[0].Interval != (Interval{want, want + 3}) || l.rows[0] != want || l.words[0] != wordsAt(want) {
		t.Errorf("got %v and %v; want row %d", searches[0], l.rows[0], want)
	}
}
