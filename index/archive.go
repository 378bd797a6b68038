package index

import (
	"context"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/index/internal/archive"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// Pack writes an archive: the least from which [Unpack] restores the index byte
// for byte. With 0 threads it uses all cores.
func (x *Index) Pack(ctx context.Context, w io.Writer, threads int) error {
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
// again as the index. With 0 threads it uses all cores.
func (x *Index) Verify(ctx context.Context, threads int) error {
	return archive.Verify(ctx, x.genome(), parallel.Threads(threads))
}
