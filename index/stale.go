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
// the index's first contigs; one too large to compare is judged by its time.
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
	same, err := startsWithFASTA(g.Contigs, fastaPath)
	if errors.Is(err, errTooLarge) {
		return time.Unix(status.Mtim.Unix()).After(g.Saved)
	}
	return !same
}

var errTooLarge = errors.New("too large to compare")

// startsWithFASTA says whether the file's contigs are the first of the given
// ones. More may follow, since an index can be made from several files.
func startsWithFASTA(contigs []genome.Contig, path string) (bool, error) {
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
			return false, errTooLarge
		case contigs[0].MD5 != [md5.Size]byte(digest.Sum(nil)):
			return false, nil
		default:
			contigs = contigs[1:]
		}
	}
}
