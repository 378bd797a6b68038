package bgzf

import (
	"io"

	"github.com/fmalign/fmalign/internal/parallel"
)

// jobSize is how much data a goroutine compresses at a time.
const jobSize = 8 * BlockSize

// A Writer compresses a stream in parallel. Every block but the last is full,
// so the bytes do not depend on the number of threads. Only the caller's
// goroutine touches the destination. After an error, only Wait may be called.
type Writer struct {
	w             io.Writer
	newCompressor func() *Compressor
	jobs          []job // a ring, in which the job after the current one is the oldest
	current       int
	layout        Layout
}

type job struct {
	compressor   *Compressor
	data, blocks []byte
	task         *parallel.Task // nil unless the job waits to be written
}

// NewWriter returns a Writer to w, which already holds offset bytes.
func NewWriter(w io.Writer, offset int64, threads int, newCompressor func() *Compressor) *Writer {
	if threads > 1 {
		threads++ // one job fills while the others run
	}
	return &Writer{w: w, newCompressor: newCompressor, jobs: make([]job, threads), layout: Layout{starts: []int64{offset}}}
}

// Append adds data to the stream.
func (w *Writer) Append(data []byte) error {
	for {
		j := &w.jobs[w.current]
		n := min(len(data), jobSize-len(j.data))
		j.data, data = append(j.data, data[:n]...), data[n:]
		if len(j.data) < jobSize {
			return nil
		}
		if err := w.advance(); err != nil {
			return err
		}
	}
}

// advance starts the current job, and frees the oldest to take its place.
func (w *Writer) advance() error {
	if j := &w.jobs[w.current]; len(j.data) > 0 {
		j.task = parallel.Start(func() error {
			if j.compressor == nil {
				j.compressor = w.newCompressor()
			}
			j.blocks = j.compressor.Append(j.blocks[:0], j.data)
			return nil
		})
	}
	w.current = (w.current + 1) % len(w.jobs)
	oldest := &w.jobs[w.current]
	if oldest.task == nil {
		return nil
	}
	if err := oldest.task.Wait(); err != nil {
		return err
	}
	oldest.task, oldest.data = nil, oldest.data[:0]
	w.layout.add(oldest.blocks)
	_, err := w.w.Write(oldest.blocks)
	return err
}

// Finish writes the rest of the stream, but no end marker, and says where its blocks lie.
func (w *Writer) Finish() (*Layout, error) {
	for range w.jobs {
		if err := w.advance(); err != nil {
			return nil, err
		}
	}
	return &Layout{starts: w.layout.starts}, nil
}

// Wait returns when no goroutine of w is running.
func (w *Writer) Wait() {
	for i := range w.jobs {
		_ = w.jobs[i].task.Wait() // its blocks are not wanted any more
	}
}

// A Layout maps a Writer's stream to its file.
type Layout struct {
	starts []int64 // of each block, and of what follows the last
}

func (l *Layout) add(blocks []byte) {
	for ; len(blocks) > 0; blocks = blocks[blockLength(blocks):] {
		l.starts = append(l.starts, l.starts[len(l.starts)-1]+int64(blockLength(blocks)))
	}
}

// VirtualOffset turns an offset in the stream into the form that indexes
// hold: the block's place in the file, and 16 bits for the place in the block.
func (l *Layout) VirtualOffset(offset int64) uint64 {
	return uint64(l.starts[offset/BlockSize])<<16 | uint64(offset%BlockSize)
}
