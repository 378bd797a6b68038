package atomicfile

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// OpenUnnamed creates a file in dir that vanishes unless [Link] names it.
func OpenUnnamed(dir string) (*os.File, error) {
	// Naming it takes /proc: find out now, not after the work is done.
	if _, err := os.Stat("/proc/self/fd"); err != nil {
		return nil, err
	}
	return os.OpenFile(dir, os.O_RDWR|unix.O_TMPFILE, 0o666)
}

// Link gives a file from [OpenUnnamed] a name that must not exist yet.
func Link(file *os.File, path string) error {
	descriptor := fmt.Sprintf("/proc/self/fd/%d", file.Fd())
	return unix.Linkat(unix.AT_FDCWD, descriptor, unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}
