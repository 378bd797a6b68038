package app

import (
	"fmt"
	"io/fs"
	"os"
)

// A mappedFile is an index that is read in place, and so must not change. Putting another file under its name does no harm.
type mappedFile struct {
	file   *os.File
	before fs.FileInfo
}

// watchMapped is called before the file is mapped.
func (p *process) watchMapped(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	before, err := file.Stat()
	if err == nil {
		p.mapped.Store(&mappedFile{file, before})
	}
	return err
}

func (p *process) checkMapped() error {
	m := p.mapped.Load()
	if m == nil {
		return nil
	}
	now, err := m.file.Stat()
	if err == nil && (now.Size() != m.before.Size() || !now.ModTime().Equal(m.before.ModTime())) {
		return fmt.Errorf("%s was cut or overwritten during the run, which a mapped index cannot survive; "+
			"replace an index with mv, not cp", m.file.Name())
	}
	return err
}
