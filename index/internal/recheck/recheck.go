// Package recheck compares an index with the FASTA file that it was made from:
// in full, or at its ends (ends.go). The file may be the first of several (siblings.go).
package recheck

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

const (
	// pieceBases is how much one goroutine compares at a time, and spotBases how much of each end is checked.
	pieceBases, spotBases = 1 << 18, 1 << 16
	// mostThreads compare faster than the file can be parsed.
	mostThreads = 8
)

// ErrNoFASTA says that the file is empty, or of another format.
var ErrNoFASTA = errors.New("not a FASTA file")

// A Check is an index and a file.
type Check struct {
	*genome.Genome
	// Extract appends the letters of a stretch of a contig.
	Extract func(dst []byte, contig, start, end int) ([]byte, error)
	Path    string
	Threads int
}

// Whole returns how many of the index's leading contigs the file holds, or else its first difference or fault.
func (c *Check) Whole(ctx context.Context) (held int, err error) { return c.leading(ctx, math.MaxInt) }

// readFASTA hands use a reader of a file.
func readFASTA(path string, use func(*seqio.ReferenceReader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // nothing was written
	reader, err := seqio.NewReferenceReader(seqio.Source{Name: path, Reader: file}, nil)
	if err != nil {
		return ErrNoFASTA
	}
	defer func() { _ = reader.Close() }() // it only stops reading
	return use(reader)
}

// leading is Whole for about so many bases.
func (c *Check) leading(ctx context.Context, bases int) (held int, err error) {
	// Decoding a compact index takes far longer than a digest.
	w := walk{Check: c, left: bases, byDigest: c.Compact() && bases > spotBases, pieces: make([]piece, min(c.Threads, mostThreads)+1)}
	err = readFASTA(c.Path, func(reader *seqio.ReferenceReader) error {
		for w.left > 0 {
			name, err := reader.Next()
			if err == nil {
				err = w.contig(ctx, reader, name)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return w.held, cmp.Or(w.finish(), err) // what is still being compared lies earlier in the file
}

// A walk reads the file, and leaves the comparing to goroutines.
type walk struct {
	*Check
	held, left int
	byDigest   bool
	// pieces are used in turn, so that their verdicts come in the order of the file.
	pieces []piece
	turn   int
}

type piece struct {
	letters, indexed []byte
	comparing        errgroup.Group
}

func (w *walk) contig(ctx context.Context, letters io.Reader, name string) error {
	digest, length := md5.New(), 0
	for w.left > 0 {
		p := &w.pieces[w.turn]
		if err := cmp.Or(p.comparing.Wait(), ctx.Err()); err != nil {
			return err
		}
		if p.letters == nil {
			p.letters = make([]byte, min(w.left, pieceBases))
		}
		n, err := letters.Read(p.letters)
		switch {
		case errors.Is(err, io.EOF) && length == 0: // an empty contig was left out
			return nil
		case errors.Is(err, io.EOF):
			return w.endContig(name, length, [md5.Size]byte(digest.Sum(nil)))
		case err != nil:
			return err
		case w.held == len(w.Contigs):
			return fmt.Errorf("contig %q is not in the index", name)
		case !w.isNamed(w.held, name):
			return fmt.Errorf("it has contig %q where the index has %q", name, w.Contigs[w.held].Name)
		case w.byDigest:
			digest.Write(p.letters[:n])
		default:
			w.compare(p, n, length)
		}
		length += n
		w.left -= n
	}
	return nil
}

func (w *walk) endContig(name string, length int, digest [md5.Size]byte) error {
	switch contig := &w.Contigs[w.held]; {
	case length != contig.Length:
		return fmt.Errorf("contig %q has %d bases, and %d in the index", name, length, contig.Length)
	case w.byDigest && digest != contig.MD5:
		return fmt.Errorf("contig %q has other bases", name)
	}
	w.held++
	return nil
}

// compare starts on a piece that holds so many letters of the current contig, from start on.
func (w *walk) compare(p *piece, count, start int) {
	number, contig := w.held, &w.Contigs[w.held]
	end := min(start+count, contig.Length)
	if start >= end {
		return
	}
	work := func() (err error) {
		p.indexed, err = w.Extract(p.indexed[:0], number, start, end)
		if at := firstDifference(p.indexed, p.letters); at >= 0 {
			return fmt.Errorf("contig %q differs at base %d", contig.Name, start+at+1)
		}
		return err
	}
	p.comparing.Go(func() error { return parallel.Guard(work) })
	w.turn = (w.turn + 1) % len(w.pieces)
}

// finish waits for all pieces, and returns the verdict of the earliest that has one.
func (w *walk) finish() (err error) {
	for i := range w.pieces {
		err = cmp.Or(err, w.pieces[(w.turn+i)%len(w.pieces)].comparing.Wait())
	}
	return err
}

// isNamed says whether a contig came from a record of some name. A collection may have put its genome's before it.
func (c *Check) isNamed(contig int, name string) bool {
	own := c.Contigs[contig].Name
	return own == name || len(c.Members) > 0 && strings.HasSuffix(own, "#"+name)
}

// firstDifference returns where some letters do not start with those of the index, or -1.
func firstDifference(indexed, letters []byte) int {
	if bytes.HasPrefix(letters, indexed) {
		return -1
	}
	for i, letter := range indexed {
		if letter != letters[i] && plain(letter) != plain(letters[i]) {
			return i
		}
	}
	return -1
}

// plain undoes the spellings that the index's text does not keep.
func plain(letter byte) byte {
	switch letter {
	case 'U':
		return 'T'
	case '-', '*', '.', 'X':
		return 'N'
	}
	return letter
}
