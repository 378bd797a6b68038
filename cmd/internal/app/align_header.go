package app

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

// settleSAMOptions derives what the command line leaves open, and checks the whole.
func (a *alignArgs) settleSAMOptions(p *process) error {
	if len(a.options.Given("--output-format")) == 0 && a.sam.Format == sam.SAM && a.sam.Dialect != sam.Minimap2 {
		suffix := strings.ToLower(filepath.Ext(a.output))
		if suffix == ".cram" {
			return option.Errorf("cannot write %s files: name a .sam or .bam file, "+
				`or pipe the output to "samtools view -C -T REF.fa"`, suffix)
		}
		a.sam.Format = outputFormats[strings.TrimPrefix(suffix, ".")] // SAM for any other
	}
	for _, header := range a.headers {
		lines, err := p.headerLines(header)
		if err != nil {
			return err
		}
		a.sam.HeaderLines = append(a.sam.HeaderLines, lines...)
	}
	if err := a.settleDuplicateOptions(); err != nil {
		return err
	}
	a.reads.CommentTags = a.sam.CopyComment
	a.sam.HitTags = len(a.options.Given("-a", "-k")) > 0
	a.sam.RadiusTag = !a.exhaustive() && a.sam.Dialect != sam.Bowtie2 && a.sam.Dialect != sam.Minimap2
	a.sam.BoundTag = a.sam.RadiusTag
	if len(a.readGroups) > 0 {
		a.sam.ReadGroup, a.sam.LaterReadGroups = a.readGroups[0], a.readGroups[1:]
	}
	a.sam.Threads, a.sam.Version, a.sam.CommandLine = a.index.threads, p.build.Version, p.args
	if err := a.sam.Validate(); err != nil {
		return option.Errorf("%w", err)
	}
	if a.sam.Dialect != sam.Native {
		strict := a.sam
		strict.Dialect = sam.Native
		if err := strict.Validate(); err != nil {
			p.console.Warn(fmt.Sprintf("%v; it is written as given, and strict readers may refuse it", err))
		}
	}
	return nil
}

// carryHeaders adds the lines of the lanes that are BAM, but for read groups that -R replaces.
func (a *alignArgs) carryHeaders(p *process) error {
	check, err := sam.NewHeaderCheck(a.sam)
	if err != nil {
		return err
	}
	for _, l := range a.lanes {
		lines := slices.DeleteFunc(l.headerLines, func(line string) bool { return isReadGroup(line) && a.sam.ReadGroup != "" })
		if err := a.carryHeaderLines(p, check, l.inputs[0].Name, lines); err != nil {
			return err
		}
	}
	return nil
}

func isReadGroup(line string) bool { return strings.HasPrefix(line, "@RG") }

// carryHeaderLines leaves out, with a warning, a line that is not valid; or only the
// faulty fields of a read group, since records refer to it.
func (a *alignArgs) carryHeaderLines(p *process, check *sam.HeaderCheck, file string, lines []string) error {
	add := func(line string) error {
		err := check.Add(line)
		if err == nil {
			a.sam.HeaderLines = append(a.sam.HeaderLines, line)
		}
		return err
	}
	for _, line := range lines {
		err := add(line)
		switch {
		case err == nil:
		case !isReadGroup(line):
			p.console.Warn(fmt.Sprintf("%s: %v; it is left out", file, err))
		case add(withValidFields(line)) == nil:
			p.console.Warn(fmt.Sprintf("%s: %v; that field is left out", file, err))
		default:
			return fmt.Errorf("%s: %w; give the reads a new read group with -R", file, err)
		}
	}
	return nil
}

func withValidFields(group string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(group, "\t"), func(field string) bool {
		alone := sam.Options{HeaderLines: []string{"@RG\tID:x\t" + field}}
		return field != "@RG" && !strings.HasPrefix(field, "ID:") && alone.Validate() != nil
	}), "\t")
}

func (p *process) headerLines(lineOrFile string) ([]string, error) {
	if strings.HasPrefix(lineOrFile, "@") {
		return []string{lineOrFile}, nil
	}
	lines, err := p.readLines(lineOrFile)
	return textsOf(lines), err
}

// groupFields returns one field of each read group that has it.
func (a *alignArgs) groupFields(name string) (values []string) {
	field := regexp.MustCompile(`(?m)^@RG.*\t` + name + `:([^\t\n]+)`)
	for _, line := range slices.Concat(a.readGroups, a.sam.HeaderLines) {
		for _, match := range field.FindAllStringSubmatch(strings.ReplaceAll(line, `\t`, "\t"), -1) {
			values = append(values, match[1])
		}
	}
	return values
}

// carriedGroups returns the read groups that reads may name for themselves.
func (a *alignArgs) carriedGroups() []string {
	if len(a.readGroups) > 0 {
		return nil
	}
	return a.groupFields("ID")
}

// sampleName is --sample, or the SM of the first read group, or the name of
// the reads file without its folder and suffixes.
func (a *alignArgs) sampleName(readsName string) string {
	return cmp.Or(a.sample, cmp.Or(a.groupFields("SM")...), input.Stem(readsName))
}
