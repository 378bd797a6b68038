// Package app is the fmalign command line: it reads the arguments, finds and
// opens the files, runs a command and turns the outcome into an exit code.
package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
)

// A process is what a command has to work with. Its inputs and its index stay
// open until the program exits, since a failed run does not wait for the
// threads that use them.
type process struct {
	ctx     context.Context
	build   Build
	args    []string
	console *console.Console
	outputs *output.Set

	// alias is the other program that this one is run as, or empty.
	alias      string
	stdinTaken bool
	// mapped is the index file that is in use in place, if any.
	mapped atomic.Pointer[mappedFile]
}

// Main runs the command line args and returns the exit code. The caller must
// exit at once: after a failure or a signal, threads may still be at work.
func Main(build Build, args []string) int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p := &process{
		ctx:     ctx,
		build:   build.completed(),
		args:    args,
		console: console.New(os.Stderr, term.IsTerminal(int(os.Stderr.Fd()))),
		outputs: output.NewSet(os.Stdout),
	}
	p.outputs.Require(p.checkMapped)
	signals := catchSignals()
	var err error
	running := parallel.Start(p.profiled)
	for ticks, done := time.Tick(time.Second), false; err == nil && !done; {
		select {
		case <-running.Done():
			err, done = running.Wait(), true
			if err != nil {
				err = cmp.Or(p.checkMapped(), err)
			}
		case <-ticks: // a search in a changed index may never end
			err = p.checkMapped()
		case s := <-signals:
			err = fmt.Errorf("stopped by a signal (%s)", s)
		}
	}
	p.outputs.Discard()
	switch {
	case err == nil:
		return exitSuccess
	case errors.Is(err, errAnswered):
		return exitFailure
	}
	p.console.Fail(err.Error())
	if option.IsUsageError(err) || errors.Is(err, output.ErrConflict) {
		return exitUsage
	}
	return exitFailure
}

func catchSignals() <-chan os.Signal {
	// A closed pipe then fails the write, which is reported like any other.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	return signals
}

// profiled runs the command, under the CPU profiler if FMALIGN_CPU_PROFILE
// names a file.
func (p *process) profiled() error {
	name := os.Getenv("FMALIGN_CPU_PROFILE")
	if name == "" {
		return p.dispatch()
	}
	profiles := output.NewSet(os.Stdout)
	defer profiles.Discard()
	file, err := profiles.Create(name)
	if err != nil {
		return err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	err = p.dispatch()
	pprof.StopCPUProfile()
	if err != nil {
		return err
	}
	return profiles.Commit()
}
