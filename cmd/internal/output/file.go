package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/fmalign/fmalign/internal/atomicfile"
)

// A File is one output of a [Set]. Writes are not buffered.
type File struct {
	name     string      // as the user gave it
	target   string      // the final path, links resolved; empty when written in place
	existing fs.FileInfo // what the name led to at the start, or nil
	file     *os.File
	draft    string // the hidden name of the unfinished file; empty while it has none
	failure  error  // the first failed write, which bars a commit
}

// locate finds out where name leads, without opening anything.
func locate(name string) (*File, error) {
	f := &File{name: name}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		return nil, f.describe(syscall.EISDIR)
	case err == nil && !info.Mode().IsRegular():
		f.existing = info
		return f, nil
	case err == nil:
		f.existing = info
	case !errors.Is(err, fs.ErrNotExist):
		return nil, f.describe(err)
	}
	f.target, err = resolve(name)
	return f, f.describe(err)
}

// resolve follows links to the absolute path of a file that need not exist.
// It gives "" for names such as /dev/stdout, which stand for an open descriptor.
func resolve(path string) (string, error) {
	const maxLinks = 40
	if !filepath.IsAbs(path) {
		here, err := os.Getwd()
		if err != nil {
			return "", err
		}
		// Joining would clean "link/.." away before the link is followed.
		path = here + "/" + path
	}
	for range maxLinks {
		dir, base := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir)
		if err != nil {
			return "", err
		}
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
			return "", nil
		}
		path = filepath.Join(dir, base)
		link, err := os.Readlink(path)
		switch {
		case err != nil:
			return path, nil //nolint:nilerr // not a link, so this is the file
		case filepath.IsAbs(link):
			path = link
		default:
			path = dir + "/" + link
		}
	}
	return "", syscall.ELOOP
}

// openDraft opens the file that becomes the target. Where the system allows,
// it has no name, so that not even kill -9 leaves it behind.
func (f *File) openDraft(openUnnamed func(dir string) (*os.File, error)) error {
	if f.existing != nil {
		// A rename would replace a file that its owner has made read-only.
		if err := unix.Access(f.target, unix.W_OK); err != nil {
			return err
		}
	}
	file, err := openUnnamed(f.Dir())
	if err != nil {
		draft := f.hiddenName()
		file, err = os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		f.draft = draft
	}
	f.file = file
	if f.existing != nil {
		_ = file.Chmod(f.existing.Mode().Perm()) // some file systems have no modes
	}
	return nil
}

func (f *File) hiddenName() string {
	return filepath.Join(f.Dir(), ".fmalign-"+rand.Text()+".part")
}

// Write reports a failure under the name that the user knows.
func (f *File) Write(p []byte) (int, error) {
	if f.failure != nil {
		return 0, f.failure
	}
	n, err := f.file.Write(p)
	f.failure = f.describe(err)
	return n, f.failure
}

// Name is what messages call the file.
func (f *File) Name() string { return f.name }

// InPlace reports whether f is a stream, such as a pipe, and not a file that
// appears at the commit.
func (f *File) InPlace() bool { return f.target == "" }

// Paths lists the names under which the file appears: the one given, and that
// with links resolved. A stream has none.
func (f *File) Paths() []string {
	if f.InPlace() {
		return nil
	}
	return []string{f.name, f.target}
}

// Dir is the folder in which the file appears, or "" for a stream.
func (f *File) Dir() string {
	if f.InPlace() {
		return ""
	}
	return filepath.Dir(f.target)
}

// IsTerminal reports whether a person reads what is written.
func (f *File) IsTerminal() bool { return term.IsTerminal(int(f.file.Fd())) }

// complete does everything that can fail for want of space.
func (f *File) complete() error {
	if f.failure != nil {
		return f.failure
	}
	if !f.InPlace() && f.draft == "" {
		draft := f.hiddenName()
		if err := atomicfile.Link(f.file, draft); err != nil {
			return f.describe(err)
		}
		f.draft = draft
	}
	return f.describe(f.file.Close())
}

func (f *File) publish() error {
	if f.InPlace() {
		return nil
	}
	if err := os.Rename(f.draft, f.target); err != nil {
		return f.describe(err)
	}
	f.draft = ""
	return nil
}

func (f *File) discard() {
	if f.draft != "" {
		_ = os.Remove(f.draft) // the run has failed already, for a cause worth more
	}
}

// describe drops the draft's name from a system error in favour of the user's.
func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
