package sam

import (
	"bytes"
	"cmp"
	"context"
	"strconv"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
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

// unclipped returns the places at which a hit would start and end without its clips. Their lowest bit is left for a strand.
func unclipped(hit *align.Alignment) (start, end uint64) {
	const longestClip = 1 << 28
	head, _, tail := splitClips(hit.Cigar)
	place := func(position int) uint64 { return uint64(hit.Contig)<<33 | uint64(position+longestClip)<<1 }
	return place(hit.Start - head), place(hit.End - 1 + tail)
}

// fivePrime returns the place of a read's first base, with its strand.
func fivePrime(hit *align.Alignment) uint64 {
	start, end := unclipped(hit)
	if hit.Flags&hts.Reverse != 0 {
		return end | 1
	}
	return start
}

// appendEnds appends what tells a read, which has some number in its batch, from those of other fragments.
func (e *Encoder) appendEnds(ends []markdup.End, read, mate segment, number int) []markdup.End {
	if len(read.Alignments) == 0 || read.FailedQC {
		return ends
	}
	hit := &read.Alignments[0]
	end := markdup.End{Place: fivePrime(hit), Read: uint64(number), Score: uint32(mateScore(read)), Library: e.libraryOf(read)}
	if mate.Read == nil || len(mate.Alignments) == 0 {
		return append(ends, end)
	}
	other := &mate.Alignments[0]
	end.Role, end.OtherPlace = markdup.Mate, fivePrime(other)
	if end.Place > end.OtherPlace || end.Place == end.OtherPlace && read.Mate == 2 || mate.FailedQC {
		return append(ends, end)
	}
	end.Read, end.Score = end.Read-uint64(read.Mate-1), end.Score+uint32(mateScore(mate))
	if (hit.Flags^other.Flags)&hts.Reverse != 0 {
		end.Role = markdup.Facing
		return append(ends, end)
	}
	// samtools knows a pair on one strand by its outermost bases.
	pair := end
	pair.Place, _ = unclipped(hit)
	_, pair.OtherPlace = unclipped(other)
	pair.Role = markdup.SecondLeads
	if read.Mate == 1 == (hit.Flags&hts.Reverse == 0) {
		pair.Role = markdup.FirstLeads
	}
	return append(ends, end, pair)
}

func (e *Encoder) libraryOf(read segment) uint32 {
	switch {
	case len(e.header.libraries) == 0:
		return 0
	case e.readGroupID != "":
		return e.header.libraries[e.readGroupID]
	}
	return e.header.libraries[string(read.ReadGroup(e.options.CopyComment))]
}

// drain emits the sorted records, with the duplicates among them marked.
func (w *Writer) drain(ctx context.Context, emit func(record []byte) error) error {
	if w.finder == nil {
		return w.sorter.Drain(ctx, func(_ uint64, record []byte) error { return emit(record) })
	}
	if err := cmp.Or(w.finder.Decide(ctx, w.reads), w.endSorter.Close()); err != nil {
		return err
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
