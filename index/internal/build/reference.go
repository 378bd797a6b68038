package build

import (
	"context"
	"crypto/md5"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io"
	"regexp"
	"sync"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A referenceLoader reads FASTA files into a text and a layout, and checks their contigs.
type referenceLoader struct {
	Options
	packer
	// budget is nil if afterContig is set, which takes each contig away. afterLetters then hears that it has grown.
	budget       *budget
	afterLetters func(contig string) error
	afterContig  func() error
	// emptyIsFault refuses an empty record, where each is a genome.
	emptyIsFault bool
	buffer       []byte
	otherBuffer  []byte
	digest       hash.Hash
	digesting    sync.WaitGroup
	seenIn       map[string]string // the file of each contig's name
	bases        int
	nameBytes    int
	// Contigs that earn a warning, counted so that a million of them give one.
	empty, forbidden tally
}

type tally struct {
	count int
	first string
}

func (t *tally) add(name string) {
	t.count++
	if t.count == 1 {
		t.first = name
	}
}

func (t *tally) warn(warn func(string), file, problem string) {
	switch {
	case t.count == 1:
		warn(fmt.Sprintf("%s: contig %q: %s", file, t.first, problem))
	case t.count > 1:
		warn(fmt.Sprintf("%s: contig %q and %d more: %s", file, t.first, t.count-1, problem))
	}
	*t = tally{}
}

func readReference(ctx context.Context, options Options, budget *budget, sources []seqio.Source,
	layout *genome.Layout, arena *mem.Arena,
) (text, error) {
	l := referenceLoader{
		Options: options, packer: packer{layout: layout}, budget: budget,
		buffer: make([]byte, 1<<20), otherBuffer: make([]byte, 1<<20), digest: md5.New(), seenIn: map[string]string{},
	}
	defer l.text.free()
	for _, source := range sources {
		if err := l.load(ctx, source); err != nil {
			return text{}, err
		}
	}
	if rows := l.rows(); !budget.fits(rows) {
		return text{}, budget.refusal(rows)
	}
	layout.Prepare()
	l.digest.Reset()
	for i := range layout.Contigs {
		l.digest.Write(layout.Contigs[i].MD5[:])
	}
	return l.text.finish(binary.LittleEndian.Uint64(l.digest.Sum(nil)), options.Converted, arena), nil
}

// rows returns those of an index of the text so far.
func (l *referenceLoader) rows() int {
	if l.Converted {
		return 2 * paddedLength(l.text.length)
	}
	return paddedLength(l.text.length)
}

func (l *referenceLoader) load(ctx context.Context, source seqio.Source) error {
	reader, err := seqio.NewReferenceReader(source, l.Warn)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // it only stops reading
	before := l.bases
	for record := 1; ; record++ {
		name, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if err := l.loadContig(ctx, reader, contigPlace{source.Name, record, name}); err != nil {
			return err
		}
	}
	if l.bases == before {
		return fmt.Errorf("%s: the reference has no bases", source.Name)
	}
	l.empty.warn(l.Warn, source.Name, "empty, and left out")
	l.forbidden.warn(l.Warn, source.Name, "SAM forbids this name; it is kept, but other tools may refuse it")
	return nil
}

// A contigPlace names a contig in an error.
type contigPlace struct {
	file   string
	record int
	name   string
}

func (p contigPlace) fault(format string, values ...any) error {
	return fmt.Errorf("%s: record %d (%s): %s", p.file, p.record, p.name, fmt.Sprintf(format, values...))
}

var samName = regexp.MustCompile(`^[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$`)

func (l *referenceLoader) loadContig(ctx context.Context, letters io.Reader, place contigPlace) error {
	if file, seen := l.seenIn[place.name]; seen {
		return place.fault("duplicate name: an earlier contig in %s has it too", file)
	}
	l.seenIn[place.name] = place.file
	l.nameBytes += len(place.name)
	contig := genome.Contig{Name: place.name, Alt: l.Alts[place.name]}
	l.digest.Reset()
	for {
		n, err := letters.Read(l.buffer)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		contig.Length, l.bases = contig.Length+n, l.bases+n
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case contig.Length > l.Limits.ContigBases:
			return place.fault("the contig is longer than the limit of %d bases", l.Limits.ContigBases)
		case l.bases > l.Limits.ReferenceBases:
			return place.fault("the reference is longer than the limit of %d bases", l.Limits.ReferenceBases)
		}
		l.take(l.buffer[:n])
		if l.afterLetters != nil {
			if err := l.afterLetters(place.name); err != nil {
				return err
			}
		}
		if err != nil {
			break
		}
	}
	if contig.Length == 0 && l.emptyIsFault {
		return place.fault("the genome has no bases")
	}
	if contig.Length == 0 {
		l.empty.add(place.name)
		return nil
	}
	if !samName.MatchString(place.name) {
		l.forbidden.add(place.name)
	}
	l.digesting.Wait()
	l.digest.Sum(contig.MD5[:0])
	l.endContig(contig)
	if l.afterContig != nil {
		return l.afterContig()
	}
	l.checkBudget()
	return nil
}

// take digests and packs letters. With threads to spare, the digest runs on
// while the next letters are read into the other buffer.
func (l *referenceLoader) take(letters []byte) {
	l.digesting.Wait()
	switch {
	case l.text.discard:
	case l.Threads > 1 && len(letters) > 1<<16:
		l.digesting.Go(func() { l.digest.Write(letters) })
		l.buffer, l.otherBuffer = l.otherBuffer, l.buffer
	default:
		l.digest.Write(letters)
	}
	l.pack(letters)
	if (l.bases-len(letters))>>20 != l.bases>>20 && l.budget != nil {
		l.Progress("reading", int64(l.bases), 0)
		l.checkBudget()
	}
}

// checkBudget drops the text once it is known not to fit. Reading goes on, to
// learn how much memory would do.
func (l *referenceLoader) checkBudget() {
	l.budget.layoutBytes = 2*l.nameBytes + recordBytes*(len(l.layout.Contigs)+len(l.layout.Segments)+len(l.layout.Runs))
	if !l.text.discard && !l.budget.fits(l.rows()) {
		l.text.discard = true
		l.text.free()
	}
}
