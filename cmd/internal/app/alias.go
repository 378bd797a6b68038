package app

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/input"
)

// errAnswered ends a run that has failed and said so in its own words.
var errAnswered = errors.New("answered")

// Pipelines find and check an index by the names of these files.
var (
	bwaMarkers     = []string{".amb", ".ann", ".bwt", ".pac", ".sa"}
	bowtie2Markers = []string{".1.bt2", ".2.bt2", ".3.bt2", ".4.bt2", ".rev.1.bt2", ".rev.2.bt2"}
)

// ownArguments returns the arguments as fmalign takes them, under whatever name it was run.
func (p *process) ownArguments() []string {
	switch name := filepath.Base(p.args[0]); name {
	case "bowtie2", "bowtie2-build", "minimap2":
		p.alias = name
		return slices.Concat([]string{name}, p.args[1:])
	case "bwa":
		p.alias = name
	}
	return p.args[1:]
}

// bwaUsage has the lines between which pipelines look for the version.
func (p *process) bwaUsage() string {
	return fmt.Sprintf("\nProgram: fmalign, run as bwa\nVersion: %s\nContact: see fmalign's README\n\n"+
		"Usage:   bwa index|mem [options]\n", p.aliasVersion())
}

func (p *process) aliasVersion() string { return "fmalign-" + p.build.Version }

// createMarkers adds the files that stand in for another aligner's index. It leaves a real one alone.
func (p *process) createMarkers(prefix string, suffixes []string) error {
	for _, suffix := range suffixes {
		if input.Exists(prefix + suffix) {
			continue
		}
		text := fmt.Appendf(nil, "This file only marks the place of an index. fmalign reads the one that ends in %s.\n", indexSuffix)
		if err := p.writeFile(prefix+suffix, text); err != nil {
			return err
		}
	}
	return nil
}
