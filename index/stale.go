package index

import (
	"crypto/md5"
	"errors"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/seqio"
)

// staleCheckBases is how much of a FASTA is worth reading again to avoid a false alarm.
const staleCheckBases = 64 << 20

// Stale says whether a FASTA file has changed since the opened index was made
// from it. A file that was touched after the index was saved is compared with
// the index's contigs. It is judged by its time if it is too large to compare, or has
// only the first of them. The answer is a hint, and false for a file that is not there.
func (x *Index) Stale(fastaPath string) bool {
	g := x.genome()
	var status unix.Stat_t
	if g.Saved.IsZero() || unix.Stat(fastaPath, &status) != nil || status.Mode&unix.S_IFMT != unix.S_IFREG {
		return false
	}
	// The status time also moves when an older file is put in the FASTA's place.
	if time.Unix(status.Ctim.Unix()).Before(g.Saved) {
		return false
	}
	same, err := equalsFASTA(g.Contigs, fastaPath)
	if errors.Is(err, errUndecided) {
		return time.Unix(status.Mtim.Unix()).After(g.Saved)
	}
	return !same
}

var errUndecided = errors.New("the contents do not tell")

// equalsFASTA says whether a file holds the given contigs. If more follow its last,
// they may have been removed, or have come from another file.
func equalsFASTA(contigs []genome.Contig, path string) (bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	reader, err := seqio.NewReferenceReader(seqio.Source{Name: path, Reader: file}, func(string) {})
	if err != nil {
		return false, err
	}
	defer func() { _ = reader.Close() }() // it only stops reading
	letters, buffer := &io.LimitedReader{R: reader, N: staleCheckBases}, make([]byte, 1<<16)
	for {
		name, err := reader.Next()
		if errors.Is(err, io.EOF) && len(contigs) > 0 {
			return false, errUndecided
		}
		if err != nil {
			return errors.Is(err, io.EOF), nil
		}
		digest := md5.New()
		length, err := io.CopyBuffer(digest, letters, buffer)
		switch {
		case err != nil:
			return false, err
		case length == 0: // an empty contig was left out
		case len(contigs) == 0 || contigs[0].Name != name:
			return false, nil
		case letters.N == 0:
			return false, errUndecided
		case contigs[0].MD5 != [md5.Size]byte(digest.Sum(nil)):
			return false, nil
		default:
			contigs = contigs[1:]
		}
	}
}
