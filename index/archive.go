package index

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/index/internal/archive"
	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// Pack writes an archive: the least from which [Unpack] restores the index byte
// for byte. With 0 threads it uses all cores.
func (x *Index) Pack(ctx context.Context, w io.Writer, threads int) error {
	if err := x.genome().RefuseRunLength("be packed, since its file is compressed already"); err != nil {
		return err
	}
	return archive.Pack(ctx, w, x.genome(), parallel.Threads(threads))
}

// Unpack restores an index from its archive, in memory. With 0 threads it uses all cores.
func Unpack(ctx context.Context, source seqio.Source, threads int) (*Index, error) {
	g, err := archive.Unpack(ctx, source.Reader, parallel.Threads(threads))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	return wrap(g), nil
}

// Verify goes beyond the checksums that [Open] tests: it derives every other
// part of the index from the BWT again, and compares. That takes as much memory
// again as the index, or ten times as much for an r-index. With 0 threads it uses all cores.
func (x *Index) Verify(ctx context.Context, threads int) error {
	if g := x.genome(); g.RunLength != nil {
		if err := g.VerifyRunLength(ctx, parallel.Threads(threads)); err != nil {
			return cmp.Or(context.Cause(ctx), store.Damaged("index", err))
		}
		return nil
	}
	return archive.Verify(ctx, x.genome(), parallel.Threads(threads))
}
