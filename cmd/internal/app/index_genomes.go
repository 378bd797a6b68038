package app

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/fmalign/fmalign/cmd/internal/genomelist"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// genomeSources checks that every file is there, and there only once, before the first is read.
func (p *process) genomeSources(files []genomelist.Entry, perRecord bool) (sources []index.GenomeSource, err error) {
	seen := map[string]string{}
	for _, file := range files {
		name := cmp.Or(file.Name, input.Stem(file.Path))
		if file.Path != "-" {
			target, err := filepath.EvalSymlinks(file.Path)
			if err != nil {
				hint := ""
				if file.Origin != "" {
					hint = "; a line is PATH, or NAME and PATH with a tab, comma or semicolon between; start any other with #"
				}
				return nil, fmt.Errorf("%sgenome %q: %w%s", file.Origin, name, input.CannotRead(file.Path, err), hint)
			}
			if earlier, twice := seen[target]; twice {
				return nil, fmt.Errorf("%sgenome %q is listed twice: %s is also genome %q", file.Origin, name, file.Path, earlier)
			}
			seen[target] = name
			if err := p.protect(file.Path); err != nil {
				return nil, err
			}
		}
		if perRecord && file.Name != "" {
			return nil, option.Errorf("%s--genome-per-record names each genome after its record, so the list takes no names", file.Origin)
		}
		if perRecord {
			name = ""
		}
		sources = append(sources, index.GenomeSource{Name: name, Open: func() (seqio.Source, error) {
			in, err := input.Open(file.Path)
			if err != nil {
				return seqio.Source{}, input.CannotRead(file.Path, err)
			}
			return in.Source, nil
		}})
	}
	return sources, nil
}
