package app

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/index"
)

const altSuffix = ".alt"

// readAlts returns the names in a file of ALT contigs or, without one, in the first that lies beside some
// stems. As bwa has it, a name starts each line but those of a SAM header.
func (p *process) readAlts(file string, stems ...string) (names []string, err error) {
	if i := slices.IndexFunc(stems, func(stem string) bool { return stem != "" && isRegular(stem+altSuffix) }); file == "" && i >= 0 {
		file = stems[i] + altSuffix
	}
	if file == "" {
		return nil, nil
	}
	all, err := p.readLines(file)
	for _, line := range all {
		if name := strings.Fields(line.Text)[0]; name[0] != '@' {
			names = append(names, name)
		}
	}
	return names, err
}

func countAlts(x *index.Index) (count int) {
	for _, contig := range x.Contigs() {
		if contig.Alt {
			count++
		}
	}
	return count
}

// warnOfAlts says when names of ALT contigs were given that cannot be meant for this reference.
func (p *process) warnOfAlts(x *index.Index, names []string) {
	if len(names) > 0 && countAlts(x) == 0 {
		p.console.Warn(fmt.Sprintf("the reference has none of the ALT contigs that are listed, such as %q", names[0]))
	}
}
