package input

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
)

// A regularFile reads a file from its start, and holds it open only meanwhile.
type regularFile struct {
	name   string
	info   fs.FileInfo
	offset atomic.Int64

	mu   sync.Mutex
	file *os.File
	// end is what Read returns once the file is closed.
	end error
}

func (r *regularFile) Read(p []byte) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.file == nil && r.end == nil {
		r.end = r.open()
	}
	if r.end != nil {
		return 0, r.end
	}
	n, r.end = r.file.ReadAt(p, r.offset.Load())
	r.offset.Add(int64(n))
	if r.end == io.EOF { //nolint:errorlint // ReadAt returns it bare
		_ = r.file.Close() // it was only read
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.end
}

func (r *regularFile) open() (err error) {
	r.file, err = os.Open(r.name)
	if err != nil {
		return err
	}
	info, err := r.file.Stat()
	if err == nil && !os.SameFile(info, r.info) {
		return errors.New("it was replaced during the run")
	}
	return err
}

func (r *regularFile) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.file.Close() // it was only read, if at all
	r.end = fs.ErrClosed
}
