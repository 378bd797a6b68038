package build

import (
	"context"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// A Member is one genome of a collection or, without a name, a file with a genome in each record.
type Member struct {
	Name string
	// Open is called when the build comes to it. A Reader that is an io.Closer is closed.
	Open func() (seqio.Source, error)
}

// A loadedContig is a contig with a text and a layout of its own.
type loadedContig struct {
	member     int
	file, name string
	// bytes is what loading it has taken.
	bytes  int
	text   text
	layout genome.Layout
	// resume is set if it is too large to be read ahead, and has no text yet. Its loader waits until this is closed.
	resume chan struct{}
}

// contigsAhead is how many contigs of a member may wait to be parsed, while they have fewer than basesAhead in all.
const contigsAhead, basesAhead = 1024, 8 << 20

// askBytes is how far a large contig grows before its loader asks again.
const askBytes = 1 << 20

// loadMembers yields the members' contigs in order. Several members are read at once, but none far ahead.
// A large contig is also yielded unfinished as it grows, after all before it, so that it can be refused in time.
func loadMembers(ctx context.Context, b *budget, members []Member) iter.Seq2[*loadedContig, error] {
	return func(yield func(*loadedContig, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		var loading []*memberLoader
		for next := 0; next < len(members) || len(loading) > 0; loading = loading[1:] {
			for ; next < len(members) && len(loading) < b.loaders(); next++ {
				loading = append(loading, startLoading(ctx, b.Options, members[next], next, b.batchBytes()))
			}
			for batch := range loading[0].batches {
				for _, contig := range batch {
					if !yield(contig, nil) {
						return
					}
					if contig.resume != nil {
						close(contig.resume)
					}
				}
			}
			if err := loading[0].task.Wait(); err != nil {
				yield(nil, err)
				return
			}
		}
	}
}

// A memberLoader reads one member, and passes its contigs on in batches.
type memberLoader struct {
	batches chan []*loadedContig
	task    *parallel.Task
	// batch is being filled. It has so many bases and bytes, and may have mostBytes.
	batch                   []*loadedContig
	bases, bytes, mostBytes int
	// granted is the size at which the contig in hand was last let through.
	granted int
}

func startLoading(ctx context.Context, options Options, member Member, number, batchBytes int) *memberLoader {
	m := &memberLoader{batches: make(chan []*loadedContig, 1), mostBytes: batchBytes}
	m.task = parallel.Start(func() error {
		defer close(m.batches)
		err := m.load(ctx, options, member, number)
		if err != nil && member.Name != "" && ctx.Err() == nil {
			err = fmt.Errorf("genome %q: %w", member.Name, err)
		}
		return err
	})
	return m
}

func (m *memberLoader) load(ctx context.Context, options Options, member Member, number int) (err error) {
	source, err := member.Open()
	if err != nil {
		return err
	}
	if closer, ok := source.Reader.(io.Closer); ok {
		defer func() { err = errors.Join(err, closer.Close()) }()
	}
	options.Threads, options.Progress = 1, func(string, int64, int64) {}
	l := referenceLoader{Options: options, buffer: make([]byte, 1<<16), digest: md5.New(), seenIn: map[string]string{}}
	l.packer = packer{layout: new(genome.Layout), text: textWriter{flat: true}}
	l.emptyIsFault = member.Name == ""
	l.afterLetters = func(name string) error {
		return m.makeRoom(ctx, loadedContig{member: number, file: source.Name, name: name, bytes: l.heldBytes() + len(name)})
	}
	l.afterContig = func() error {
		name := l.layout.Contigs[0].Name
		contig := &loadedContig{member: number, file: source.Name, name: name, bytes: l.heldBytes() + len(name), text: l.text.flatText(), layout: *l.layout}
		l.packer = packer{layout: new(genome.Layout), text: textWriter{flat: true}}
		return m.add(ctx, contig)
	}
	if err := l.load(ctx, source); err != nil {
		return err
	}
	return m.send(ctx)
}

// makeRoom keeps the batch and a growing contig within their bytes, or else waits until the contig is let through.
func (m *memberLoader) makeRoom(ctx context.Context, growing loadedContig) error {
	if m.bytes+growing.bytes <= m.mostBytes || m.granted > 0 && growing.bytes < m.granted+askBytes {
		return nil
	}
	if growing.bytes <= m.mostBytes {
		return m.send(ctx)
	}
	request := growing
	request.resume = make(chan struct{})
	m.granted = request.bytes
	m.batch = append(m.batch, &request)
	if err := m.send(ctx); err != nil {
		return err
	}
	select {
	case <-request.resume:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (m *memberLoader) add(ctx context.Context, contig *loadedContig) error {
	m.batch = append(m.batch, contig)
	m.bases += contig.text.length
	m.bytes += contig.bytes
	m.granted = 0
	if len(m.batch) < contigsAhead && m.bases < basesAhead && m.bytes < m.mostBytes {
		return nil
	}
	return m.send(ctx)
}

func (m *memberLoader) send(ctx context.Context) error {
	select {
	case m.batches <- m.batch:
		m.batch, m.bases, m.bytes = nil, 0, 0
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
