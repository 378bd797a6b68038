package mapping

import (
	"io"
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// A Feed deals out the reads of a seqio.Reader with their libraries. It can look ahead, and take reads back.
type Feed struct {
	// Excerpt, unless nil, limits the reads. It is set before any are dealt.
	Excerpt *Excerpt

	reader *seqio.Reader
	ahead  []portion    // parsed, but not yet dealt out
	spare  *seqio.Batch // free for the next readAhead, or nil
	ended  bool
	libraries
}

// NewFeed takes over reader. Each of some read groups is a library of its own; with inComment, a read's comment may name its group.
func NewFeed(reader *seqio.Reader, teacher Teacher, groups []string, inComment bool) *Feed {
	f := &Feed{reader: reader, libraries: libraries{Teacher: teacher, inComment: inComment, whole: new(group)}}
	if len(groups) > 1 {
		f.groups = map[string]*group{}
		for _, id := range groups {
			f.groups[id] = &group{id: id}
		}
	}
	return f
}

// readAhead parses one more batch, or notes the end.
func (f *Feed) readAhead() error {
	batch := orNew(f.spare)
	f.spare = nil
	for f.Excerpt == nil || f.Excerpt.Most > 0 {
		err := f.reader.Next(batch)
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
			break
		}
		if err != nil {
			return err
		}
		reads, err := batch.Reads()
		if f.Excerpt != nil && err == nil {
			reads = f.Excerpt.take(reads)
			if len(reads) == 0 {
				continue
			}
		}
		f.ahead = append(f.ahead, portion{batch: batch, parsed: reads, isParsed: true})
		f.file(reads)
		return err
	}
	f.ended = true
	return nil
}

// A portion is one job's share of the reads.
type portion struct {
	batch    *seqio.Batch
	parsed   []seqio.Read
	isParsed bool // parsed stands in for batch
	// libraries has one for all the reads, or one for each. It is empty until the portion is due.
	libraries []*align.Library
}

func (p *portion) reads() ([]seqio.Read, error) {
	if p.isParsed {
		return p.parsed, nil
	}
	return p.batch.Reads()
}

func (p *portion) libraryOf(read int) *align.Library {
	return p.libraries[min(read, len(p.libraries)-1)]
}

// cut takes about so many reads off the start of a parsed portion, and splits no pair. The batch stays with the rest.
func (p *portion) cut(reads int) portion {
	if reads < len(p.parsed) && p.parsed[reads].Mate == 2 {
		reads++
	}
	head := portion{parsed: p.parsed[:reads], isParsed: true, libraries: p.libraries}
	p.parsed = p.parsed[reads:]
	if len(p.libraries) > 1 {
		head.libraries, p.libraries = p.libraries[:reads], p.libraries[reads:]
	}
	return head
}

// deal fills p with a whole batch, which the worker parses, or if limit is not
// 0 with about that many reads.
func (f *Feed) deal(p *portion, limit int) error {
	if len(f.ahead) == 0 && !f.ended && (limit > 0 || f.Excerpt != nil || f.groups != nil || f.whole.library == nil) {
		if err := f.readAhead(); err != nil {
			return err
		}
	}
	switch {
	case len(f.ahead) > 0:
		err := f.assignLibraries()
		f.dealAhead(p, limit)
		return err
	case f.ended:
		return io.EOF
	}
	*p = portion{batch: orNew(p.batch), libraries: f.whole.alone}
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
	batch := p.batch
	*p = next.cut(limit)
	p.batch = batch
}

// takeBack puts portions that were dealt out before those that were not. From one read of the first on, a group's library is learned anew.
func (f *Feed) takeBack(portions []portion, from int, changed *group) {
	head := portions[0].cut(from)
	f.ahead = slices.Concat(portions, f.ahead)
	changed.former, changed.library = changed.library, nil
	f.refile()
	if len(head.parsed) > 0 {
		f.ahead = slices.Insert(f.ahead, 0, head)
	}
}

func orNew(batch *seqio.Batch) *seqio.Batch {
	if batch == nil {
		return new(seqio.Batch)
	}
	return batch
}
