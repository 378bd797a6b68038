package build

import (
	"strings"

	"github.com/fmalign/fmalign/internal/genome"
)

// qualifyNames puts each genome's name before those of its contigs, unless they are all different as they are.
func qualifyNames(contigs []genome.Contig, members []genome.Member) {
	seen := make(map[string]bool, len(contigs))
	for _, contig := range contigs {
		seen[contig.Name] = true
	}
	if len(seen) == len(contigs) {
		return
	}
	clear(seen)
	for _, m := range members {
		prefix := prefixOf(m)
		for i := range contigs[:m.Contigs] {
			for contigs[i].Name = prefix + contigs[i].Name; seen[contigs[i].Name]; {
				contigs[i].Name += "_"
			}
			seen[contigs[i].Name] = true
		}
		contigs = contigs[m.Contigs:]
	}
}

// prefixOf has only the letters that SAM allows in a contig's name.
func prefixOf(m genome.Member) string {
	return strings.Map(func(r rune) rune {
		if !samName.MatchString(string(r)) {
			return '_'
		}
		return r
	}, m.Name) + "#"
}

// OwnNames undoes qualifyNames, and returns nil if that cannot have changed the names. An index does not record
// whether it did, so names that came in just as it would have made them are taken for its work.
func OwnNames(contigs []genome.Contig, members []genome.Member) (names []string) {
	seen := map[string]bool{}
	// holder has the last genome with each own name, counting from 1.
	holder := map[string]int{}
	for number, m := range members {
		prefix := prefixOf(m)
		for _, contig := range contigs[:m.Contigs] {
			own, qualified := strings.CutPrefix(contig.Name, prefix)
			if !qualified || own == "" {
				return nil
			}
			// An underscore was added only to a name that was taken, and no genome has a name twice.
			for name := own; len(name) > 1 && strings.HasSuffix(name, "_") && seen[prefix+name[:len(name)-1]]; {
				name = name[:len(name)-1]
				if holder[name] != number+1 {
					own = name
				}
			}
			seen[contig.Name] = true
			holder[own] = number + 1
			names = append(names, own)
		}
		contigs = contigs[m.Contigs:]
	}
	if len(holder) == len(names) {
		return nil
	}
	return names
}
