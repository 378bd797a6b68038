package mapping

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"compress/gzip"

	"github.com/biogo/hts/bgzf"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/machine"
	"github.com/fmalign/fmalign/internal/pipeline"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

const serialPairs = 100_000

// BenchmarkSerial runs each end of the pipeline with workers that do nothing,
// which leaves the steps that no number of cores shortens. The BGZF blocks are
// stored, since inflating them is parallel.
func BenchmarkSerial(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	reference := testgenome.Random(rng, 1<<20)
	x, err := index.Build(b.Context(), index.BuildOptions{}, seqio.Source{Reader: strings.NewReader(testgenome.FASTA(reference))})
	must(b, err)
	mates := simulatePairs(rng, reference)
	plain := writeMates(b, mates, nil)
	for _, c := range []struct {
		name  string
		paths [2]string
	}{
		{"plain", plain},
		{"bgzf", writeMates(b, mates, func(w io.Writer) (io.WriteCloser, error) { return bgzf.NewWriterLevel(w, 0, 1) })},
		{"gzip", writeMates(b, mates, func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil })},
	} {
		b.Run("read "+c.name, func(b *testing.B) {
			for b.Loop() {
				feed := feedOf(b, c.paths)
				runIdle(b, func(p *portion) error { return feed.deal(p, 0) }, idle)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*2*serialPairs), "ns/read")
		})
	}
	b.Run("write SAM file", func(b *testing.B) { benchmarkWriting(b, x, plain, sam.SAM, createFile) })
	b.Run("write BAM file", func(b *testing.B) { benchmarkWriting(b, x, plain, sam.BAM, createFile) })
	b.Run("write SAM pipe", func(b *testing.B) { benchmarkWriting(b, x, plain, sam.SAM, createPipe) })
}

// benchmarkWriting writes the records of the first batch over and over.
func benchmarkWriting(b *testing.B, x *index.Index, paths [2]string, format sam.Format, create func(*testing.B) *os.File) {
	const batches = 100
	var p portion
	must(b, feedOf(b, paths).deal(&p, 0))
	reads, err := p.reads()
	must(b, err)
	aligner, err := align.New(x, align.DefaultOptions())
	must(b, err)
	results := aligner.Align(reads)
	var chunk sam.Chunk
	for b.Loop() {
		b.StopTimer()
		out, left := create(b), batches
		writer, err := sam.NewWriter(out, x.Contigs(), sam.Options{Format: format, RadiusTag: true})
		must(b, err)
		must(b, writer.NewEncoder().Encode(&chunk, reads, results))
		b.StartTimer()
		runIdle(b, func(*portion) error {
			left--
			if left < 0 {
				return io.EOF
			}
			return nil
		}, func(*portion) error { return writer.Write(&chunk) })
		b.StopTimer()
		must(b, out.Close())
		b.StartTimer()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*batches*len(reads)), "ns/read")
}

func idle(*portion) error { return nil }

func runIdle(b *testing.B, read, write func(*portion) error) {
	newWorker := func() (func(*portion) error, error) { return idle, nil }
	must(b, pipeline.Run(runtime.GOMAXPROCS(0), pipeline.Stages[portion]{Read: read, NewWorker: newWorker, Write: write}))
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// simulatePairs gives 2x150 reads, with names as long as an Illumina run's.
func simulatePairs(rng *rand.Rand, reference string) (mates [2][]byte) {
	quality := strings.NewReplacer("A", "F", "C", "F", "G", ":", "T", ",")
	for pair := range serialPairs {
		fragment := reference[rng.IntN(len(reference)-400):][:400]
		for mate, strand := range []string{fragment, testgenome.ReverseComplement(fragment)} {
			mates[mate] = fmt.Appendf(mates[mate], "@A00123:45:HXXXXDSXY:1:1101:%05d:%05d\n%s\n+\n%s\n",
				pair/300, pair%300, strand[:150], quality.Replace(testgenome.Random(rng, 150)))
		}
	}
	return mates
}

func writeMates(b *testing.B, mates [2][]byte, compressor func(io.Writer) (io.WriteCloser, error)) (paths [2]string) {
	for mate, content := range mates {
		if compressor != nil {
			var compressed bytes.Buffer
			w, err := compressor(&compressed)
			must(b, err)
			_, err = w.Write(content)
			must(b, errors.Join(err, w.Close()))
			content = compressed.Bytes()
		}
		paths[mate] = filepath.Join(b.TempDir(), "reads")
		must(b, os.WriteFile(paths[mate], content, 0o600))
	}
	return paths
}

func feedOf(b *testing.B, paths [2]string) *Feed {
	var sources [2]seqio.Source
	for mate, path := range paths {
		file, err := os.Open(path)
		must(b, err)
		b.Cleanup(func() { _ = file.Close() })
		sources[mate] = seqio.Source{Name: path, Reader: file}
	}
	reader, err := seqio.NewReader(seqio.Options{}, sources[0], sources[1])
	must(b, err)
	b.Cleanup(func() { _ = reader.Close() })
	feed := NewFeed(reader, Teacher{}, nil, false)
	feed.whole.library = new(align.Library)
	return feed
}

func createFile(b *testing.B) *os.File {
	file, err := os.CreateTemp(b.TempDir(), "")
	must(b, err)
	must(b, os.Remove(file.Name()))
	return file
}

func createPipe(b *testing.B) *os.File {
	r, w, err := os.Pipe()
	must(b, err)
	machine.WidenPipe(w)
	drain := exec.Command("cat")
	drain.Stdin = r
	must(b, errors.Join(drain.Start(), r.Close()))
	b.Cleanup(func() { _ = drain.Wait() })
	return w
}
