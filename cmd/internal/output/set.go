// Package output writes a run's files so that they appear together and
// complete, or not at all, and never in the place of an input or of each other.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"

	"github.com/fmalign/fmalign/internal/atomicfile"
	"github.com/fmalign/fmalign/internal/machine"
)

// ErrConflict is wrapped by the error for an output that is also an input or
// another output.
var ErrConflict = errors.New("name another output")

// A Set holds the outputs of one run. It is safe for concurrent use, so that a
// signal can discard it at any moment.
type Set struct {
	stdout      *os.File
	openUnnamed func(dir string) (*os.File, error)
	sync        func(*os.File) error

	mu       sync.Mutex
	inputs   []input
	files    []*File
	obsolete []string
	ended    bool
	required func() error
}

type input struct {
	name string
	info fs.FileInfo
}

// NewSet returns an empty Set in which the name "-" stands for stdout.
func NewSet(stdout *os.File) *Set {
	return &Set{stdout: stdout, openUnnamed: atomicfile.OpenUnnamed, sync: (*os.File).Sync}
}

// Protect records an input, which no output may be, under any name.
func (s *Set) Protect(name string, info fs.FileInfo) error {
	if !info.Mode().IsRegular() {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inputs = append(s.inputs, input{name, info})
	for _, f := range s.files {
		if err := s.refuseInput(f); err != nil {
			return err
		}
	}
	return nil
}

// Create adds the output called name.
func (s *Set) Create(name string) (*File, error) {
	f, err := s.locate(name)
	if err != nil {
		return nil, err
	}
	if err := s.add(f); err != nil {
		return nil, err
	}
	if f.file == nil {
		// Opening a named pipe waits for its reader, so no lock is held.
		f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	}
	if err == nil {
		machine.WidenPipe(f.file)
	}
	return f, f.describe(err)
}

func (s *Set) locate(name string) (*File, error) {
	if name != "-" {
		return locate(name)
	}
	f := &File{name: "stdout", file: s.stdout}
	var err error
	f.existing, err = s.stdout.Stat()
	return f, f.describe(err)
}

func (s *Set) add(f *File) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended {
		return f.describe(fs.ErrClosed)
	}
	if err := s.refuseInput(f); err != nil {
		return err
	}
	for _, other := range s.files {
		if f.file == s.stdout && other.file == s.stdout {
			return fmt.Errorf("two outputs go to stdout, where the main one goes unless -o names a file: %w", ErrConflict)
		}
		if collide(f, other) {
			return fmt.Errorf("the outputs %s and %s are the same file: %w", other.name, f.name, ErrConflict)
		}
	}
	if !f.InPlace() {
		if err := f.openDraft(s.openUnnamed); err != nil {
			return f.describe(err)
		}
	}
	s.files = append(s.files, f)
	return nil
}

func (s *Set) refuseInput(f *File) error {
	for _, in := range s.inputs {
		if os.SameFile(in.info, f.existing) {
			return fmt.Errorf("writing %s would overwrite the input %s: %w", f.name, in.name, ErrConflict)
		}
	}
	return nil
}

func collide(a, b *File) bool {
	if a.file != nil && a.file == b.file {
		return true
	}
	if os.SameFile(a.existing, b.existing) {
		return a.existing.Mode()&fs.ModeCharDevice == 0 // /dev/null takes any number
	}
	return !a.InPlace() && a.target == b.target
}

// Supersede has the commit first remove what an earlier run left under some
// names, which would be taken for part of this run's results.
func (s *Set) Supersede(names ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.obsolete = append(s.obsolete, names...)
}

// Require has the commit fail if a check does.
func (s *Set) Require(check func() error) { s.required = check }

// Commit closes every output and, only if all are complete, gives them their
// names in the order of their creation.
func (s *Set) Commit() error {
	if err := s.syncIfReplacing(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended {
		return errors.New("the outputs were discarded")
	}
	if s.required != nil {
		if err := s.required(); err != nil {
			return err
		}
	}
	for _, f := range s.files {
		if err := f.complete(); err != nil {
			return err
		}
	}
	for _, name := range s.obsolete {
		if err := s.removeObsolete(name); err != nil {
			return err
		}
	}
	for _, f := range s.files {
		if err := f.publish(); err != nil {
			return err
		}
	}
	return nil
}

// syncIfReplacing puts all drafts on the disk if the commit will destroy older results, or a power cut could leave neither.
// It waits without the lock, so that a signal can still discard the run.
func (s *Set) syncIfReplacing() error {
	s.mu.Lock()
	drafts := slices.DeleteFunc(slices.Clone(s.files), (*File).InPlace)
	doomed := slices.Clone(s.obsolete)
	s.mu.Unlock()
	for _, f := range drafts {
		doomed = append(doomed, f.target)
	}
	if !slices.ContainsFunc(doomed, holdsData) {
		return nil
	}
	for _, f := range drafts {
		// Some file systems cannot sync.
		if err := s.sync(f.file); err != nil && !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
			return f.describe(err)
		}
	}
	return nil
}

func holdsData(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Size() > 0
}

func (s *Set) removeObsolete(name string) error {
	old, err := locate(name)
	if err != nil || old.existing == nil || old.InPlace() || s.refuseInput(old) != nil {
		return nil //nolint:nilerr // nothing there is a stale file of ours
	}
	if slices.ContainsFunc(s.files, func(f *File) bool { return collide(f, old) }) {
		name = old.target // a link stays, to lead to the new file
	}
	return os.Remove(name)
}

// Discard removes whatever has not been committed and bars any later commit.
// It never waits for a write.
func (s *Set) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ended = true
	for _, f := range s.files {
		f.discard()
	}
}
