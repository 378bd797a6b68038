package seqio

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
)

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		options Options
		files   []string
		want    string
	}{
		{files: []string{""}, want: "r1.fq has no reads"},
		{files: []string{"\ufeff\n\n"}, want: "r1.fq has no reads"},
		{files: []string{string(gzipOf(t, nil))}, want: "r1.fq has no reads"},
		{files: []string{string(bamOf(t, unalignedHeader))}, want: "r1.fq has no reads"},
		{files: []string{string(bamOf(t, alignedSAM))}, want: "holds alignments"},
		{files: []string{named("a/2"), named("a/1")}, want: "r1.fq holds second mates"},
		{files: []string{named("a 1:N:0:AC"), named("a 1:N:0:AC")}, options: Options{IgnoreNames: true}},
		{files: []string{named("S.1", "S.2")}},
		{files: []string{named("a 1:N:0:AC"), named("a 2:N:0:AC")}},
		{files: []string{"@hifi\nACG\n+\nh~B\n"}},
		{files: []string{"@a\nACG\n+\nhh#\n"}},
		{files: []string{"@a\nACG\n+\nhfB\n"}, options: Options{Phred64: true}},
		{files: []string{string(bamOf(t, unalignedSAM))}},
	} {
		var got []string
		c.options.Warn = func(message string) { got = append(got, message) }
		mustRead(t, c.options, c.files...)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%.50q: got the warnings %q, want %q", c.files, got, c.want)
		}
	}
}

func TestWrongUse(t *testing.T) {
	_, err := readAll(t, Options{}, "", "", "")
	wantError(t, err, "only one file")
	_, err = readAll(t, Options{Interleaved: true}, "", "")
	wantError(t, err, "interleaved")
	_, err = readAll(t, Options{Trim3: -1}, "")
	wantError(t, err, "negative")
}

func TestSniffReplaysItsSource(t *testing.T) {
	long := fastqOf(randomReads(8, 3000, 100, 100))
	for _, c := range []struct {
		file []byte
		want Format
	}{
		{long, FASTQ}, {gzipOf(t, long), FASTQ}, {bgzfOf(t, long, 1), FASTQ},
		{[]byte(sameFASTAs[1]), FASTA}, {bgzfOf(t, bamOf(t, unalignedSAM), 1), BAM},
		{nil, Unknown}, {[]byte("ACGT\n"), Unknown},
	} {
		got, replay, err := Sniff(Source{"f", bytes.NewReader(c.file)})
		must(t, err)
		again, err := io.ReadAll(replay.Reader)
		must(t, err)
		if got != c.want || replay.Name != "f" || !bytes.Equal(again, c.file) {
			t.Errorf("%.20q: got format %d and %d of %d bytes", c.file, got, len(again), len(c.file))
		}
	}
	_, _, err := Sniff(Source{"f", iotest.ErrReader(errors.New("no disk"))})
	wantError(t, err, "f: no disk")
}

func TestBatchesAreIndependent(t *testing.T) {
	want := randomReads(9, 3*batchReads, 20, 20)
	r := open(t, Options{Trim5: 1}, fastqOf(want))
	batches := make([]Batch, 3)
	for i := range batches {
		must(t, r.Next(&batches[i]))
	}
	must(t, r.Close())
	for _, i := range []int{2, 0, 1, 0} {
		reads, err := batches[i].Reads()
		must(t, err)
		if len(reads) != batchReads || string(reads[0].Seq) != want[i*batchReads].seq[1:] {
			t.Errorf("batch %d has %d reads, from %q", i, len(reads), reads[0].Seq)
		}
	}
}

func TestNothingIsAllocatedForEachRead(t *testing.T) {
	const count = 50 * batchReads
	header := bamOf(t, unalignedHeader)
	record := bamOf(t, unalignedHeader+unaligned("a", 4, "ACGT IIII RG:Z:g"))[len(header):]
	for _, file := range [][]byte{
		[]byte(strings.Repeat(named("a b"), count)),
		[]byte(strings.Repeat(">a\nac\ngt\n", count)),
		bgzfOf(t, append(header, bytes.Repeat(record, count)...), 1),
	} {
		allocations := testing.AllocsPerRun(1, func() {
			r := open(t, Options{Interleaved: true}, file)
			for batch := new(Batch); r.Next(batch) == nil; {
				_, err := batch.Reads()
				must(t, err)
			}
		})
		if allocations > count/50 {
			t.Errorf("%.10q: %v allocations for %d reads", file, allocations, count)
		}
	}
}

type panicking struct{}

func (panicking) Read([]byte) (int, error) { panic("out of order") }

func TestAFailingSourceIsAnError(t *testing.T) {
	text := fastqOf(randomReads(10, batchReads, 100, 100))
	for _, start := range [][]byte{nil, text, bgzfOf(t, text, 1)} {
		for _, failure := range []io.Reader{panicking{}, iotest.ErrReader(errors.New("out of order"))} {
			_, err := readStreams(Options{}, bytes.NewReader(text), io.MultiReader(bytes.NewReader(start), failure))
			wantError(t, err, "r2.fq", "out of order")
		}
	}
}

// synctest fails these tests if they deadlock or leave a goroutine behind.

func TestOneProducerFeedsTwoPipes(t *testing.T) {
	text := []byte(strings.Repeat(named("a"), 20*batchReads))
	for first := range 2 {
		synctest.Test(t, func(t *testing.T) {
			r1, w1 := io.Pipe()
			r2, w2 := io.Pipe()
			go func() {
				pipes := []*io.PipeWriter{w1, w2}
				for _, w := range []*io.PipeWriter{pipes[first], pipes[1-first]} {
					_, err := w.Write(text)
					w.CloseWithError(err)
				}
			}()
			if reads, err := readStreams(Options{}, r1, r2); len(reads) != 40*batchReads || err != nil {
				t.Errorf("got %d reads and %v", len(reads), err)
			}
		})
	}
}

func TestCloseDoesNotWaitForABlockedSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(blocking)
		defer close(release)
		r, err := NewReader(Options{}, Source{"pipe", io.MultiReader(strings.NewReader(named("a")), release)})
		must(t, err)
		result := make(chan error)
		go func() { result <- r.Next(new(Batch)) }()
		synctest.Wait()
		must(t, r.Close())
		wantError(t, <-result, "closed")
	})
}

// blocking ends when it is closed.
type blocking chan struct{}

func (b blocking) Read([]byte) (int, error) {
	<-b
	return 0, io.EOF
}

func TestReadingAheadIsBoundedAndStopsAtClose(t *testing.T) {
	blocks := bgzfOf(t, []byte(strings.Repeat(named("a"), 10*batchReads)), 0)
	source := bytes.NewReader(bytes.Repeat(blocks, 40))
	synctest.Test(t, func(t *testing.T) {
		r, err := NewReader(Options{Threads: 4}, Source{"r", source})
		must(t, err)
		synctest.Wait()
		if taken := int(source.Size()) - source.Len(); taken > 4<<20 {
			t.Errorf("%d bytes were read ahead", taken)
		}
		must(t, r.Close())
	})
}
