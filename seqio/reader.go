package seqio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

const (
	batchReads = 2048
	// queuedChunks is how far a scanner runs ahead of Next.
	queuedChunks = 4
	// When one program feeds two pipes, it may be stuck on a full one while Next
	// waits for the other. After a wait of stallTime, Next holds up to
	// maxHeldChunks of the full one.
	stallTime     = 200 * time.Millisecond
	maxHeldChunks = 128
)

// Options say how a [Reader] pairs and prepares reads. The zero value suits most files.
type Options struct {
	// Interleaved pairs neighbours of one file whose names are those of mates.
	// A read without its mate is then single, in BAM too unless that is sorted by coordinate.
	Interleaved bool
	// FindPairs turns Interleaved on if most of the first reads of one file are neighbours with the names of mates.
	FindPairs bool
	// MaybeSingle, beside Interleaved, says that a file without any pair is no cause for a warning.
	MaybeSingle bool
	// IgnoreNames pairs by order alone, and gives both mates the name of the first.
	IgnoreNames bool
	// KeepSuffix leaves a final /1 or /2 on the name of a single read.
	KeepSuffix bool
	// Phred64 says that FASTQ qualities have the old offset of 64, and Phred33 that they have the usual one.
	// With neither, they are taken for Phred+64 if the first ones leave no doubt.
	Phred33, Phred64 bool
	// Solexa, beside Phred64, says that the qualities are log odds, which go down to -5. It is found out together with Phred64.
	Solexa bool
	// Trim5 and Trim3 are the numbers of bases to cut from each read's start and end.
	Trim5, Trim3 int
	// TrimTo, unless 0, then cuts longer reads to so many bases: at their ends, or with TrimToAtStart at their starts.
	TrimTo        int
	TrimToAtStart bool
	// DropTags leaves out the tags of BAM.
	DropTags bool
	// KeepOriginal fills [Read.Original].
	KeepOriginal bool
	// WholeNames makes a read's name its whole header, up to any tab. Only a pair loses a final /1 and /2.
	WholeNames bool
	// CommentTags says that the tags in comments will be used, so that a read with base modifications there cannot be trimmed.
	CommentTags bool
	// Threads bounds the goroutines that inflate each BGZF file. It is at least 1.
	Threads int
	// Warn, unless nil, receives each warning. It must be safe to call from any goroutine.
	Warn func(message string)
}

// A Reader hands out the reads of one file, or of two mate files, in batches.
type Reader struct {
	options     Options
	files       []*queue
	headerLines []string
	// guessed says that the encoding of the qualities was not given.
	guessed, inspected bool
	started            bool
	ended              bool
	sawAligned         bool
	// sawPair is kept up only for an interleaved file.
	sawPair bool
	// open ends with Close, which calls stop.
	open context.Context
	stop context.CancelFunc
}

// A queue holds the chunks of one file on their way from its scanner to Next.
type queue struct {
	incoming chan *chunk
	held     []*chunk
	file     *fileInfo
}

// NewReader starts to read FASTQ, FASTA or BAM from reads and from at most one
// source of their mates. It waits until it knows the format of each.
func NewReader(options Options, reads Source, mates ...Source) (*Reader, error) {
	switch {
	case len(mates) == 0:
		return newReader(options, []Source{reads})
	case len(mates) > 1:
		return nil, errors.New("reads can have only one file of mates")
	case options.Interleaved:
		return nil, errors.New("interleaved reads cannot also have a file of mates")
	}
	return newReader(options, []Source{reads}, mates)
}

// NewSeriesReader reads several files of one format as if they were one, and touches each only when its turn comes.
// No pair spans two files. [Reader.HeaderLines] are those of the first.
func NewSeriesReader(options Options, first Source, later ...Source) (*Reader, error) {
	return newReader(options, append([]Source{first}, later...))
}

// newReader takes the series of files that hold the reads, and perhaps that of their mates.
func newReader(options Options, sides ...[]Source) (*Reader, error) {
	switch {
	case options.Phred33 && options.Phred64:
		return nil, errors.New("the qualities cannot be both Phred+33 and Phred+64")
	case options.Trim5 < 0 || options.Trim3 < 0 || options.TrimTo < 0:
		return nil, errors.New("the number of bases to trim cannot be negative")
	}
	options.Threads, options.Warn = max(options.Threads, 1), orSilent(options.Warn)
	options.FindPairs = options.FindPairs && !options.Interleaved
	options.KeepOriginal = options.KeepOriginal || options.WholeNames
	r := &Reader{options: options}
	r.open, r.stop = context.WithCancel(context.Background())
	for _, sources := range sides {
		q := &queue{incoming: make(chan *chunk, queuedChunks)}
		r.files = append(r.files, q)
		s := &scanner{
			options: options, chunkRecords: batchReads / len(sides), mayHoldPairs: len(sides) == 1,
			out: q.incoming, stop: r.open.Done(),
		}
		go s.run(sources)
	}
	for i := range r.files {
		opened := r.take(i)
		if opened.err != nil {
			return nil, errors.Join(opened.err, r.Close())
		}
		r.addHeaderLines(opened.file.headerLines)
		r.files[i].file = opened.file
	}
	return r, nil
}

