// Package genomelist reads the list of a collection's genomes, from plain lines or a spreadsheet.
package genomelist

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/internal/lines"
)

// An Entry is a FASTA file of a collection. Its Name is empty unless the user gave one.
type Entry struct {
	Name, Path string
	// Origin is the line of the list that it came from, if any, as an error starts.
	Origin string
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

// Parse reads lines of a path, with or without a name. A path that is not found as it stands is sought beside the list.
func Parse(list string, all []lines.Line) (files []Entry, err error) {
	locate := func(path string) string {
		beside := filepath.Join(filepath.Dir(list), path)
		if !input.Exists(path) && !filepath.IsAbs(path) && input.Exists(beside) {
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
		file := Entry{Origin: fmt.Sprintf("%s: line %d: ", list, line.Number)}
		if name, path, known := titledCells(title, row); known {
			if path == "" {
				return nil, fmt.Errorf("%sits column of paths is empty", file.Origin)
			}
			file.Name, file.Path = unquoted(name), locate(unquoted(path))
			files = append(files, file)
			continue
		}
		if len(cells) > 2 {
			return nil, fmt.Errorf("%sit has %d columns; want PATH, or NAME and PATH, or a title with one name and one path among others",
				file.Origin, len(cells))
		}
		if len(cells) == 2 {
			if isFile(cells[0]) && !isFile(cells[1]) && !strings.Contains(cells[1], "/") && input.Stem(cells[1]) == cells[1] {
				slices.Reverse(cells)
			}
			file.Name = unquoted(cells[0])
		}
		file.Path = locate(unquoted(cells[len(cells)-1]))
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
