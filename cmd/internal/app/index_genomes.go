package app

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// A genomeFile is a FASTA file of a collection. Its name is empty unless the user gave one.
type genomeFile struct {
	name, path string
	// origin is the line of the list that it came from, if any, as an error starts.
	origin string
}

// listedGenomes reads lines of PATH or NAME<tab>PATH. A path that is not found as it stands is sought beside the list.
func (p *process) listedGenomes(list string) (files []genomeFile, err error) {
	lines, err := p.readLines(list)
	if err != nil {
		return nil, err
	}
	for _, line := range lines {
		fields := strings.FieldsFunc(line.Text, func(r rune) bool { return r == '\t' })
		for i := range fields {
			fields[i] = unquoted(strings.TrimSpace(fields[i]))
		}
		file := genomeFile{path: fields[len(fields)-1], origin: fmt.Sprintf("%s: line %d: ", list, line.Number)}
		switch {
		case strings.HasPrefix(fields[0], "#"):
			continue
		case len(fields) > 2:
			return nil, fmt.Errorf("%sit has %d columns; want PATH, or NAME<tab>PATH", file.origin, len(fields))
		case len(fields) == 2:
			file.name = fields[0]
		}
		if beside := filepath.Join(filepath.Dir(list), file.path); !exists(file.path) && !filepath.IsAbs(file.path) && exists(beside) {
			file.path = beside
		}
		files = append(files, file)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s lists no genome", list)
	}
	return files, nil
}

// unquoted drops the quotes that a spreadsheet or a file manager puts around a path.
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
				hint := map[bool]string{true: "; a line is PATH, or NAME<tab>PATH, and there is no title"}[file.origin != ""]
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
