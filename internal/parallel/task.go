package parallel

// A Task is a function that has been started.
type Task struct {
	done chan struct{}
	err  error
}

// Start runs f, guarded, in a goroutine of its own. Nobody need wait for it.
func Start(f func() error) *Task {
	t := &Task{done: make(chan struct{})}
	go func() {
		defer close(t.done)
		t.err = Guard(f)
	}()
	return t
}

// Done is closed once the function has ended.
func (t *Task) Done() <-chan struct{} { return t.done }

// Wait returns the function's error once it has ended. A nil Task has ended well.
func (t *Task) Wait() error {
	if t == nil {
		return nil
	}
	<-t.done
	return t.err
}
