// Package pipeline works on a stream of jobs in parallel and keeps their order.
//
// There is no reading or writing goroutine. A worker reads a job under a lock,
// works on it, and writes whatever is due unless another worker is doing so.
// One thread therefore runs a plain loop over one job that stays in its cache,
// and many threads meet only twice for each job.
package pipeline

import (
	"io"
	"sync"

	"github.com/fmalign/fmalign/internal/parallel"
)

// jobsPerWorker bounds how far the others run ahead of a worker with a slow job.
const jobsPerWorker = 3

// Stages says what to do with jobs of type J. A job starts as J's zero value
// and is reused once written.
type Stages[J any] struct {
	// Read fills the next job or returns io.EOF. Calls never overlap.
	Read func(*J) error
	// NewWorker gives the function that one thread applies to its jobs.
	// Calls may overlap.
	NewWorker func() (func(*J) error, error)
	// Write receives the jobs in the order of reading. Calls never overlap.
	Write func(*J) error
}

// Run takes every job through the stages. It returns the error that a serial
// run would have met first; a panic counts as an error.
//
// After an error, Run does not wait for the calls of Read and of workers that
// are still under way, since they may be slow or blocked on a pipe. Their
// results are dropped, and Write is not called again.
func Run[J any](threads int, stages Stages[J]) error {
	size := threads * jobsPerWorker
	p := &pipeline[J]{Stages: stages, finished: make([]*slot[J], size), result: make(chan error, 1)}
	p.vacancy.L = &p.mu
	for range size {
		p.free = append(p.free, new(slot[J]))
	}
	for range threads {
		go p.work()
	}
	return <-p.result
}

// A slot carries a job, or in its place the error or end of input that was met.
type slot[J any] struct {
	job    J
	number int
	err    error
	last   bool
}

type pipeline[J any] struct {
	Stages[J]
	result chan error

	input     sync.Mutex // guards Read and the next two fields
	read      int
	exhausted bool

	mu       sync.Mutex // guards the rest
	vacancy  sync.Cond
	free     []*slot[J] // a stack, so that jobs beyond the need never grow buffers
	finished []*slot[J] // a ring, by number
	written  int
	ended    bool
}

func (p *pipeline[J]) work() {
	var apply func(*J) error
	for s := p.claim(); s != nil; s = p.claim() {
		if s.err == nil && !s.last {
			s.err = parallel.Guard(func() (err error) {
				if apply == nil {
					apply, err = p.NewWorker()
					if err != nil {
						return err
					}
				}
				return apply(&s.job)
			})
		}
		failed := s.err != nil
		p.deliver(s)
		if failed {
			return // its state may be broken
		}
	}
}

// claim reads the next job, or returns nil when there is no more to do.
func (p *pipeline[J]) claim() *slot[J] {
	p.input.Lock()
	defer p.input.Unlock()
	if p.exhausted {
		return nil
	}
	s := p.takeFree()
	if s == nil {
		return nil
	}
	s.number = p.read
	p.read++
	s.err = parallel.Guard(func() error { return p.Read(&s.job) })
	p.exhausted = s.err != nil
	if s.err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
		s.err, s.last = nil, true
	}
	return s
}

func (p *pipeline[J]) takeFree() *slot[J] {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.free) == 0 && !p.ended {
		p.vacancy.Wait()
	}
	if p.ended {
		return nil
	}
	s := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return s
}

// deliver hands in s and writes the jobs that are due. While a job is being
// written its place in the ring is empty, which keeps other workers out.
func (p *pipeline[J]) deliver(s *slot[J]) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.finished[s.number%len(p.finished)] = s
	for !p.ended {
		due := &p.finished[p.written%len(p.finished)]
		s, *due = *due, nil
		if s == nil {
			return
		}
		if s.err == nil && !s.last {
			p.mu.Unlock()
			s.err = parallel.Guard(func() error { return p.Write(&s.job) })
			p.mu.Lock()
		}
		p.ended = s.err != nil || s.last
		if p.ended {
			p.result <- s.err
		}
		p.written++
		p.free = append(p.free, s)
		p.vacancy.Signal()
	}
}
