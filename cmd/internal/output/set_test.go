package output

import (
	"errors"
	"io"
	"maps"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/fmalign/fmalign/internal/atomicfile"
)

// bothWays runs test in an empty folder, with the system's best kind of draft
// and with the hidden files that stand in elsewhere.
func bothWays(t *testing.T, test func(t *testing.T, s *Set)) {
	for name, open := range map[string]func(string) (*os.File, error){
		"unnamed": atomicfile.OpenUnnamed,
		"hidden":  func(string) (*os.File, error) { return nil, errors.ErrUnsupported },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			s := NewSet(nil)
			s.openUnnamed = open
			test(t, s)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, name, content string) {
	t.Helper()
	must(t, os.WriteFile(name, []byte(content), 0o640))
}

func create(t *testing.T, s *Set, name, content string) *File {
	t.Helper()
	f, err := s.Create(name)
	must(t, err)
	_, err = io.WriteString(f, content)
	must(t, err)
	return f
}

// wantFolder compares the whole of the current folder, hidden files included.
func wantFolder(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		link, err := os.Readlink(entry.Name())
		got[entry.Name()] = "-> " + link
		if err != nil {
			content, err := os.ReadFile(entry.Name())
			must(t, err)
			got[entry.Name()] = string(content)
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestCommitReplacesAndKeepsTheMode(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		put(t, "a", "old")
		must(t, os.Chmod("a", 0o600))
		create(t, s, "a", "new")
		create(t, s, "b", "second")
		must(t, s.Commit())
		s.Discard()
		wantFolder(t, map[string]string{"a": "new", "b": "second"})
		if info, err := os.Stat("a"); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("got %v, %v", info, err)
		}
	})
}

func TestDiscardLeavesTheOldAndBarsTheCommit(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		put(t, "a", "old")
		create(t, s, "a", "new")
		create(t, s, "b", "second")
		s.Discard()
		if _, err := s.Create("c"); err == nil || s.Commit() == nil {
			t.Error("a discarded set went on")
		}
		wantFolder(t, map[string]string{"a": "old"})
	})
}

func TestNoneAppearsUnlessAllClose(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		create(t, s, "a", "complete")
		must(t, create(t, s, "b", "doomed").file.Close())
		if err := s.Commit(); err == nil || !strings.HasPrefix(err.Error(), "cannot write b") {
			t.Errorf("got %v", err)
		}
		s.Discard()
		wantFolder(t, nil)
	})
}

func TestAnIgnoredWriteErrorBarsTheCommit(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	bothWays(t, func(t *testing.T, s *Set) {
		create(t, s, "a", "complete")
		full, err := s.Create("/dev/full")
		must(t, err)
		_, _ = io.WriteString(full, "lost")
		if err := s.Commit(); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("got %v", err)
		}
		s.Discard()
		wantFolder(t, nil)
	})
}

func TestLinksAreFollowed(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		must(t, os.Symlink("second", "first"))
		must(t, os.Symlink("absent", "second"))
		create(t, s, "first", "data")
		must(t, s.Commit())
		wantFolder(t, map[string]string{"first": "-> second", "second": "-> absent", "absent": "data"})
	})
}

func TestDotDotAfterALink(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		must(t, os.MkdirAll("deep/er", 0o700))
		must(t, os.Symlink("deep/er", "link"))
		create(t, s, "link/../a", "data")
		must(t, s.Commit())
		t.Chdir("deep")
		must(t, os.Remove("er"))
		wantFolder(t, map[string]string{"a": "data"})
	})
}

func TestConflicts(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		put(t, "in", "precious")
		put(t, "late", "also precious")
		must(t, errors.Join(os.Symlink("in", "soft"), os.Link("in", "hard"), os.Symlink("out", "alias")))
		protect := func(name string) error {
			info, err := os.Stat(name)
			must(t, err)
			return s.Protect(name, info)
		}
		must(t, protect("in"))
		for _, name := range []string{"out", "late", os.DevNull, os.DevNull} {
			create(t, s, name, "")
		}
		for _, name := range []string{"in", "./in", "soft", "hard", "out", "./out", "alias"} {
			if _, err := s.Create(name); !errors.Is(err, ErrConflict) {
				t.Errorf("%s: got %v", name, err)
			}
		}
		if err := protect("late"); !errors.Is(err, ErrConflict) {
			t.Errorf("an input named after the output: got %v", err)
		}
	})
}

func TestSupersede(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		for _, name := range []string{"real", "real.x", "link.y", "elsewhere"} {
			put(t, name, "old")
		}
		must(t, errors.Join(os.Symlink("real", "link"), os.Symlink("elsewhere", "real.y"), os.Symlink("real.x", "link.x")))
		for _, path := range create(t, s, "link", "new").Paths() {
			s.Supersede(path+".x", path+".y")
		}
		create(t, s, "link.x", "new index")
		must(t, s.Commit())
		wantFolder(t, map[string]string{
			"link": "-> real", "real": "new", "link.x": "-> real.x", "real.x": "new index", "elsewhere": "old",
		})
	})
}

func TestBadPlaces(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		must(t, os.Symlink("loop", "loop"))
		for name, want := range map[string]error{
			".": syscall.EISDIR, "no/such": syscall.ENOENT, "no/": syscall.ENOENT, "loop": syscall.ELOOP,
		} {
			if _, err := s.Create(name); !errors.Is(err, want) || !strings.Contains(err.Error(), name) {
				t.Errorf("%s: got %v, want %v", name, err, want)
			}
		}
	})
}

func TestOutputsAreSyncedOnlyBeforeTheyReplaceOthers(t *testing.T) {
	for old, want := range map[string]int{"unrelated": 0, "a": 2, "a.bai": 2} {
		bothWays(t, func(t *testing.T, s *Set) {
			put(t, old, "old")
			synced := 0
			s.sync = func(*os.File) error {
				if content, _ := os.ReadFile(old); string(content) == "old" {
					synced++
				}
				return syscall.EINVAL
			}
			create(t, s, "a", "new")
			create(t, s, "b", "new")
			s.Supersede("a.bai")
			must(t, s.Commit())
			if synced != want {
				t.Errorf("beside %s, %d files were synced in time", old, synced)
			}
		})
	}
}

func TestAFailedSyncKeepsTheOldFile(t *testing.T) {
	bothWays(t, func(t *testing.T, s *Set) {
		put(t, "a", "old")
		s.sync = func(*os.File) error { return syscall.EIO }
		create(t, s, "a", "new")
		err := s.Commit()
		if content, _ := os.ReadFile("a"); !errors.Is(err, syscall.EIO) || string(content) != "old" {
			t.Errorf("got %q, %v", content, err)
		}
	})
}
