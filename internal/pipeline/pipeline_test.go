package pipeline

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"
)

// counting returns stages that number jobs from 0 to n-1 and check their order.
func counting(t *testing.T, n int, work func(*int) error) (stages Stages[int], written *int) {
	read := 0
	written = new(int)
	return Stages[int]{
		Read: func(job *int) error {
			if read == n {
				return io.EOF
			}
			*job = read
			read++
			return nil
		},
		NewWorker: func() (func(*int) error, error) { return work, nil },
		Write: func(job *int) error {
			if *job != *written {
				t.Errorf("job %d was written in place %d", *job, *written)
			}
			*written++
			return nil
		},
	}, written
}

func TestOrderAndFixedPool(t *testing.T) {
	for _, threads := range []int{1, 2, 7, 64} {
		for _, n := range []int{0, 1, 5000} {
			var mu sync.Mutex
			pool := map[*int]bool{}
			stages, written := counting(t, n, func(job *int) error {
				for range *job * 7 % 13 {
					runtime.Gosched()
				}
				mu.Lock()
				defer mu.Unlock()
				pool[job] = true
				return nil
			})
			if err := Run(threads, stages); err != nil || *written != n {
				t.Errorf("%d threads: wrote %d of %d jobs: %v", threads, *written, n, err)
			}
			if len(pool) > threads*jobsPerWorker || threads == 1 && len(pool) > 1 {
				t.Errorf("%d threads used %d jobs", threads, len(pool))
			}
		}
	}
}

func TestTheEarliestErrorWins(t *testing.T) {
	laterFailed := make(chan struct{})
	stages, written := counting(t, 100, func(job *int) error {
		switch *job {
		case 5:
			<-laterFailed
			return errors.New("early")
		case 7:
			defer close(laterFailed)
			return errors.New("late")
		}
		return nil
	})
	if err := Run(4, stages); err == nil || err.Error() != "early" || *written != 5 {
		t.Errorf("got %v after %d jobs", err, *written)
	}
}

func TestAFailureDoesNotWaitForABlockedRead(t *testing.T) {
	blocked, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	stages, _ := counting(t, 1, func(*int) error {
		<-blocked
		return io.ErrClosedPipe
	})
	read := stages.Read
	stages.Read = func(job *int) error {
		err := read(job)
		if err != nil {
			close(blocked)
			<-release
		}
		return err
	}
	if err := Run(2, stages); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestACutInputIsNotTheEnd(t *testing.T) {
	stages, _ := counting(t, 0, nil)
	stages.Read = func(*int) error { return fmt.Errorf("cut: %w", io.EOF) }
	if err := Run(2, stages); err == nil {
		t.Error("the run succeeded")
	}
}

func explode(job *int) error { return []error{}[*job] }

func TestAPanicInAnyStageIsAnError(t *testing.T) {
	for name, spoil := range map[string]func(*Stages[int]){
		"read":  func(s *Stages[int]) { s.Read = explode },
		"start": func(s *Stages[int]) { s.NewWorker = func() (func(*int) error, error) { return nil, explode(new(int)) } },
		"work":  func(s *Stages[int]) { s.NewWorker = func() (func(*int) error, error) { return explode, nil } },
		"write": func(s *Stages[int]) { s.Write = explode },
	} {
		stages, _ := counting(t, 100, func(*int) error { return nil })
		spoil(&stages)
		err := Run(3, stages)
		if err == nil || !strings.Contains(err.Error(), "pipeline.explode, line") || !strings.Contains(err.Error(), "out of range") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
