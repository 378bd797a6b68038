package seqio

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"testing"
)

// benchmarkReader reports the time for each read.
func benchmarkReader(b *testing.B, options Options, files ...[]byte) {
	options.Threads = runtime.GOMAXPROCS(0)
	var batch Batch
	b.ReportAllocs()
	for b.Loop() {
		r := open(b, options, files...)
		for !errors.Is(r.Next(&batch), io.EOF) {
			_, err := batch.Reads()
			must(b, err)
		}
		must(b, r.Close())
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*benchmarkReads*len(files)), "ns/read")
}

const benchmarkReads = 200_000

func benchmarkFASTQ() []byte { return fastqOf(randomReads(1, benchmarkReads, 150, 150)) }

// BenchmarkReads times Next and Reads together. With -cpu 1 that is all the work.
func BenchmarkReads(b *testing.B) {
	text := benchmarkFASTQ()
	b.Run("single", func(b *testing.B) { benchmarkReader(b, Options{}, text) })
	b.Run("paired", func(b *testing.B) { benchmarkReader(b, Options{}, text, text) })
	b.Run("interleaved", func(b *testing.B) { benchmarkReader(b, Options{Interleaved: true}, text) })
	b.Run("crlf", func(b *testing.B) { benchmarkReader(b, Options{}, replace(text, "\n", "\r\n")) })
}

func BenchmarkReference(b *testing.B) {
	text := []byte(">a\n" + wrap(randomReads(1, 1, 1<<24, 1<<24)[0].seq, 60))
	buffer := make([]byte, 64<<10)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		r, err := NewReferenceReader(Source{"ref.fa", bytes.NewReader(text)}, nil)
		must(b, err)
		for _, err = r.Next(); err == nil; {
			_, err = r.Read(buffer)
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
		must(b, r.Close())
	}
}
