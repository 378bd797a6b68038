package parallel

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fmalign/fmalign/internal/mem"
	"golang.org/x/sys/unix"
)

func TestForRunsEachTaskOnce(t *testing.T) {
	runs := make([]atomic.Int32, 1000)
	err := For(t.Context(), 3, len(runs), func(_, task int) error {
		runs[task].Add(1)
		return nil
	})
	for task := range runs {
		if n := runs[task].Load(); n != 1 || err != nil {
			t.Fatalf("task %d ran %d times (%v)", task, n, err)
		}
	}
}

func explode(_, task int) error { return []error{}[task] }

func TestAPanicIsAnErrorThatNamesItsPlace(t *testing.T) {
	for _, err := range []error{For(t.Context(), 2, 5, explode), Start(func() error { return explode(0, 0) }).Wait()} {
		if err == nil || !strings.Contains(err.Error(), "parallel.explode, line") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAMappedFileThatIsCut(t *testing.T) {
	const size = 1 << 20
	file, err := os.Create(filepath.Join(t.TempDir(), "mapped"))
	if err != nil {
		t.Fatal(err)
	}
	grown := file.Truncate(size)
	mapped, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err := errors.Join(grown, err, file.Truncate(0), file.Close()); err != nil {
		t.Fatal(err)
	}
	read := func() error { return fmt.Errorf("read %d", mapped[size/2]) }
	// An emulator may give no address for the fault, which then looks like any other panic.
	want := "internal error"
	if faultHasAddress(read) {
		want = errFault.Error()
	}
	err = Start(read).Wait()
	if err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func faultHasAddress(read func() error) (has bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _, has = recover().(interface{ Addr() uintptr }) }()
	return read() == nil
}

func TestRefusedMemoryIsAPlainError(t *testing.T) {
	var arena mem.Arena
	defer arena.Free()
	err := Guard(func() error {
		mem.Make[byte](&arena, 1<<60)
		return nil
	})
	if err == nil || !strings.HasPrefix(err.Error(), "cannot get ") {
		t.Errorf("got %v", err)
	}
}
