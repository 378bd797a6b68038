// Package inflate decompresses a stream by its content, without seeking.
// Its readers return [io.EOF] only at the end of data that are whole.
package inflate

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const (
	// bufferSize is small enough that large reads of plain data bypass the buffer.
	bufferSize = 32 << 10
	// maxLayers allows for files that were compressed again by mistake.
	maxLayers = 3
	// maxZstdWindow is what zstd --long=31 needs.
	maxZstdWindow = 1 << 31
	magicSize     = 6
)

// A Reader reads the decompressed content of a stream.
type Reader struct {
	content io.Reader
	stop    chan struct{}
	// LateChecksum reports that damage may garble the content long before a
	// checksum shows it, as in gzip that is not BGZF.
	LateChecksum bool
}

// Open tells the compression of source from its first bytes. BGZF is inflated on
// up to threads goroutines; with 0 threads, source is touched only during a Read.
func Open(source io.Reader, threads int) (*Reader, error) {
	r := &Reader{stop: make(chan struct{})}
	for layers := 0; ; layers++ {
		in := bufio.NewReaderSize(&sticky{source: source}, bufferSize)
		decoder, err := r.decoderFor(in, threads)
		switch {
		case err != nil:
			r.Close()
			return nil, err
		case decoder == nil:
			r.content = in
			return r, nil
		case layers == maxLayers:
			r.Close()
			return nil, fmt.Errorf("compressed more than %d times over", maxLayers)
		}
		source = decoder
	}
}

// Read reads decompressed bytes. An error is final.
func (r *Reader) Read(p []byte) (int, error) { return r.content.Read(p) }

// Close tells the Reader's goroutines to stop, and does not wait for them.
// It must be called exactly once.
func (r *Reader) Close() { close(r.stop) }

// decoderFor returns nil for data that are not compressed.
func (r *Reader) decoderFor(in *bufio.Reader, threads int) (io.Reader, error) {
	magic, err := in.Peek(magicSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(magic, gzipMagic):
		r.LateChecksum = r.LateChecksum || blockSize(in) == 0
		return explained{"gzip", &members{in: in, threads: threads, stop: r.stop}}, nil
	case isZstd(magic):
		// A concurrency of 1 starts no goroutine and leaves nothing to close.
		decoder, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		return explained{"zstd", decoder}, explain("zstd", err)
	case bytes.HasPrefix(magic, []byte("BZh")):
		return explained{"bzip2", bzip2.NewReader(in)}, nil
	case bytes.HasPrefix(magic, []byte("\xfd7zXZ\x00")):
		decoder, err := xz.NewReader(bufio.NewReader(&wholeXZ{source: in}))
		return explained{"xz", decoder}, explain("xz", err)
	}
	return nil, nil
}

// isZstd also knows the skippable frame that pzstd writes first.
func isZstd(magic []byte) bool {
	return bytes.HasPrefix(magic, []byte("\x28\xb5\x2f\xfd")) ||
		len(magic) >= 4 && magic[0]&0xf0 == 0x50 && string(magic[1:4]) == "\x2a\x4d\x18"
}

// sticky repeats its source's first error, which a bufio.Reader would forget.
type sticky struct {
	source io.Reader
	err    error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.source.Read(p)
	}
	return n, s.err
}

// explained puts a decoder's errors in words that a user can act on.
type explained struct {
	format  string
	decoder io.Reader
}

func (e explained) Read(p []byte) (int, error) {
	n, err := e.decoder.Read(p)
	if err == io.EOF {
		return n, io.EOF
	}
	return n, explain(e.format, err)
}

func explain(format string, err error) error {
	var readFailure *fs.PathError
	switch {
	case err == nil || errors.As(err, &readFailure):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data are cut short: the file is truncated", format)
	case format == "xz" && strings.Contains(err.Error(), "filter count"): // the library has no value for it
		return errors.New(`the xz data use a filter beside LZMA2, such as --delta or --x86, which is not supported: pipe them through "xz -dc"`)
	}
	return fmt.Errorf("the %s data are cut or corrupt: %w", format, err)
}
