package extsort

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"syscall"
	"testing"
)

type keyed struct {
	key    uint64
	record []byte
}

// randomRecords has many equal keys, and some records that outgrow a page.
func randomRecords(n int) []keyed {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	records := make([]keyed, n)
	for i := range records {
		padding := rng.IntN(300)
		if rng.IntN(1000) == 0 {
			padding = 2 * minMemory
		}
		records[i] = keyed{rng.Uint64N(16) << (4 * rng.IntN(16)), append(fmt.Append(nil, i), make([]byte, padding)...)}
	}
	return records
}

// fill adds records to a new Sorter and waits for its spill.
func fill(t *testing.T, memory int64, threads int, records []keyed) (*Sorter, error) {
	t.Helper()
	s := New(memory, t.TempDir(), threads)
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	for _, r := range records {
		if err := s.Add(r.key, r.record); err != nil {
			return s, err
		}
	}
	return s, s.spill.Wait()
}

func TestEqualsStableSort(t *testing.T) {
	for _, c := range []struct{ records, memory int }{{0, 0}, {1, 0}, {5000, 1 << 30}, {5000, 1 << 20}, {50_000, 0}} {
		records := randomRecords(c.records)
		s, err := fill(t, int64(c.memory), 2, records)
		if err != nil {
			t.Fatal(err)
		}
		if names, err := os.ReadDir(s.dir); err != nil || len(names) > 0 || len(s.runs) >= maxRuns {
			t.Errorf("%+v: %d files are open and %d have a name (%v)", c, len(s.runs), len(names), err)
		}
		slices.SortStableFunc(records, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
		err = s.Drain(t.Context(), func(_ uint64, record []byte) error {
			if len(records) == 0 || !bytes.Equal(record, records[0].record) {
				return errors.New("a record is out of place")
			}
			records = records[1:]
			return nil
		})
		if err != nil || len(records) > 0 {
			t.Errorf("%+v: %v, with %d records to come", c, err, len(records))
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	const memory = 8 << 20
	records := slices.Repeat([]keyed{{1, make([]byte, 200)}}, 300_000)
	before := liveHeap()
	s, err := fill(t, memory, 1, records)
	if held := liveHeap() - before; err != nil || held > memory*5/4 {
		t.Errorf("%d bytes are held (%v)", held, err)
	}
	runtime.KeepAlive(s)
	runtime.KeepAlive(records)
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestDamagedRunIsAnError(t *testing.T) {
	for name, damage := range map[string]func(*os.File) error{
		"emptied": func(f *os.File) error { return f.Truncate(0) },
		"changed": func(f *os.File) error { _, err := f.WriteAt([]byte("damage"), 100); return err },
	} {
		s, err := fill(t, 0, 1, randomRecords(1000))
		err = cmp.Or(err, damage(s.runs[0].file))
		if err != nil {
			t.Fatal(err)
		}
		if s.Drain(t.Context(), func(uint64, []byte) error { return nil }) == nil {
			t.Errorf("a run that was %s is read as sound", name)
		}
	}
}

// A limit on the size of this process's files stands in for a full disk.
func TestFailedSpillIsAnError(t *testing.T) {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		t.Fatal(err)
	}
	// Incompressible records pass a limit that the test's own log stays under.
	record := make([]byte, 1<<16)
	_, _ = rand.NewChaCha8([32]byte{}).Read(record)
	for _, threads := range []int{1, 4} {
		lowered := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max})
		_, err := fill(t, 8<<20, threads, slices.Repeat([]keyed{{1, record}}, 200))
		if err := cmp.Or(lowered, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)); err != nil {
			t.Fatal(err)
		}
		if !errors.Is(err, syscall.EFBIG) {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}
