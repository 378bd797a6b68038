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
	member int
	file   string
	text   text
	layout genome.Layout
}

// contigsAhead is how many contigs of a member may wait to be parsed, while they have fewer than basesAhead in all.
const contigsAhead, basesAhead = 1024, 8 << 20

// loadMembers yields the members' contigs in order. Several members are read at once, but none far ahead.
func loadMembers(ctx context.Context, options Options, members []Member) iter.Seq2[*loadedContig, error] {
	return func(yield func(*loadedContig, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		var loading []*memberLoader
		for next := 0; next < len(members) || len(loading) > 0; loading = loading[1:] {
			for ; next < len(members) && len(loading) < options.Threads; next++ {
				loading = append(loading, startLoading(ctx, options, members[next], next))
			}
			for batch := range loading[0].batches {
				for _, contig := range batch {
					if !yield(contig, nil) {
						return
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

type memberLoader struct {
	batches chan []*loadedContig
	task    *parallel.Task
}

func startLoading(ctx context.Context, options Options, member Member, number int) *memberLoader {
	m := &memberLoader{batches: make(chan []*loadedContig, 1)}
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
	var batch []*loadedContig
	bases := 0
	send := func() error {
		select {
		case m.batches <- batch:
			batch, bases = nil, 0
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	options.Threads, options.Progress = 1, func(string, int64, int64) {}
	l := referenceLoader{Options: options, buffer: make([]byte, 1<<16), digest: md5.New(), seenIn: map[string]string{}}
	l.packer = packer{layout: new(genome.Layout), text: textWriter{flat: true}}
	l.emptyIsFault = member.Name == ""
	l.afterContig = func() error {
		batch, bases = append(batch, &loadedContig{number, source.Name, l.text.flatText(), *l.layout}), bases+l.text.length
		l.packer = (packer{layout: new(genome.Layout), text: textWriter{flat: true}})
		if len(batch) < contigsAhead && bases < basesAhead {
			return nil
		}
		return send()
	}
	if err := l.load(ctx, source); err != nil {
		return err
	}
	return send()
}
