package app

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam"
)

const altSuffix = ".alt"

// An altList is the contents of an .alt file.
type altList struct {
	file  string
	names []string
}

// altFileBeside returns the .alt file of a prefix, if it has one. Of two, it takes the one that bwa would.
func altFileBeside(prefix string) string {
	prefixes := []string{prefix, prefix + wideSuffix}
	if input.IsRegular(prefix + wideSuffix + ".bwt") {
		slices.Reverse(prefixes)
	}
	for _, one := range prefixes {
		if prefix != "" && input.IsRegular(one+altSuffix) {
			return one + altSuffix
		}
	}
	return ""
}

// readAlts reads a file of ALT contigs, if one is named. As bwa has it, a name starts each line but those of a SAM header.
func (p *process) readAlts(file string) (altList, error) {
	list := altList{file: file}
	if file == "" {
		return list, nil
	}
	all, err := p.readLines(file)
	for _, line := range all {
		if name := strings.Fields(line.Text)[0]; name[0] != '@' {
			list.names = append(list.names, name)
		}
	}
	return list, err
}

// setAlts makes the listed contigs the ALT ones. Other names only get a warning, since bwa's own list has decoys that many references lack.
func (p *process) setAlts(x *index.Index, list altList) {
	switch unknown := x.SetAlts(list.names); {
	case len(unknown) == 1:
		p.console.Warn(fmt.Sprintf("%s: %q is no contig of the reference, and is ignored", list.file, unknown[0]))
	case len(unknown) > 1:
		p.console.Warn(fmt.Sprintf("%s: %q and %d more are no contigs of the reference, and are ignored",
			list.file, unknown[0], len(unknown)-1))
	}
}

// settleAlts gives a run the ALT contigs of the file beside its index, or else those that the index holds, or
// else those that their names show.
func (a *alignArgs) settleAlts(p *process, x *index.Index, ref reference) error {
	file := altFileBeside(ref.fastaPath)
	if ref.fasta != nil {
		file = altFileBeside(ref.fasta.Name)
	}
	switch {
	case len(x.Genomes()) > 0:
	case a.aligner.IgnoreAlts:
		x.SetAlts(nil)
	case a.altFile != "", file != "" && ref.fasta == nil: // an index that was built for this run has those of the file beside it
		list, err := p.readAlts(cmp.Or(a.altFile, file))
		if err != nil {
			return err
		}
		p.setAlts(x, list)
	case file == "" && a.sam.Dialect == sam.Native && countAlts(x) == 0:
		if names := namedAsAlts(x.Contigs()); len(names) > 0 {
			x.SetAlts(names)
			p.console.Notef("there is no .alt file, so ALT contigs are told by name: %s, such as %s; --no-alt ignores them",
				counted(int64(len(names)), "contig"), names[0])
		}
	}
	return nil
}

// namedAsAlts returns the contigs that are named as GRCh38's ALT contigs are. A panel of nothing but alleles has none.
func namedAsAlts(contigs []index.Contig) (names []string) {
	for _, contig := range contigs {
		if strings.HasSuffix(contig.Name, "_alt") || strings.HasPrefix(contig.Name, "HLA-") {
			names = append(names, contig.Name)
		}
	}
	if len(names) == len(contigs) {
		return nil
	}
	return names
}

func countAlts(x *index.Index) (count int) {
	for _, contig := range x.Contigs() {
		if contig.Alt {
			count++
		}
	}
	return count
}
