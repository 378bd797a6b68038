package extsort

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/fmalign/fmalign/internal/atomicfile"
)

// runBlockSize is small because a merge holds a block of every run, both compressed and not.
func runBlockSize(memory int64) int {
	const smallest, largest = 8 << 10, 64 << 10
	return int(min(max(memory/(4*maxRuns), smallest), largest))
}

// A run is a nameless file of sorted items, compressed and checksummed by S2.
type run struct {
	file   *os.File
	items  int
	merges int // how many times its items have been merged
}

// createNameless avoids, where it can, even the moment between creating and
// removing a file, since a signal may end the process then.
func createNameless(dir string) (*os.File, error) {
	if file, err := atomicfile.OpenUnnamed(dir); err == nil {
		return file, nil
	}
	file, err := os.CreateTemp(dir, "fmalign-sort-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// writeRun merges sources into a new run.
func (s *Sorter) writeRun(sources []source) (_ *run, err error) {
	file, err := createNameless(s.dir)
	if err != nil {
		return nil, err
	}
	written := false
	defer func() {
		if !written {
			err = errors.Join(err, file.Close())
		}
	}()
	r := &run{file: file}
	compressed := s2.NewWriter(file, s2.WriterBlockSize(s.blockSize), s2.WriterConcurrency(s.threads))
	err = merge(s.ctx, sources, s.byContent, func(it item) error {
		r.items++
		_, err := compressed.Write(it)
		return err
	})
	if err := cmp.Or(err, compressed.Close()); err != nil {
		return nil, err
	}
	written = true
	return r, nil
}

func (s *Sorter) readRuns(runs []*run) []source {
	sources := make([]source, len(runs))
	for i, r := range runs {
		whole := io.NewSectionReader(r.file, 0, math.MaxInt64)
		sources[i] = &runReader{r: s2.NewReader(whole, s2.ReaderMaxBlockSize(s.blockSize)), left: r.items}
	}
	return sources
}

func closeRuns(runs []*run) error {
	var err error
	for _, r := range runs {
		err = errors.Join(err, r.file.Close())
	}
	return err
}

type runReader struct {
	r    io.Reader
	left int // counted, so that a file cut between items is an error too
	item item
}

func (r *runReader) next() (item, error) {
	if r.left == 0 {
		return nil, nil
	}
	r.left--
	r.item = r.item[:0]
	if err := r.readTo(itemHeader); err != nil {
		return nil, err
	}
	err := r.readTo(r.item.size())
	return r.item, err
}

// readTo reads on until the item has that size.
func (r *runReader) readTo(size int) error {
	have := len(r.item)
	r.item = slices.Grow(r.item, size-have)[:size]
	if _, err := io.ReadFull(r.r, r.item[have:]); err != nil {
		return fmt.Errorf("reading sorted records back from a temporary file: %w", err)
	}
	return nil
}
