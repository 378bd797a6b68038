package sam

import (
	"bytes"
	"context"
	"strconv"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/sam/internal/markdup"
)

// While duplicates are marked, a record waits in the sorter with a trailer: its read's number, or unmarkable.
const trailerBytes, unmarkable = 8, 1 << 63

func appendTrailer(b []byte, r *record, read int) []byte {
	if r.rank > 0 || r.hit == nil {
		return le.AppendUint64(b, unmarkable)
	}
	return le.AppendUint64(b, uint64(read))
}

// newFinder returns a Finder that takes its share of memory, and the rest of that.
func newFinder(o *Options, memory int64, libraries int) (*markdup.Finder, int64) {
	const endShare, placeShare = 6, 12 // the first is about that of an end in a short read's record
	finder := markdup.New(markdup.Options{
		EndMemory: memory / endShare, PlaceMemory: memory / placeShare, TempDir: o.TempDir, Threads: o.Threads,
		Libraries: libraries, OpticalDistance: o.OpticalDistance,
	})
	return finder, memory - memory/endShare - memory/placeShare
}

// prepareMarking finds a read's group, and adds its ends.
func (e *Encoder) prepareMarking(dst *Chunk, read, mate segment, number int) error {
	if e.readGroupID != "" {
		e.group = e.header.groups[e.readGroupID]
	} else {
		e.group = e.header.groups[string(read.ReadGroup(e.options.CopyComment))]
	}
	for len(dst.libraries) <= int(e.group.library) {
		dst.libraries = append(dst.libraries, Duplication{})
	}
	return e.addEnds(dst, read, mate, number)
}

// drain emits the sorted records, with the duplicates among them marked.
func (w *Writer) drain(ctx context.Context, emit func(record []byte) error) error {
	if w.finder == nil {
		return w.sorter.Drain(ctx, func(_ uint64, record []byte) error { return emit(record) })
	}
	counts, err := w.finder.Decide(ctx, w.reads)
	if err != nil {
		return err
	}
	for library, c := range counts {
		w.libraries[library].Add(Duplication{UnpairedDuplicates: c.Singles, PairDuplicates: c.Pairs, OpticalDuplicates: c.Optical})
	}
	var marked []byte
	return w.sorter.Drain(ctx, func(_ uint64, record []byte) error {
		size := len(record) - trailerBytes
		if read := le.Uint64(record[size:]); read >= unmarkable || !w.finder.IsDuplicate(read) {
			return emit(record[:size])
		}
		w.duplicates++
		marked = appendMarked(marked[:0], record[:size], w.options.Format)
		return emit(marked)
	})
}

func appendMarked(b, record []byte, format Format) []byte {
	if format.binary() {
		b = append(b, record...)
		le.PutUint16(b[bamFlags:], le.Uint16(b[bamFlags:])|uint16(hts.Duplicate))
		return b
	}
	name, rest, _ := bytes.Cut(record, []byte{'\t'})
	digits := bytes.IndexByte(rest, '\t')
	flags, _ := strconv.Atoi(string(rest[:digits])) // the encoder wrote them
	return append(appendInt(append(append(b, name...), '\t'), flags|int(hts.Duplicate)), rest[digits:]...)
}

// Duplicates returns how many reads Finish has marked.
func (w *Writer) Duplicates() int64 { return w.duplicates }
