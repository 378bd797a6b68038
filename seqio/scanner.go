package seqio

import (
	"errors"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	// maxChunkInput ends a chunk of long records early.
	maxChunkInput = 1 << 20
	// minChunkRecords leaves a chunk some records of its own beside those it looks ahead to.
	minChunkRecords = 4
)

// fileInfo is what is known of a reads file once it is open.
type fileInfo struct {
	origin
	format        Format
	headerLines   []string
	hasReferences bool // a BAM with @SQ lines, whose tags may describe alignments
	sorted        bool // a BAM that says that it is sorted by coordinate
}

// A scanner finds the records of one file, or of a series, on a goroutine of its own. It is the
// serial part of reading, and leaves to a Batch whatever can wait.
type scanner struct {
	*input
	options      Options
	chunkRecords int
	mayHoldPairs bool
	out          chan<- *chunk
	stop         <-chan struct{}

	number  int64 // records seen in this file
	count   int   // records kept
	aligned bool
}

// run sends an empty chunk to tell that the first file is open, and then the records of
// each file in turn. The last chunk has an error.
func (s *scanner) run(sources []Source) {
	for i, source := range sources {
		if !s.scanFile(source, i == 0, i == len(sources)-1) {
			return
		}
	}
}

// scanFile says whether the next file is due.
func (s *scanner) scanFile(source Source, isFirst, isLast bool) (goOn bool) {
	var err error
	defer func() {
		if err != nil {
			s.send(&chunk{err: fmt.Errorf("%s: %w", source.Name, err)})
		}
	}()
	defer parallel.Catch(&err)

	s.number = 0
	file, openErr := s.open(source)
	if s.input != nil {
		defer s.stream.Close()
	}
	if (isFirst || openErr != nil) && !s.send(&chunk{file: file, err: openErr}) || openErr != nil {
		return false
	}
	for c := newChunk(file); c != nil; {
		first := s.count == 0
		s.scanChunk(c)
		if first && s.options.FindPairs && s.mayHoldPairs && c.looksInterleaved() {
			s.options.Interleaved, c.interleaved = true, true
		}
		next := s.handOver(c)
		goOn = !isLast && errors.Is(c.err, io.EOF)
		if goOn {
			c.err = nil
		}
		if (!goOn || len(c.records) > 0) && !s.send(c) { // an empty chunk would end the reads
			return false
		}
		c = next
	}
	return goOn
}

func (s *scanner) send(c *chunk) bool {
	select {
	case s.out <- c:
		return true
	case <-s.stop:
		return false
	}
}

func (s *scanner) open(source Source) (*fileInfo, error) {
	var err error
	s.input, err = openInput(source, s.options.Threads)
	if err != nil {
		return nil, err
	}
	if s.foreign != "" {
		return nil, fmt.Errorf("%s: not FASTQ, FASTA or BAM: %s", source.Name, s.foreign)
	}
	file := &fileInfo{origin: s.origin, format: s.format}
	if s.format == BAM {
		if err := s.readBAMHeader(file); err != nil {
			return nil, fmt.Errorf("%s: BAM header: %w", source.Name, err)
		}
	}
	return file, nil
}

// scanChunk adds records to c. Where it stops depends on the file's content
// alone, and is the same in both of two mate files unless their records are long.
func (s *scanner) scanChunk(c *chunk) {
	limit := s.pos + s.dropped + maxChunkInput
	room := s.chunkRecords - s.count%s.chunkRecords
	for len(c.records) < minChunkRecords || room > 0 && s.pos+s.dropped < limit {
		c.records = append(c.records, record{})
		last := len(c.records) - 1
		err := s.scanRecord(&c.records[last])
		c.records[last].number = s.number
		if err != nil {
			c.data, c.err = s.data, err
			if !errors.Is(err, io.EOF) {
				c.err = c.fault(last, err)
			}
			c.records = c.records[:last]
			break
		}
		s.count++
		room--
	}
	c.data, c.aligned = s.data[:s.kept], s.aligned
}

// scanRecord returns io.EOF only between records. On any other error, the
// record's header is set if it was reached.
func (s *scanner) scanRecord(r *record) error {
	s.number++
	switch s.format {
	case FASTQ:
		if s.scanPlainFASTQ(r) {
			return nil
		}
		return s.scanFASTQ(r)
	case FASTA:
		return s.scanFASTA(r)
	case BAM:
		return s.scanBAM(r)
	default:
		return io.EOF
	}
}

// handOver leaves the window's buffer to c, and goes on in that of the chunk
// that it returns, which is nil after the last.
func (s *scanner) handOver(c *chunk) *chunk {
	if c.err != nil {
		return nil
	}
	end := len(c.records)
	if s.mayHoldPairs && (s.options.Interleaved || s.format == BAM) {
		end = c.lastPairBoundary(&s.options)
	}
	c.ahead = len(c.records) - end
	next := c.copyTail(end)
	kept := len(next.data)
	s.data = append(next.data, s.unread()...) //nolint:gocritic // the window takes over the buffer
	s.kept, s.pos = kept, kept
	return next
}
