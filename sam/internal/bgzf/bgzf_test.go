package bgzf

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	hts "github.com/biogo/hts/bgzf"
)

func TestWriterAndLayoutAgainstHTS(t *testing.T) {
	// Random bytes do not compress, so their blocks are stored.
	data := make([]byte, 3*jobSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data[:jobSize+100])
	for _, size := range []int{1, BlockSize, jobSize + 1, 3 * jobSize} {
		for _, level := range []Level{Store, Fast, Tight} {
			file := bytes.NewBuffer(NewCompressor(level).Append(nil, []byte("header")))
			w := NewWriter(file, int64(file.Len()), 2, func() *Compressor { return NewCompressor(level) })
			must(t, w.Append(data[:size]))
			layout, err := w.Finish()
			must(t, err)
			file.WriteString(EndMarker)
			if complete, err := hts.HasEOF(bytes.NewReader(file.Bytes())); !complete {
				t.Fatalf("no end marker: %v", err)
			}
			for _, offset := range []int{0, size / 2, size - 1, size} {
				if !bytes.Equal(readFrom(t, file.Bytes(), layout.VirtualOffset(int64(offset))), data[offset:size]) {
					t.Errorf("%d bytes read wrongly from offset %d", size, offset)
				}
			}
		}
	}
}

func readFrom(t *testing.T, file []byte, virtual uint64) []byte {
	t.Helper()
	r, err := hts.NewReader(bytes.NewReader(file[virtual>>16:]), 1)
	must(t, err)
	data, err := io.ReadAll(r)
	must(t, err)
	must(t, r.Close())
	return data[uint16(virtual):]
}

func TestPanicComesBackAsAnError(t *testing.T) {
	w := NewWriter(io.Discard, 0, 3, func() *Compressor { panic("no compressor") })
	defer w.Wait()
	if err := w.Append(make([]byte, 8*jobSize)); err == nil || !strings.Contains(err.Error(), "no compressor") {
		t.Errorf("got %v", err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
