package app

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/seqio"
)

// formatsBySuffix tells files of reads from the logs and indexes that lie beside them.
var formatsBySuffix = map[string]seqio.Format{
	"fq": seqio.FASTQ, "fastq": seqio.FASTQ, "fa": seqio.FASTA, "fasta": seqio.FASTA, "fna": seqio.FASTA, "fas": seqio.FASTA, "bam": seqio.BAM,
}

func formatByName(name string) seqio.Format {
	return formatsBySuffix[strings.ToLower(sequenceSuffixes.FindStringSubmatch(name)[2])]
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// A listing sorts what a folder holds, in natural order. It has no hidden entries.
type listing struct{ reads, folders, others []string }

func listFolder(folder string) (l listing, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case isFolder(path):
			l.folders = append(l.folders, path)
		case formatByName(path) != seqio.Unknown:
			l.reads = append(l.reads, path)
		default:
			l.others = append(l.others, path)
		}
	}
	sortNaturally(l.reads)
	sortNaturally(l.folders)
	return l, cannotRead(folder, err)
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

// readFilesIn returns the files of reads in a folder. It enters no sub-folder, since those of a sequencer hold different samples.
func (p *process) readFilesIn(folder string) ([]string, error) {
	l, err := listFolder(folder)
	switch {
	case err != nil:
		return nil, err
	case len(l.reads) == 0 && len(l.folders) > 0:
		return nil, option.Errorf("%s has no files of reads, but it has folders such as %s, which may be different samples; "+
			"name each that you want with its own -U", folder, l.folders[0])
	case len(l.reads) == 0:
		return nil, fmt.Errorf("%s has no files of reads, whose names end in .fastq, .fq, .fasta, .fa or .bam, perhaps compressed", folder)
	}
	for _, name := range l.reads {
		if formatByName(name) != formatByName(l.reads[0]) {
			return nil, option.Errorf("%s and %s differ in format, and may hold the same reads; name the files that you want, each with -U",
				l.reads[0], name)
		}
	}
	note := fmt.Sprintf("%s is a folder with %s of reads", folder, counted(int64(len(l.reads)), "file"))
	if passed := slices.Concat(l.folders, l.others); len(passed) > 0 {
		note += fmt.Sprintf("; it has %s that will not be read, such as %s", counted(int64(len(passed)), "other item"), passed[0])
	}
	p.console.Notef("%s", note)
	return l.reads, nil
}

// addLaterHeaders adds the header lines of a folder's other BAM files. Each of those tells of the same programs, so the first @PG of an ID counts.
func (l *lane) addLaterHeaders() error {
	seen := map[string]bool{}
	for _, line := range l.headerLines {
		seen[identityOf(line)] = true
	}
	for _, in := range l.later {
		if formatByName(in.Name) != seqio.BAM || in.regular == nil {
			continue
		}
		lines, err := headerLinesOf(in)
		if err != nil {
			return err
		}
		for _, line := range lines {
			if !seen[identityOf(line)] {
				seen[identityOf(line)] = true
				l.headerLines = append(l.headerLines, line)
			}
		}
	}
	return nil
}

// headerLinesOf reads a regular file on its own, as the lane's reader may have come to it too.
func headerLinesOf(in *input) ([]string, error) {
	file := &regularFile{name: in.Name, info: in.info}
	defer file.close()
	reader, err := seqio.NewReader(seqio.Options{}, seqio.Source{Name: in.Name, Reader: file})
	if err != nil {
		return nil, err
	}
	return reader.HeaderLines(), reader.Close()
}

var programID = regexp.MustCompile(`^@PG.*?\tID:([^\t]*)`)

func identityOf(headerLine string) string {
	if match := programID.FindStringSubmatch(headerLine); match != nil {
		return match[1]
	}
	return headerLine
}
