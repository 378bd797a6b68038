package app

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/seqio"
)

// readFilesIn returns the files of reads in a folder. It enters no sub-folder, since those of a sequencer hold different samples.
func (p *process) readFilesIn(folder string) ([]string, error) {
	l, err := input.ListFolder(folder)
	switch {
	case err != nil:
		return nil, err
	case len(l.Reads) == 0 && len(l.Folders) > 0:
		return nil, option.Errorf("%s has no files of reads, but it has folders such as %s, which may be different samples; "+
			"name each that you want with its own -U", folder, l.Folders[0])
	case len(l.Reads) == 0:
		return nil, fmt.Errorf("%s has no files of reads, whose names end in .fastq, .fq, .fasta, .fa or .bam, perhaps compressed", folder)
	}
	for _, name := range l.Reads {
		if input.FormatByName(name) != input.FormatByName(l.Reads[0]) {
			return nil, option.Errorf("%s and %s differ in format, and may hold the same reads; name the files that you want, each with -U",
				l.Reads[0], name)
		}
	}
	note := fmt.Sprintf("%s is a folder with %s of reads", folder, counted(int64(len(l.Reads)), "file"))
	if passed := slices.Concat(l.Folders, l.Others); len(passed) > 0 {
		note += fmt.Sprintf("; it has %s that will not be read, such as %s", counted(int64(len(passed)), "other item"), passed[0])
	}
	p.console.Notef("%s", note)
	return l.Reads, nil
}

// addLaterHeaders adds the header lines of a folder's other BAM files.
// Each of those tells of the same programs, so the first @PG of an ID counts.
func (l *lane) addLaterHeaders() error {
	seen := map[string]bool{}
	for _, line := range l.headerLines {
		seen[identityOf(line)] = true
	}
	for _, in := range l.later {
		if input.FormatByName(in.Name) != seqio.BAM || in.IsStream() {
			continue
		}
		lines, err := in.HeaderLines()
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

var programID = regexp.MustCompile(`^@PG.*?\tID:([^\t]*)`)

func identityOf(headerLine string) string {
	if match := programID.FindStringSubmatch(headerLine); match != nil {
		return match[1]
	}
	return headerLine
}
