package app

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// settleSAMOptions derives what the command line leaves open, and checks the whole.
func (a *alignArgs) settleSAMOptions(p *process) error {
	if len(a.options.Given("--output-format")) == 0 {
		switch suffix := strings.ToLower(filepath.Ext(a.output)); suffix {
		case ".bam":
			a.sam.Format = sam.BAM
		case ".ubam":
			a.sam.Format = sam.UncompressedBAM
		case ".paf":
			a.sam.Format = sam.PAF
		case ".cram":
			return option.Errorf("cannot write %s files: name a .sam or .bam file, or use a pipe", suffix)
		}
	}
	for _, header := range a.headers {
		lines, err := p.headerLines(header)
		if err != nil {
			return err
		}
		a.sam.HeaderLines = append(a.sam.HeaderLines, lines...)
	}
	a.sam.HitTags = len(a.options.Given("-a", "-k")) > 0
	a.sam.RadiusTag = len(a.exhaustive()) == 0
	a.sam.BoundTag = a.sam.RadiusTag
	a.sam.Threads, a.sam.Version, a.sam.CommandLine = a.index.threads, p.build.Version, p.args
	if err := a.sam.Validate(); err != nil {
		return option.Errorf("%w", err)
	}
	return nil
}

// carryHeaderLines adds the lines of a BAM file of reads. One that is not valid is
// left out with a warning, unless it is a read group, to which records refer.
func (a *alignArgs) carryHeaderLines(p *process, file string, lines []string) error {
	add := func(lines ...string) error {
		with := a.sam
		with.HeaderLines = slices.Concat(with.HeaderLines, lines)
		err := with.Validate()
		if err == nil {
			a.sam = with
		}
		return err
	}
	if add(lines...) == nil {
		return nil
	}
	for _, line := range lines {
		switch err := add(line); {
		case err == nil:
		case strings.HasPrefix(line, "@RG") && a.sam.ReadGroup == "":
			return fmt.Errorf("%s: %w; give the reads a new read group with -R", file, err)
		default:
			p.console.Warn(fmt.Sprintf("%s: %v; it is left out", file, err))
		}
	}
	return nil
}

func (p *process) headerLines(lineOrFile string) ([]string, error) {
	if strings.HasPrefix(lineOrFile, "@") {
		return []string{lineOrFile}, nil
	}
	lines, err := p.readLines(lineOrFile)
	return textsOf(lines), err
}

// alignOutputs are the files of one run. Those not asked for are nil.
type alignOutputs struct {
	records, bamIndex, stats, genomeSummary *output.File
	genomeHits                              io.Writer
	copies                                  []*mapping.Copy
}

func (a *alignArgs) createOutputs(p *process, reads *input, paired bool) (out *alignOutputs, err error) {
	create := p.createBinary
	if a.sam.Format == sam.SAM || a.sam.Format == sam.PAF {
		create = p.create
	}
	out = new(alignOutputs)
	if out.records, err = create(a.output); err != nil {
		return nil, err
	}
	for _, path := range out.records.Paths() {
		p.outputs.Supersede(bamIndexNames(path)...)
	}
	if a.sam.TempDir != "" {
		if _, err := os.Stat(a.sam.TempDir + "/"); err != nil { // now, not at the first spill
			return nil, fmt.Errorf("--temp-dir: %w", err)
		}
	}
	a.sam.TempDir = cmp.Or(a.sam.TempDir, out.records.Dir())
	if a.stats != "" {
		if out.stats, err = p.create(a.stats); err != nil {
			return nil, err
		}
	}
	if a.genomeSummary != "" {
		if out.genomeSummary, err = p.create(a.genomeSummary); err != nil {
			return nil, err
		}
	}
	if a.genomeHits != "" {
		if out.genomeHits, err = p.create(a.genomeHits); err != nil {
			return nil, err
		}
	}
	for _, options := range []mapping.CopyOptions{{Name: a.unmapped}, {Name: a.mapped, Mapped: true}} {
		if options.Name == "" {
			continue
		}
		format, err := reads.format()
		if err != nil {
			return nil, err
		}
		options.Paired, options.FASTA = paired, format == seqio.FASTA
		c, err := mapping.NewCopy(options, p.createCopy)
		if err != nil {
			return nil, err
		}
		p.outputs.Supersede(c.Optional()...)
		out.copies = append(out.copies, c)
	}
	return out, nil
}

// createCopy adds a file of --un or --al, which can write gzip.
func (p *process) createCopy(name string) (io.Writer, error) {
	if strings.HasSuffix(name, ".gz") {
		return p.outputs.Create(name)
	}
	return p.create(name)
}

// bamIndexNames lists where readers look for the index of the BAM file name.
func bamIndexNames(name string) []string {
	names := []string{name + ".bai", name + ".csi"}
	if stem, found := strings.CutSuffix(name, ".bam"); found {
		names = append(names, stem+".bai", stem+".csi")
	}
	return names
}

func (out *alignOutputs) createBAMIndex(p *process, suffix string) (err error) {
	if suffix != "" && !out.records.InPlace() {
		out.bamIndex, err = p.outputs.Create(out.records.Name() + suffix)
	}
	return err
}

func (out *alignOutputs) commit(p *process, total *stats.Stats) error {
	if out.stats != nil {
		if err := total.WriteJSON(out.stats); err != nil {
			return err
		}
	}
	if out.genomeSummary != nil {
		if err := total.WriteGenomes(out.genomeSummary); err != nil {
			return err
		}
	}
	if err := p.outputs.Commit(); err != nil {
		return err
	}
	p.console.Summary(total.Summary())
	return nil
}

// sampleName is --sample, or the SM of the first read group, or the name of
// the reads file without its folder and suffixes.
func (a *alignArgs) sampleName(readsName string) string {
	if a.sample != "" {
		return a.sample
	}
	sampleField := regexp.MustCompile(`^@RG.*\tSM:([^\t]+)`)
	for _, line := range append([]string{a.sam.ReadGroup}, a.sam.HeaderLines...) {
		if match := sampleField.FindStringSubmatch(strings.ReplaceAll(line, `\t`, "\t")); match != nil {
			return match[1]
		}
	}
	return stemOf(readsName)
}
