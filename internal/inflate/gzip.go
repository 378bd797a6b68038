package inflate

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/fmalign/fmalign/internal/gunzip"
)

var (
	gzipMagic   = []byte{0x1f, 0x8b}
	errTrailing = errors.New("other data follow the last member")
)

// members reads a series of gzip members, of which any runs may be BGZF.
type members struct {
	in      *bufio.Reader
	threads int
	stop    <-chan struct{}
	current io.Reader // nil between members
	plain   gunzip.Reader
}

func (m *members) Read(p []byte) (int, error) {
	for {
		if m.current == nil {
			if err := m.advance(); err != nil {
				return 0, err
			}
		}
		n, err := m.current.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		m.current = nil
		if n > 0 {
			return n, nil
		}
	}
}

// advance starts the next member, or returns io.EOF.
func (m *members) advance() error {
	magic, err := m.in.Peek(len(gzipMagic))
	switch {
	case len(magic) == 0:
		return err
	case !bytes.HasPrefix(gzipMagic, magic):
		return skipPadding(m.in)
	case blockSize(m.in) > 0:
		m.current = newBlockRun(m.in, m.threads, m.stop)
		return nil
	}
	m.current = &m.plain
	return m.plain.Reset(m.in)
}

// skipPadding reads to the end, allowing only the zeros that block devices add.
func skipPadding(in *bufio.Reader) error {
	for {
		c, err := in.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return errTrailing
		}
	}
}
