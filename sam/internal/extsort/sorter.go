// Package extsort sorts records by a 64-bit key in bounded memory. The sort is
// stable, so its result does not depend on that bound.
//
// Records fill one buffer while another is sorted and written to a temporary
// file in the background. These runs, and the last buffer, are merged at the
// end. A temporary file loses its name as soon as it is made, so the system
// reclaims it however the process ends.
package extsort

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	minMemory = 64 << 10
	// spillMemory is set aside for what a spill holds beside its buffer while it runs.
	spillMemory = 2 << 20
	// maxRuns bounds the open files; one more is open while some are merged.
	maxRuns = 64
)

// A Sorter takes records with Add and gives them back with Drain.
// After an error, only Close may be called.
type Sorter struct {
	dir        string
	threads    int
	bufferSize int64
	blockSize  int
	filling    *buffer
	byContent  bool // orders the records of one key by their bytes, for a Tray

	// These belong to the spill task while it runs.
	spilling *buffer
	runs     []*run // oldest first

	spill  *parallel.Task
	ctx    context.Context // ends the spill task
	cancel context.CancelFunc
}

// New returns a Sorter that holds about memory bytes, and compresses the rest
// on that many threads into dir, or the system's temporary folder if dir is "".
func New(memory int64, dir string, threads int) *Sorter {
	memory = max(memory, minMemory)
	size := (memory - min(memory/8, spillMemory)) / 2
	ctx, cancel := context.WithCancel(context.Background())
	return &Sorter{
		dir: cmp.Or(dir, os.TempDir()), threads: threads, bufferSize: size, blockSize: runBlockSize(memory),
		filling: newBuffer(size), spilling: newBuffer(size),
		ctx: ctx, cancel: cancel,
	}
}

// Add copies a record into the Sorter.
func (s *Sorter) Add(key uint64, record []byte) error {
	s.filling.add(key, record)
	if s.filling.size < s.bufferSize {
		return nil
	}
	if err := s.spill.Wait(); err != nil {
		return err
	}
	s.filling, s.spilling = s.spilling, s.filling
	s.spill = parallel.Start(func() error {
		if err := s.spillBuffer(); err != nil {
			return fmt.Errorf("sorting through a temporary file in %s: %w", s.dir, err)
		}
		return nil
	})
	return nil
}

func (s *Sorter) spillBuffer() error {
	spilled, err := s.writeRun([]source{s.spilling.sorted(s.byContent)})
	if err != nil {
		return err
	}
	s.spilling.reset()
	s.runs = append(s.runs, spilled)
	if len(s.runs) < maxRuns {
		return nil
	}
	return s.mergeNewestRuns()
}

// mergeNewestRuns makes room by joining the runs, at least two, that have been
// merged least often. They are neighbours, which keeps the sort stable.
func (s *Sorter) mergeNewestRuns() error {
	first := len(s.runs) - 2
	for first > 0 && s.runs[first-1].merges == s.runs[first].merges {
		first--
	}
	merged, err := s.writeRun(s.readRuns(s.runs[first:]))
	if err != nil {
		return err
	}
	merged.merges = s.runs[first].merges + 1
	err = closeRuns(s.runs[first:])
	s.runs = append(s.runs[:first], merged)
	return err
}

// Drain calls emit for every record, by key and then in the order they were
// added. A record is valid only during its call. Drain is called once.
func (s *Sorter) Drain(ctx context.Context, emit func(key uint64, record []byte) error) error {
	defer context.AfterFunc(ctx, s.cancel)()
	last := s.filling.sorted(s.byContent)
	if err := s.spill.Wait(); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	s.spilling = nil
	return merge(ctx, append(s.readRuns(s.runs), last), s.byContent, func(item item) error { return emit(item.key(), item.record()) })
}

// Close stops the work in the background and releases files and memory.
func (s *Sorter) Close() error {
	s.cancel()
	_ = s.spill.Wait() // its run is not wanted any more
	err := closeRuns(s.runs)
	s.filling, s.spilling, s.runs = nil, nil, nil
	return err
}
