package input

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/seqio"
)

// IsRegular reports whether path leads to a regular file.
func IsRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Exists reports whether path leads to anything.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

var sequenceSuffixes = regexp.MustCompile(`(?i)(\.(fq|fastq|fa|fasta|fna|fas|bam))?(\.(gz|bgz|zst|bz2|xz))?$`)

// Stem returns the name of a file of sequences without its folder and suffixes.
func Stem(path string) string {
	base := filepath.Base(path)
	return cmp.Or(sequenceSuffixes.ReplaceAllString(base, ""), base)
}

// formatsBySuffix tells files of reads from the logs and indexes that lie beside them.
var formatsBySuffix = map[string]seqio.Format{
	"fq": seqio.FASTQ, "fastq": seqio.FASTQ,
	"fa": seqio.FASTA, "fasta": seqio.FASTA, "fna": seqio.FASTA, "fas": seqio.FASTA,
	"bam": seqio.BAM,
}

// FormatByName returns the format that the suffix of a name stands for.
func FormatByName(name string) seqio.Format {
	return formatsBySuffix[strings.ToLower(sequenceSuffixes.FindStringSubmatch(name)[2])]
}

// IsFolder reports whether path leads to a folder.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// A Listing sorts what a folder holds, in natural order. It has no hidden entries.
type Listing struct{ Reads, Folders, Others []string }

// ListFolder lists a folder, without entering those within it.
func ListFolder(folder string) (l Listing, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case IsFolder(path):
			l.Folders = append(l.Folders, path)
		case FormatByName(path) != seqio.Unknown:
			l.Reads = append(l.Reads, path)
		default:
			l.Others = append(l.Others, path)
		}
	}
	sortNaturally(l.Reads)
	sortNaturally(l.Folders)
	return l, CannotRead(folder, err)
}

var digitRuns = regexp.MustCompile(`\d+`)

// sortNaturally puts run_2 before run_10.
func sortNaturally(names []string) {
	const width = 20
	keys := map[string]string{}
	for _, name := range names {
		keys[name] = digitRuns.ReplaceAllStringFunc(name, func(digits string) string {
			return strings.Repeat("0", max(width-len(digits), 0)) + digits
		})
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
}