func (r *Reader) addHeaderLines(lines []string) {
	earlier := slices.Sorted(slices.Values(r.headerLines))
	for _, line := range lines {
		if _, found := slices.BinarySearch(earlier, line); !found {
			r.headerLines = append(r.headerLines, line)
		}
	}
}

// HeaderLines returns the @RG, @PG and @CO lines of BAM input, without line ends.
func (r *Reader) HeaderLines() []string { return slices.Clone(r.headerLines) }

// Next puts the next reads, about two thousand, in b, or returns [io.EOF]. It does
// little work, and calls to it must not overlap.
//
// Every fault in the input comes from [Batch.Reads], not from Next, and nothing is
// read past one that the scanner meets. So a caller that heeds the batches' errors
// in order reports the first fault, whatever the timing of its goroutines.
func (r *Reader) Next(b *Batch) error {
	r.inspect()
	b.reset(&r.options)
	if r.open.Err() != nil {
		return errClosed
	}
	if r.ended {
		return io.EOF
	}
	var end error
	if len(r.files) == 1 {
		b.first = r.take(0)
		end = b.first.err
	} else {
		b.first, b.second, end = r.takeMates()
	}
	if r.open.Err() != nil {
		b.reset(&r.options)
		return errClosed
	}
	r.ended = end != nil
	if !errors.Is(end, io.EOF) {
		b.err = end
	}
	if err := r.check(b); err != nil {
		b.err, b.decoded, r.ended = err, true, true
	}
	r.started = true
	if len(b.first.records) > 0 {
		return nil
	}
	err := b.err
	b.reset(&r.options)
	b.err = err
	if err == nil {
		return io.EOF
	}
	return nil
}

// takeMates returns chunks with equal numbers of records. When these are none,
// end says how the input ends.
func (r *Reader) takeMates() (first, second *chunk, end error) {
	first, second = r.take(0), r.take(1)
	n := min(len(first.records), len(second.records))
	if n == 0 {
		end = matesEnd(first, second)
	}
	for i, c := range [...]*chunk{first, second} {
		if n > 0 && (len(c.records) > n || c.err != nil) {
			r.files[i].held = slices.Insert(r.files[i].held, 0, c.copyTail(n))
		}
		c.records = c.records[:n]
	}
	return first, second, end
}

// matesEnd judges two chunks of which at least one is empty, and so is its file's last.
func matesEnd(first, second *chunk) error {
	for _, c := range [...]*chunk{first, second} {
		if len(c.records) == 0 && !errors.Is(c.err, io.EOF) {
			return c.err
		}
	}
	short, long := first, second
	if len(first.records) > 0 {
		short, long = second, first
	}
	if len(long.records) == 0 {
		return io.EOF
	}
	return fmt.Errorf("%s has no mate: %s ends before it, so the mate files differ in length", long.place(0), short.file.name)
}

// take returns the next chunk of file i.
func (r *Reader) take(i int) *chunk {
	q := r.files[i]
	if len(q.held) > 0 {
		c := q.held[0]
		q.held = slices.Delete(q.held, 0, 1)
		return c
	}
	var stalled <-chan time.Time
	if len(r.files) == 2 && len(q.incoming) == 0 {
		stalled = time.After(stallTime)
	}
	other, relieving := r.files[len(r.files)-1-i], false
	for {
		var relief <-chan *chunk
		if relieving && len(other.held) < maxHeldChunks {
			relief = other.incoming
		}
		select {
		case c := <-q.incoming:
			return c
		case <-stalled:
			relieving = true
		case c := <-relief:
			other.held = append(other.held, c)
		case <-r.open.Done():
			return &chunk{err: errClosed}
		}
	}
}

// Close stops the Reader's goroutines, and makes a waiting Next return an error. It
// may be called from any goroutine. It leaves the sources open and does not wait: a
// goroutine that is blocked on a source ends when that source returns or is closed.
// Batches that were already filled stay valid.
func (r *Reader) Close() error {
	r.stop()
	return nil
}
