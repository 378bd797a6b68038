package recheck

import (
	"os"
	"path/filepath"
	"regexp"

	"github.com/fmalign/fmalign/seqio"
)

var fastaName = regexp.MustCompile(`(?i)\.(fa|fasta|fna|fas|fsa)(\.(gz|bgz|zst|bz2|xz))?$`)

// GoesOnElsewhere says whether the contigs after the first so many seem to have come from
// another file. An index does not record its files, so the next is sought beside the first.
func (c *Check) GoesOnElsewhere(held int) bool {
	if len(c.Members) > 1 && c.Members[0].Contigs == held {
		return true
	}
	folder := filepath.Dir(c.Path)
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed shows none
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); fastaName.MatchString(path) && c.isNamed(held, firstName(path)) {
			return true
		}
	}
	return false
}

// firstName returns that of a FASTA file's first contig, or nothing.
func firstName(path string) (name string) {
	if status, err := os.Stat(path); err != nil || !status.Mode().IsRegular() { // a pipe would block
		return ""
	}
	_ = readFASTA(path, func(reader *seqio.ReferenceReader) (err error) {
		name, err = reader.Next()
		return err
	})
	return name
}
