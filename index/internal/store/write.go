package store

import (
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

// Write writes a genome as an index file, and returns the bytes written.
func Write(w io.Writer, g *genome.Genome) (int64, error) {
	layout := genome.AppendLayout(nil, &g.Layout)
	header := NewHeader(Magic, g, len(layout))
	body := bodyWriter{to: w}
	body.writeAligned(header.Encode())
	body.writeAligned(layout)
	for _, s := range header.sections(g) {
		body.writeAligned(mem.Cast[byte](*s.words))
	}
	if body.err != nil {
		return int64(body.size), body.err
	}
	table, _ := binary.Append(nil, binary.LittleEndian, body.checksums) // fixed-size values always encode
	n, err := w.Write(table)
	return int64(body.size + n), err
}

// A bodyWriter checksums what it writes, and does nothing after an error.
type bodyWriter struct {
	to        io.Writer
	size      int
	checksums []uint32
	err       error
}

func (w *bodyWriter) writeAligned(data []byte) {
	w.write(data)
	w.write(make([]byte, aligned(len(data))-len(data)))
}

func (w *bodyWriter) write(data []byte) {
	for len(data) > 0 && w.err == nil {
		if w.size%checkedBytes == 0 {
			w.checksums = append(w.checksums, 0)
		}
		part := data[:min(len(data), checkedBytes-w.size%checkedBytes)]
		sum := &w.checksums[len(w.checksums)-1]
		*sum = crc32.Update(*sum, castagnoli, part)
		var n int
		n, w.err = w.to.Write(part)
		w.size, data = w.size+n, data[n:]
	}
}
