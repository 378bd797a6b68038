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
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/lines"
	"github.com/fmalign/fmalign/seqio"
)

// A genomeFile is a FASTA file of a collection. Its name is empty unless the user gave one.
type genomeFile struct {
	name, path string
	// origin is the line of the list that it came from, if any, as an error starts.
	origin string
}

// pathHeading matches the title of a column of paths.
var pathHeading = regexp.MustCompile(`(?i)^((fasta|file|genome|assembly)[ _]?)*(path|file|fasta|filename|genome|assembly)s?$`)

// fileHeading is a pathHeading that cannot be that of names.
var fileHeading = regexp.MustCompile(`(?i)^((fasta|file|genome|assembly)[ _]?)*(path|file|fasta|filename)s?$`)

// nameHeadings match the title of a column of names, the likeliest first.
var nameHeadings = []*regexp.Regexp{
	regexp.MustCompile(`(?i)^((genome|strain|isolate|sample)[ _]?)?name$`),
	regexp.MustCompile(`(?i)^((genome|strain|isolate|sample)([ _]?id)?|id)$`),
}

// listedGenomes reads lines of a path, with or without a name. A path that is not found as it stands is sought beside the list.
func (p *process) listedGenomes(list string) (files []genomeFile, err error) {
	all, err := p.readLines(list)
	if err != nil {
		return nil, err
	}
	locate := func(path string) string {
		if beside := filepath.Join(filepath.Dir(list), path); !exists(path) && !filepath.IsAbs(path) && exists(beside) {
			return beside
		}
		return path
	}
	isFile := func(cell string) bool {
		info, err := os.Stat(locate(unquoted(cell)))
		return err == nil && !info.IsDir()
	}
	holdsFile := func(cells []string) bool { return slices.ContainsFunc(cells, isFile) }
	var title []string
	for _, line := range all {
		if lines.IsFiller(line.Text) {
			continue
		}
		row := lines.Cells(line.Text, holdsFile)
		cells := slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return cell == "" })
		if len(cells) == 0 {
			continue
		}
		if len(files) == 0 && !holdsFile(cells) && isGenomeTitle(cells) {
			title = row
			continue
		}
		file := genomeFile{origin: fmt.Sprintf("%s: line %d: ", list, line.Number)}
		if name, path, known := titledCells(title, row); known {
			if path == "" {
				return nil, fmt.Errorf("%sits column of paths is empty", file.origin)
			}
			file.name, file.path = unquoted(name), locate(unquoted(path))
			files = append(files, file)
			continue
		}
		if len(cells) > 2 {
			return nil, fmt.Errorf("%sit has %d columns; want PATH, or NAME and PATH, or a title with one name and one path among others",
				file.origin, len(cells))
		}
		if len(cells) == 2 {
			if isFile(cells[0]) && !isFile(cells[1]) && !strings.Contains(cells[1], "/") && stemOf(cells[1]) == cells[1] {
				slices.Reverse(cells)
			}
			file.name = unquoted(cells[0])
		}
		file.path = locate(unquoted(cells[len(cells)-1]))
		files = append(files, file)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s lists no genome", list)
	}
	return files, nil
}

// titledCells picks a genome's name and path from a row of a sheet that has further columns, if the title tells which they are.
func titledCells(title, row []string) (name, path string, known bool) {
	// first returns the only column under the first of some headings that the title has, or -1.
	first := func(skipped int, headings ...*regexp.Regexp) int {
		for _, heading := range headings {
			var found []int
			for i, cell := range title {
				if i != skipped && heading.MatchString(cell) {
					found = append(found, i)
				}
			}
			if len(found) > 1 {
				return -1
			}
			if len(found) == 1 {
				return found[0]
			}
		}
		return -1
	}
	paths := first(-1, fileHeading, pathHeading)
	names := first(paths, nameHeadings...)
	if len(title) <= 2 || paths < 0 || names < 0 {
		return "", "", false
	}
	row = append(row, make([]string, len(title))...) // empty cells at the end may have been left out
	return row[names], row[paths], true
}

// isGenomeTitle wants a heading, and nothing like a path: a genome whose file is missing must not be skipped.
func isGenomeTitle(cells []string) bool {
	return slices.ContainsFunc(cells, pathHeading.MatchString) && !strings.ContainsAny(strings.Join(cells, ""), "./")
}

// unquoted drops the quotes around a path that was pasted from a file manager, with blanks beside them.
func unquoted(field string) string {
	if len(field) > 2 && field[0] == '"' && field[len(field)-1] == '"' {
		return field[1 : len(field)-1]
	}
	return field
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// genomeSources checks that every file is there, and there only once, before the first is read.
func (p *process) genomeSources(files []genomeFile, perRecord bool) (sources []index.GenomeSource, err error) {
	seen := map[string]string{}
	for _, file := range files {
		name := cmp.Or(file.name, stemOf(file.path))
		if file.path != "-" {
			target, err := filepath.EvalSymlinks(file.path)
			if err != nil {
				hint := map[bool]string{true: "; a line is PATH, or NAME and PATH with a tab, comma or semicolon between; start any other with #"}[file.origin != ""]
				return nil, fmt.Errorf("%sgenome %q: %w%s", file.origin, name, cannotRead(file.path, err), hint)
			}
			if earlier, twice := seen[target]; twice {
				return nil, fmt.Errorf("%sgenome %q is listed twice: %s is also genome %q", file.origin, name, file.path, earlier)
			}
			seen[target] = name
			if err := p.protect(file.path); err != nil {
				return nil, err
			}
		}
		if perRecord && file.name != "" {
			return nil, option.Errorf("%s--genome-per-record names each genome after its record, so the list takes no names", file.origin)
		}
		if perRecord {
			name = ""
		}
		sources = append(sources, index.GenomeSource{Name: name, Open: func() (seqio.Source, error) {
			in, err := openInput(file.path)
			if err != nil {
				return seqio.Source{}, cannotRead(file.path, err)
			}
			return in.Source, nil
		}})
	}
	return sources, nil
}
