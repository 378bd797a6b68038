//go:build !linux

package atomicfile

import (
	"errors"
	"os"
)

// OpenUnnamed always fails on this system.
func OpenUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }

// Link always fails on this system.
func Link(*os.File, string) error { return errors.ErrUnsupported }
