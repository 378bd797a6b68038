package parallel

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/fmalign/fmalign/internal/mem"
)

// errFault reports a read of memory that is gone.
var errFault = errors.New("memory fault: if the index is mapped, its file was cut or became unreadable during the run")

// Guard calls f and turns a panic or a memory fault in it into an error.
func Guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer Catch(&err)
	return f()
}

// Catch turns a panic into an error in *err. It must be deferred.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case mem.Exhausted:
		*err = cause
	case interface{ Addr() uintptr }:
		*err = errFault
	default:
		*err = fmt.Errorf("internal error in %s: %v; please report it", panicSite(), cause)
	}
}

// panicSite names the function and line that panicked, in place of a stack trace.
func panicSite() string {
	const ownFrames = 3 // Callers, panicSite and Catch
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s, line %d", frame.Function, frame.Line)
		}
	}
}
