package index

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fmalign/fmalign/index/internal/recheck"
	"github.com/fmalign/fmalign/internal/parallel"
)

// smallBases is the most that is always compared in full, which takes some milliseconds.
const smallBases = 16 << 20

// ErrStale is wrapped by the error of [Index.CheckFASTA] for a file that differs from the index.
var ErrStale = errors.New("has other contents than its index")

// CheckOptions adjust [Index.CheckFASTA].
type CheckOptions struct {
	// Threads is how many goroutines compare; 0 means one for each core.
	Threads int
	// Quick ignores the times, so that a large file is read in full only if its end differs.
	Quick bool
	// Touched, if set, is called when the times had a large file read in full, and it was the same.
	Touched func()
}

// CheckFASTA compares the index with the FASTA file that it was made from, and names the first contig that differs.
// Case, line width and compression make no difference, and a file that is missing, empty or no FASTA passes.
//
// A reference of over 16 Mbp is compared in full if the file was touched after the opened index was saved, and otherwise at both ends.
// A file with only the first contigs may be one of several. It differs if it is newer than the index, and no FASTA in its folder has the next contig.
func (x *Index) CheckFASTA(ctx context.Context, path string, options CheckOptions) error {
	g := x.genome()
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil || status.Mode&unix.S_IFMT != unix.S_IFREG {
		return nil //nolint:nilerr // an index needs no FASTA
	}
	// The status time also moves when an older file is put in the FASTA's place.
	touched := !options.Quick && !time.Unix(status.Ctim.Unix()).Before(g.Saved)
	large := x.Info().Bases > smallBases
	check := recheck.Check{Genome: g, Extract: x.Extract, Path: path, Threads: parallel.Threads(options.Threads)}
	if large && !touched && check.EndsAgree(ctx) {
		return nil
	}
	held, err := check.Whole(ctx)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, recheck.ErrNoFASTA), errors.Is(err, os.ErrPermission):
		return nil
	case err == nil && held < len(g.Contigs) && time.Unix(status.Mtim.Unix()).After(g.Saved) && !check.GoesOnElsewhere(held):
		err = fmt.Errorf("it ends before contig %q", g.Contigs[held].Name)
	}
	if err != nil {
		return fmt.Errorf("%s %w: %w", path, ErrStale, err)
	}
	if large && touched && options.Touched != nil {
		options.Touched()
	}
	return nil
}

// Stale says whether [Index.CheckFASTA] finds a difference.
func (x *Index) Stale(fastaPath string) bool {
	return errors.Is(x.CheckFASTA(context.Background(), fastaPath, CheckOptions{}), ErrStale)
}
