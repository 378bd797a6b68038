// Package task runs a function in the background and hands its panic back as an error.
package task

import "fmt"

// A Task is a function that has been started.
type Task struct {
	done chan struct{}
	err  error
}

// Start runs f in a new goroutine.
func Start(f func() error) *Task {
	t := &Task{done: make(chan struct{})}
	go func() {
		defer close(t.done)
		defer func() {
			if cause := recover(); cause != nil {
				t.err = fmt.Errorf("internal error: %v", cause)
			}
		}()
		t.err = f()
	}()
	return t
}

// Wait returns the function's error once it has ended. A nil Task has ended well.
func (t *Task) Wait() error {
	if t == nil {
		return nil
	}
	<-t.done
	return t.err
}
