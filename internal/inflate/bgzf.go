package inflate

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/fmalign/fmalign/internal/gunzip"
	"github.com/fmalign/fmalign/internal/parallel"
)

const (
	fixedHeaderSize = 12 // a gzip header up to and including XLEN
	footerSize      = 8
	maxBlockContent = 1 << 16
	blocksPerJob    = 4
	// maxJobs inflate faster than one goroutine can take their output.
	maxJobs = 32
)

var (
	errNoEndMarker = errors.New("the BGZF end-of-file block is missing, so the file is truncated")
	errBlockSize   = errors.New("a BGZF block is not of the size that it states")
	errStopped     = errors.New("reading was stopped")
)

// blockSize returns the size of the BGZF block that in is at, or 0 if it is at none.
func blockSize(in *bufio.Reader) int {
	const extraFlag = 4
	header, err := in.Peek(fixedHeaderSize)
	if err != nil || !bytes.HasPrefix(header, gzipMagic) || header[3]&extraFlag == 0 {
		return 0
	}
	header, err = in.Peek(fixedHeaderSize + int(binary.LittleEndian.Uint16(header[10:])))
	if err != nil {
		return 0
	}
	for extra := header[fixedHeaderSize:]; len(extra) >= 6; {
		length := int(binary.LittleEndian.Uint16(extra[2:]))
		if string(extra[:2]) == "BC" && length == 2 {
			return max(int(binary.LittleEndian.Uint16(extra[4:]))+1, len(header)+footerSize)
		}
		extra = extra[min(4+length, len(extra)):]
	}
	return 0
}

// A job is a few consecutive blocks on their way through inflation.
type job struct {
	blocks   [blocksPerJob][]byte
	count    int
	content  []byte
	err      error // what follows content; io.EOF at the end of the run
	done     chan struct{}
	block    bytes.Reader
	buffered bufio.Reader
	decoder  gunzip.Reader
}

// inflate keeps the content of the blocks that precede a bad one, so that an
// error's place does not depend on how blocks are grouped.
func (j *job) inflate() {
	defer parallel.Catch(&j.err)
	j.content = j.content[:0]
	for _, block := range j.blocks[:j.count] {
		if err := j.inflateBlock(block); err != nil {
			j.err = err
			return
		}
	}
}

func (j *job) inflateBlock(block []byte) error {
	j.block.Reset(block)
	j.buffered.Reset(&j.block)
	if err := j.decoder.Reset(&j.buffered); err != nil {
		return err
	}
	// The spare byte lets the decoder reach the checksum of a full block.
	content := slices.Grow(j.content, maxBlockContent+1)
	for limit := len(content) + maxBlockContent + 1; len(content) < limit; {
		n, err := j.decoder.Read(content[len(content):limit])
		content = content[:len(content)+n]
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF):
			return err
		case j.block.Len()+j.buffered.Buffered() > 0:
			return errBlockSize
		default:
			j.content = content
			return nil
		}
	}
	return errBlockSize
}

// A blockRun reads consecutive BGZF blocks, the last of which must be empty.
type blockRun struct {
	in          *bufio.Reader
	lastIsEmpty bool
	// ordered and free are nil when blocks are inflated during Read.
	ordered, free chan *job
	stop          <-chan struct{}
	current       *job
	unread        []byte
}

func newBlockRun(in *bufio.Reader, threads int, stop <-chan struct{}) *blockRun {
	r := &blockRun{in: in, stop: stop, current: &job{}}
	if threads > 0 {
		jobs := min(threads, maxJobs) + 1
		r.ordered, r.free = make(chan *job, jobs), make(chan *job, jobs)
		for range jobs - 1 {
			r.free <- &job{}
		}
		go r.feed()
	}
	return r
}

func (r *blockRun) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.current.err != nil {
			return 0, r.current.err
		}
		r.current = r.nextJob()
		r.unread = r.current.content
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *blockRun) nextJob() *job {
	if r.ordered == nil {
		r.load(r.current, 1)
		r.current.inflate()
		return r.current
	}
	r.free <- r.current
	select {
	case j := <-r.ordered:
		<-j.done
		return j
	case <-r.stop:
		return &job{err: errStopped}
	}
}

// feed gives each job a goroutine of its own, so none is left idle while the source blocks.
func (r *blockRun) feed() {
	for more := true; more; {
		select {
		case j := <-r.free:
			r.load(j, blocksPerJob)
			more = j.err == nil
			j.done = make(chan struct{})
			go func() {
				defer close(j.done)
				j.inflate()
			}()
			r.ordered <- j
		case <-r.stop:
			return
		}
	}
}

// load fills j with the next blocks.
func (r *blockRun) load(j *job, blocks int) {
	defer parallel.Catch(&j.err)
	for j.count = 0; j.count < blocks; j.count++ {
		j.blocks[j.count], j.err = r.readBlock(j.blocks[j.count])
		if j.err != nil {
			return
		}
	}
}

func (r *blockRun) readBlock(buffer []byte) ([]byte, error) {
	size := blockSize(r.in)
	if size == 0 {
		if _, err := r.in.Peek(fixedHeaderSize); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if !r.lastIsEmpty {
			return nil, errNoEndMarker
		}
		return nil, io.EOF
	}
	block := slices.Grow(buffer[:0], size)[:size]
	if _, err := io.ReadFull(r.in, block); err != nil { // never io.EOF, since the header is there
		return nil, err
	}
	r.lastIsEmpty = binary.LittleEndian.Uint32(block[size-4:]) == 0
	return block, nil
}
