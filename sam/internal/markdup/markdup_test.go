package markdup

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func decide(t *testing.T, o Options, ends []End) (*Finder, Counts) {
	t.Helper()
	o.Libraries, o.Threads, o.TempDir = 1, 1, t.TempDir()
	f := New(o)
	for i := range ends {
		ends[i].Read = 2 * uint64(i)
		if err := f.Add(&ends[i]); err != nil {
			t.Fatal(err)
		}
	}
	counts, err := f.Decide(t.Context(), 2*uint64(len(ends)))
	if err != nil {
		t.Fatal(err)
	}
	return f, counts[0]
}

// floods counts how many starts, taken in order, it takes to reach all n things by steps.
func floods(n int, steps func(from, to int) bool) (count int) {
	reached := make([]bool, n)
	var visit func(int)
	visit = func(from int) {
		reached[from] = true
		for to := range n {
			if !reached[to] && steps(from, to) {
				visit(to)
			}
		}
	}
	for start := range n {
		if !reached[start] {
			count++
			visit(start)
		}
	}
	return count
}

func randomUMI(rng *rand.Rand, length int) []byte {
	umi := make([]byte, length)
	for i := range umi {
		umi[i] = "ACGTN"[rng.IntN(5)]
	}
	return umi
}

func oneMismatch(a, b string) bool {
	mismatches := 0
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			mismatches++
		}
	}
	return len(a) == len(b) && mismatches == 1
}

func TestUMIsMakeTheMoleculesOfASearchOfAllPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ reads, length int }{{5, 1}, {40, 3}, {300, 4}, {2000, 5}, {6000, 6}} {
		var ends []End
		var umis []string
		counts := map[string]int{}
		for range c.reads {
			umi := randomUMI(rng, c.length+rng.IntN(2))
			ends = append(ends, End{Role: Pair, UMI: umi, Score: rng.Uint32N(9)})
			if counts[string(umi)]++; counts[string(umi)] == 1 {
				umis = append(umis, string(umi))
			}
		}
		slices.SortFunc(umis, func(a, b string) int { return counts[b] - counts[a] })
		want := floods(len(umis), func(a, b int) bool { return oneMismatch(umis[a], umis[b]) && counts[umis[a]] >= counts[umis[b]] })
		roomy, got := decide(t, Options{EndMemory: 1 << 26, PlaceMemory: 1 << 26}, ends)
		if kept := c.reads - int(got.Pairs); kept != want {
			t.Errorf("%v: %d molecules, want %d", c, kept, want)
		}
		if tight, _ := decide(t, Options{}, ends); !slices.Equal(tight.judge.marks, roomy.judge.marks) {
			t.Errorf("%v: the marks depend on the memory", c)
		}
	}
}

func TestOpticalDuplicatesAreThoseOfASearchOfAllPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, distance := range []int{0, 1, 3, 5, 8, 200} {
		ends := make([]End, 1000)
		for i := range ends {
			ends[i] = End{Role: Pair, Spot: Spot{rng.Uint64N(3), rng.Uint32N(150), rng.Uint32N(150)}}
		}
		near := func(a, b uint32) bool { return int(max(a, b)-min(a, b)) <= distance }
		want := len(ends) - floods(len(ends), func(i, j int) bool {
			a, b := ends[i].Spot, ends[j].Spot
			return a.Tile != 0 && a.Tile == b.Tile && near(a.X, b.X) && near(a.Y, b.Y)
		})
		if _, got := decide(t, Options{OpticalDistance: distance}, ends); int(got.Optical) != want {
			t.Errorf("distance %d: %d optical duplicates, want %d", distance, got.Optical, want)
		}
	}
}

// A quadratic search of this pile would not end.
func TestAPileStaysWithinItsMemory(t *testing.T) {
	const reads, memory, allowed = 300_000, 8 << 20, 24 << 20
	rng := rand.New(rand.NewPCG(5, 6))
	f := New(Options{EndMemory: memory / 2, PlaceMemory: memory, TempDir: t.TempDir(), Threads: 1, Libraries: 1, OpticalDistance: 2500})
	for i := range uint64(reads) {
		end := End{Role: Pair, Read: 2 * i, Spot: Spot{1, rng.Uint32N(30_000), rng.Uint32N(30_000)}}
		if i%2 == 0 {
			end.UMI = randomUMI(rng, 9)
		}
		if err := f.Add(&end); err != nil {
			t.Fatal(err)
		}
	}
	done := make(chan error, 1)
	go func() {
		_, err := f.Decide(t.Context(), 2*reads)
		done <- err
	}()
	var most uint64
	for len(done) == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		most = max(most, stats.HeapAlloc)
	}
	if err := <-done; err != nil || most > allowed {
		t.Errorf("held %d bytes; error %v", most, err)
	}
}
