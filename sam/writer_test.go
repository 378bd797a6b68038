package sam

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"testing"
)

type writerFunc func(p []byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

var errDiskFull = errors.New("disk full")

func TestEveryFailedWriteIsReported(t *testing.T) {
	f := randomFixture(testContigs, 2000)
	for _, o := range []Options{{}, {Sort: true}, {Format: BAM},
		{Format: BAM, Sort: true, Threads: 1}, {Format: BAM, Sort: true, Threads: 4}} {
		for failing, done := 1, false; !done; failing++ {
			writes := 0
			out := writerFunc(func(p []byte) (int, error) {
				writes++
				if writes == failing {
					return 0, errDiskFull
				}
				return len(p), nil
			})
			_, err := f.writeTo(t, out, o, 1500)
			done = writes < failing
			if done {
				must(t, err)
			} else if !errors.Is(err, errDiskFull) || writes > failing {
				t.Errorf("%+v: write %d of %d failed, and the error is %v", o, failing, writes, err)
			}
		}
	}
}

func TestErrorsLast(t *testing.T) {
	short := writerFunc(func(p []byte) (int, error) { return len(p) - 1, nil })
	w, err := NewWriter(short, testContigs, Options{NoHeader: true})
	must(t, err)
	for _, err := range []error{pair(nil, nil).feed(w, 2), w.Write(new(Chunk)), w.Finish(t.Context())} {
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v", err)
		}
	}
}

func TestWriterStates(t *testing.T) {
	w, err := NewWriter(io.Discard, testContigs, Options{Format: BAM, Sort: true})
	must(t, err)
	wantError(t, w.WriteIndex(io.Discard), "finished")
	must(t, w.Finish(t.Context()))
	wantError(t, w.Write(new(Chunk)), "already finished")
	wantError(t, w.WriteIndex(writerFunc(func([]byte) (int, error) { return 0, errDiskFull })), "disk full")
	must(t, w.Close())
	must(t, w.Close())
	wantError(t, w.Finish(t.Context()), "closed")
}

func TestFinishStopsWhenCancelled(t *testing.T) {
	f := randomFixture(testContigs, 5000)
	for _, format := range []Format{SAM, BAM} {
		ctx, cancel := context.WithCancel(t.Context())
		writes := 0
		out := writerFunc(func(p []byte) (int, error) {
			writes++
			if writes == 2 {
				cancel()
			}
			return len(p), nil
		})
		w, err := NewWriter(out, f.contigs, Options{Format: format, Sort: true, SortMemory: 1 << 20, Threads: 1, TempDir: t.TempDir()})
		must(t, err)
		must(t, f.feed(w, 1000))
		if err := w.Finish(ctx); !errors.Is(err, context.Canceled) || writes > 3 {
			t.Errorf("got %v after %d writes", err, writes)
		}
		must(t, w.Close())
		cancel()
	}
}

func TestMissingTempDirIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "missing")
	_, err := randomFixture(testContigs, 500).writeTo(t, io.Discard, Options{Sort: true, SortMemory: 1, TempDir: dir}, 100)
	wantError(t, err, "temporary file in "+dir)
}
