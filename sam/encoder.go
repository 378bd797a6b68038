package sam

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam/internal/bgzf"
	"github.com/fmalign/fmalign/seqio"
)

// An Encoder turns reads and their results into records. It is for one
// goroutine; many Encoders may work beside each other and their [Writer].
type Encoder struct {
	options     Options
	contigs     []index.Contig
	header      *userHeader
	readGroupID string
	tagFormat   tagFormat
	carrier     carrier

	record   record
	group    readGroup // of the present read, when duplicates are marked
	reversed []byte    // bases and qualities of a reverse BAM record
	mateOps  hts.Cigar // storage for MC, when matches are split
	path     path      // of the present record, if a tag needs it
	order    []int     // storage for the ranks of a read

	compressor *bgzf.Compressor // only for BAM in input order
	pending    []byte           // BAM records that do not yet fill a block
}

// NewEncoder returns an Encoder for the Chunks of w.
func (w *Writer) NewEncoder() *Encoder {
	e := &Encoder{options: w.options, contigs: w.contigs, header: w.header}
	e.UseReadGroup(0)
	if w.options.Format.binary() {
		e.tagFormat = binaryTags
		if !w.options.Sort {
			e.compressor = w.newCompressor(bgzf.Fast)
		}
	}
	e.carrier = carrier{
		format: e.tagFormat, copyComment: w.options.CopyComment, dropReadGroup: e.readGroupID != "", dialect: w.options.Dialect,
	}
	e.carrier.dropDifferences = w.options.Differences != NoDifferences
	return e
}

// UseReadGroup gives the next records the read group of that number: 0 for ReadGroup, and from 1 for
// LaterReadGroups. A number past the last stands for the last.
func (e *Encoder) UseReadGroup(number int) {
	if ids := e.header.readGroupIDs; len(ids) > 0 {
		e.readGroupID = ids[min(max(number, 0), len(ids)-1)]
	}
}

// Encode replaces what dst held with the records of reads, which have one
// result each. Unless it is to be sorted, BAM is compressed here too.
// The Chunk does not refer to reads or results afterwards.
func (e *Encoder) Encode(dst *Chunk, reads []seqio.Read, results []align.Result) error {
	dst.reset()
	e.pending, dst.reads = e.pending[:0], len(reads)
	if len(reads) != len(results) {
		return fmt.Errorf("%d reads came with %d results", len(reads), len(results))
	}
	inTurn := e.options.Dialect == Bowtie2 && !e.options.Sort
	for i := range reads {
		var err error
		if inTurn {
			err = e.encodeInTurn(dst, reads, results, i)
		} else {
			err = e.encodeRead(dst, reads, results, i, allRanks)
		}
		if err != nil {
			dst.reset()
			return fmt.Errorf("read %q: %w", reads[i].Name, err)
		}
	}
	if len(e.pending) > 0 {
		e.compress(dst, len(e.pending))
	}
	return nil
}

// ranks are some of a read's records, with to excluded.
type ranks struct{ from, to int }

var allRanks = ranks{0, math.MaxInt}

func (e *Encoder) encodeRead(dst *Chunk, reads []seqio.Read, results []align.Result, i int, wanted ranks) error {
	read := segment{&reads[i], &results[i]}
	mate, err := mateOf(reads, results, i)
	if err := cmp.Or(err, read.Err); err != nil {
		return err
	}
	if e.options.NoUnmapped || e.options.Format == PAF && !e.options.UnmappedInPAF {
		if len(read.Alignments) == 0 {
			return nil
		}
		if mate.Read != nil && len(mate.Alignments) == 0 && e.options.Dialect != Bowtie2 && e.options.Dialect != Minimap2 {
			mate = segment{}
		}
	}
	r := &e.record
	r.setRead(read, mate)
	r.carried, r.modified = nil, false
	if len(read.Tags) > 0 || e.options.CopyComment {
		e.carrier.dropAlternatives = slices.ContainsFunc(read.Alignments, func(a align.Alignment) bool { return len(a.Alternatives) > 0 })
		e.carrier.dropConversion = len(read.Alignments) > 0 && read.Alignments[0].Conversion != align.Unconverted
		r.carried, err = e.carrier.gather(read.Read)
		if err != nil {
			return err
		}
		r.modified = e.carrier.hasModifications()
	}
	if e.options.MarkDuplicates {
		if err := e.prepareMarking(dst, read, mate, i); err != nil {
			return err
		}
	}
	if e.options.Dialect == Minimap2 {
		return e.emitByScore(dst, i)
	}
	for rank := wanted.from; rank < min(wanted.to, max(1, len(read.Alignments))); rank++ {
		if err := e.emitRank(dst, rank, i); err != nil {
			return err
		}
	}
	return nil
}

// emitRank writes one record of the present read, which has some number in its batch.
func (e *Encoder) emitRank(dst *Chunk, rank, number int) error {
	r := &e.record
	r.describe(rank, &e.options)
	if err := r.checkLimits(); err != nil {
		return err
	}
	if (e.options.Differences != NoDifferences || e.options.Dialect == Minimap2) && r.hit != nil {
		e.path.trace(r)
	}
	e.emit(dst, r, number)
	return nil
}

// mateOf gives the other read of a pair, or nothing for a single read.
func mateOf(reads []seqio.Read, results []align.Result, i int) (segment, error) {
	switch number := reads[i].Mate; {
	case number == 0:
		return segment{}, nil
	case number == 1 && i+1 < len(reads) && reads[i+1].Mate == 2:
		return segment{&reads[i+1], &results[i+1]}, nil
	case number == 2 && i > 0 && reads[i-1].Mate == 1:
		return segment{&reads[i-1], &results[i-1]}, nil
	}
	return segment{}, errors.New("its mate is not beside it")
}

var (
	errLongName      = fmt.Errorf("its name is longer than %d bytes", maxNameLength)
	errQualityLength = errors.New("its bases and qualities differ in length")
)

// checkLimits refuses what would make a BAM record unreadable.
func (r *record) checkLimits() error {
	switch {
	case len(r.read.Name) > maxNameLength:
		return errLongName
	case len(r.qual) > 0 && len(r.qual) != len(r.seq):
		return errQualityLength
	}
	return nil
}

func (e *Encoder) emit(dst *Chunk, r *record, number int) {
	if e.compressor != nil {
		e.pending = e.appendBAM(e.pending, r)
		if len(e.pending) >= bgzf.BlockSize {
			e.compress(dst, len(e.pending)-len(e.pending)%bgzf.BlockSize)
		}
		return
	}
	page := dst.page()
	before := len(*page)
	switch e.options.Format {
	case SAM:
		*page = e.appendSAM(*page, r)
	case PAF:
		*page = e.appendPAF(*page, r)
	default:
		*page = e.appendBAM(*page, r)
	}
	if e.options.MarkDuplicates {
		*page = appendTrailer(*page, r, number)
		dst.libraries[e.group.library].count(r)
	}
	if e.options.Sort {
		dst.records = append(dst.records, sortable{r.sortKey(), len(*page) - before})
	}
}

// compress moves the first n pending bytes to dst.
func (e *Encoder) compress(dst *Chunk, n int) {
	page := dst.page()
	*page = e.compressor.Append(*page, e.pending[:n])
	e.pending = append(e.pending[:0], e.pending[n:]...)
}
