package seqio

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/biogo/hts/bgzf"
)

// A plainRead is a Read that outlives its Batch, and can be compared.
type plainRead struct {
	name, comment, seq, qual, tags string
	mate                           uint8
	failedQC                       bool
}

func must(tb testing.TB, err error) {
	if err != nil {
		tb.Helper()
		tb.Fatal(err)
	}
}

func wantError(tb testing.TB, err error, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			tb.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

func wantReads(tb testing.TB, got, want []plainRead) {
	tb.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			tb.Fatalf("read %d is %+.300v, want %+.300v", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		tb.Fatalf("got %d reads, want %d", len(got), len(want))
	}
}

func sourcesOf(readers ...io.Reader) (sources []Source) {
	for i, r := range readers {
		sources = append(sources, Source{fmt.Sprintf("r%d.fq", i+1), r})
	}
	return sources
}

func readersOf[T string | []byte](files []T) (readers []io.Reader) {
	for _, file := range files {
		readers = append(readers, bytes.NewReader([]byte(file)))
	}
	return readers
}

func open(tb testing.TB, options Options, files ...[]byte) *Reader {
	sources := sourcesOf(readersOf(files)...)
	r, err := NewReader(options, sources[0], sources[1:]...)
	must(tb, err)
	return r
}

// readStreams returns all reads up to the first error.
func readStreams(options Options, readers ...io.Reader) (all []plainRead, err error) {
	sources := sourcesOf(readers...)
	r, err := NewReader(options, sources[0], sources[1:]...)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	for batch := new(Batch); ; {
		if err := r.Next(batch); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		reads, err := batch.Reads()
		if err != nil {
			return all, err
		}
		if len(reads) == 0 || reads[len(reads)-1].Mate == 1 {
			panic("a batch is empty or splits a pair")
		}
		for _, r := range reads {
			all = append(all, plainRead{string(r.Name), string(r.Comment),
				string(r.Seq), string(r.Qual), string(r.Tags), r.Mate, r.FailedQC})
		}
	}
}

// readAll reads the files whole and in small pieces, and demands the same outcome.
func readAll[T string | []byte](tb testing.TB, options Options, files ...T) ([]plainRead, error) {
	tb.Helper()
	reads, err := readStreams(options, readersOf(files)...)
	readers := readersOf(files)
	for i, r := range readers {
		readers[i] = iotest.OneByteReader(r)
		if len(files[i]) > 1<<16 {
			readers[i] = &dribble{r, rand.New(rand.NewPCG(1, 2))}
		}
	}
	options.Warn, options.Threads = nil, 3
	again, errAgain := readStreams(options, readers...)
	if fmt.Sprint(err) != fmt.Sprint(errAgain) {
		tb.Fatalf("the error is %v, but in small pieces %v", err, errAgain)
	}
	wantReads(tb, again, reads)
	return reads, err
}

func mustRead[T string | []byte](tb testing.TB, options Options, files ...T) []plainRead {
	tb.Helper()
	reads, err := readAll(tb, options, files...)
	must(tb, err)
	return reads
}

// dribble gives short reads, as a pipe does.
type dribble struct {
	source io.Reader
	random *rand.Rand
}

func (d *dribble) Read(p []byte) (int, error) {
	return d.source.Read(p[:min(len(p), 1+d.random.IntN(3000))])
}

// endless repeats one byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func randomReads(seed uint64, count, shortest, longest int) []plainRead {
	random := rand.New(rand.NewPCG(seed, 0))
	reads := make([]plainRead, count)
	for i := range reads {
		seq := make([]byte, shortest+random.IntN(longest-shortest+1))
		qual := make([]byte, len(seq))
		for j := range seq {
			bits := random.Uint32()
			seq[j], qual[j] = "ACGT"[bits&3], "FFFFFFFFFFFF:@+#"[bits>>2&15]
		}
		reads[i] = plainRead{name: fmt.Sprintf("A00123:45:HXXXXDSXX:1:1101:%d:1000", i),
			comment: "BC:Z:ACGTACGT", seq: string(seq), qual: string(qual)}
	}
	return reads
}

func fastqOf(reads []plainRead) []byte {
	var text []byte
	for _, r := range reads {
		text = fmt.Appendf(text, "@%s\n%s\n+\n%s\n", strings.TrimSpace(r.name+" "+r.comment), r.seq, r.qual)
	}
	return text
}

// named returns a FASTQ record for each of the names.
func named(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		text.WriteString("@" + name + "\nACGT\n+\nIIII\n")
	}
	return text.String()
}

func wrap(text string, width int) string {
	var lines strings.Builder
	for ; len(text) > width; text = text[width:] {
		lines.WriteString(text[:width] + "\n")
	}
	return lines.String() + text + "\n"
}

func replace(text []byte, from, to string) []byte {
	return bytes.ReplaceAll(text, []byte(from), []byte(to))
}

func writeAndClose(tb testing.TB, w io.WriteCloser, data []byte) {
	_, err := w.Write(data)
	must(tb, errors.Join(err, w.Close()))
}

func gzipOf(tb testing.TB, data []byte) []byte {
	var out bytes.Buffer
	w, err := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	must(tb, err)
	writeAndClose(tb, w, data)
	return out.Bytes()
}

func bgzfOf(tb testing.TB, data []byte, level int) []byte {
	var out bytes.Buffer
	w, err := bgzf.NewWriterLevel(&out, level, 1)
	must(tb, err)
	writeAndClose(tb, w, data)
	return out.Bytes()
}

func TestMain(m *testing.M) {
	maxReadLength = 10_000
	m.Run()
}
