package mapping

import (
	"io"
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// maxLeadingSingles ends the search for pairs in an input that is mostly single
// reads, all of which wait in memory meanwhile. maxLeadingBases does so for long ones.
const maxLeadingSingles, maxLeadingBases = 8 * align.LearningPairs, 16 << 20

// leastCounted bases stand for what a very short read takes in memory.
const leastCounted = 50

// A Feed deals out the reads of a seqio.Reader, and can look ahead.
type Feed struct {
	reader *seqio.Reader
	ahead  []portion    // parsed, but not yet dealt out
	spare  *seqio.Batch // free for the next readAhead, or nil
	ended  bool
	groups *grouper // nil unless read groups have models of their own
}

// NewFeed takes over reader.
func NewFeed(reader *seqio.Reader) *Feed { return &Feed{reader: reader} }

// HeaderLines are those that an unaligned BAM brings along.
func (f *Feed) HeaderLines() []string { return f.reader.HeaderLines() }

// LeadingPairs returns the pairs that the insert model is learned from. Which
// they are depends only on the order of the reads, not on batches. Call it
// before any read is dealt out. None is used up, and they are valid until then.
func (f *Feed) LeadingPairs() ([]seqio.Read, error) {
	return f.pairsFrom(0, func(*seqio.Read) bool { return true })
}

// pairsFrom returns the next pairs whose first mates are wanted, from one read of the first portion on.
func (f *Feed) pairsFrom(first int, wanted func(*seqio.Read) bool) (mates []seqio.Read, err error) {
	singles, bases := 0, 0
	for next := 0; ; next, first = next+1, 0 {
		if next == len(f.ahead) {
			if err := f.readAhead(); err != nil || f.ended {
				return mates, err
			}
		}
		reads := f.ahead[next].parsed
		for i := first; i < len(reads); i++ {
			read := &reads[i]
			bases += max(len(read.Seq), leastCounted)
			if read.Mate == 0 {
				singles++
			} else if read.Mate == 2 && wanted(&reads[i-1]) {
				mates = append(mates, reads[i-1], *read)
			}
			if len(mates) == 2*align.LearningPairs || singles == maxLeadingSingles || bases > maxLeadingBases {
				return mates, nil
			}
		}
	}
}

// readAhead parses one more batch, or notes the end.
func (f *Feed) readAhead() error {
	if f.ended {
		return nil
	}
	batch := orNew(f.spare)
	f.spare = nil
	err := f.reader.Next(batch)
	if err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
		f.ended = true
		return nil
	}
	if err != nil {
		return err
	}
	reads, err := batch.Reads()
	f.ahead = append(f.ahead, portion{batch: batch, parsed: reads, isParsed: true})
	return err
}

// A portion is one job's share of the reads.
type portion struct {
	batch    *seqio.Batch
	parsed   []seqio.Read
	isParsed bool // parsed stands in for batch
	// models has the insert model of each parsed read, or is nil if they all have the lane's.
	models []*align.InsertModel
}

func (p *portion) reads() ([]seqio.Read, error) {
	if p.isParsed {
		return p.parsed, nil
	}
	return p.batch.Reads()
}

// deal fills p with a whole batch, which the worker parses, or if limit is not
// 0 with about that many reads.
func (f *Feed) deal(p *portion, limit int) error {
	if len(f.ahead) == 0 && !f.ended && (limit > 0 || f.groups != nil) {
		if err := f.readAhead(); err != nil {
			return err
		}
	}
	switch {
	case len(f.ahead) > 0:
		err := f.assignModels()
		f.dealAhead(p, limit)
		return err
	case f.ended:
		return io.EOF
	}
	*p = portion{batch: orNew(p.batch)}
	return f.reader.Next(p.batch)
}

// dealAhead gives a batch itself to the portion that takes its last reads.
// Jobs end in order, so when that one is dealt to again, the batch is free.
func (f *Feed) dealAhead(p *portion, limit int) {
	next := &f.ahead[0]
	if limit == 0 || limit+1 >= len(next.parsed) {
		f.spare, *p = p.batch, *next
		f.ahead = slices.Delete(f.ahead, 0, 1)
		return
	}
	if next.parsed[limit].Mate == 2 {
		limit++
	}
	p.parsed, p.isParsed, next.parsed = next.parsed[:limit], true, next.parsed[limit:]
	p.models = nil
	if next.models != nil {
		p.models, next.models = next.models[:limit], next.models[limit:]
	}
}

func orNew(batch *seqio.Batch) *seqio.Batch {
	if batch == nil {
		return new(seqio.Batch)
	}
	return batch
}
