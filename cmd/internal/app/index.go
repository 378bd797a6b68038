package app

import (
	"bufio"
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/genomelist"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/index"
)

type indexArgs struct {
	output string
	build  index.BuildOptions

	collection, runs, perRecord, wide bool
	list, alts, prefix                string
	// markers are the suffixes of files that pipelines look for beside another aligner's index.
	markers []string
}

func indexCommand() *command {
	a := new(indexArgs)
	return &command{
		name:     "index",
		summary:  "index a reference, once, for all later runs",
		operands: "REF.fa [MORE.fa ...]",
		description: `Reads FASTA, plain or compressed, and writes the index as one file, REF.fa.fmi.
Several FASTA files are joined into one reference.

For many genomes of one species, give --collection and one file for each genome.
Shared sequence is stored once, so each further genome adds only its differences.
With --runs in its place, the index can count and find sequences in those
genomes, but cannot align reads.`,
		examples: []string{
			"fmalign index ref.fa",
			"fmalign index --compact --memory 4G -o human.fmi human.fa.gz decoys.fa",
			"fmalign index --collection -o strains.fmi assemblies/*.fa.gz",
			"fmalign index --runs -o pangenome.fmi --genomes list.txt",
		},
		options: option.List{
			option.Text("-o, --output FILE", &a.output, "write the index to FILE (default: REF.fa.fmi)"),
			option.Size("--memory SIZE", &a.build.Memory, "peak memory for the build, as in 4G (default: to suit the machine)"),
			option.Parsed("--sa-rate N", &a.build.SARate, parseSARate,
				"keep one suffix-array entry in N, a power of two up to 128 (default: 32)"),
			option.Switch("--compact", &a.build.Compact, "make a smaller index, which gives the same results more slowly"),
			option.Text("--alt FILE", &a.alts, "store this list of ALT contigs, in bwa's format (default: REF.fa.alt or REF.fa.64.alt)"),
			option.Switch("--bisulfite", &a.build.Bisulfite, "index for bisulfite and EM-seq reads"),
			option.Text("-p, --prefix PREFIX", &a.prefix, "write PREFIX.fmi, as bwa index does"),
			option.Switch("-6, --suffix-64", &a.wide, "when run as bwa, name the files REF.fa.64.*; otherwise no effect"),
			option.Ignored("-a, --algorithm NAME"),
			option.Ignored("-b, --block-size N"),
			option.Switch("--collection", &a.collection, "index many related genomes, one for each file").Under("Collections"),
			option.Switch("--runs", &a.runs, "the same, as a run-length index: fast counts of sequence with many copies"),
			option.Text("--genomes FILE", &a.list, "read the genomes from a list: lines of PATH, or NAME<tab>PATH"),
			option.Switch("--genome-per-record", &a.perRecord, "each FASTA record is a genome, as for viruses and plasmids"),
			threadsOption(&a.build.Threads).Under("General"),
		},
		exclusive: [][]string{{"--collection", "--runs", "--compact", "--bisulfite"}, {"--collection", "--runs", "--alt"}, {"-o", "-p"}},
		habits:    map[string]string{"-d": "name the index with -o FILE"},
		run:       a.run,
	}
}

func parseSARate(value string) (int, error) {
	rate, err := strconv.Atoi(value)
	if err != nil || rate < 1 || rate > 128 || rate&(rate-1) != 0 {
		return 0, errors.New("want a power of two from 1 to 128")
	}
	return rate, nil
}

func (a *indexArgs) run(p *process, operands []string) error {
	started := time.Now()
	if a.prefix != "" {
		a.output = a.prefix + indexSuffix
	}
	if p.alias == "bwa" {
		a.markers = bwaMarkers
	}
	switch {
	case a.collection || a.runs:
		return a.runCollection(p, operands, started)
	case a.list != "" || a.perRecord:
		return option.Errorf("--genomes and --genome-per-record need --collection or --runs")
	case len(operands) == 0:
		return option.Errorf("name the reference's FASTA file")
	}
	inputs, err := p.openAll(operands)
	if err != nil {
		return err
	}
	stem := operands[0]
	if a.wide && p.alias == "bwa" {
		stem += wideSuffix
	}
	file, err := p.createIndex(a.output, inputs[0], stem)
	if err != nil {
		return err
	}
	alts, err := p.readAlts(cmp.Or(a.alts, altFileBeside(a.prefix), altFileBeside(operands[0])))
	if err != nil {
		return err
	}
	if err := p.createMarkers(strings.TrimSuffix(file.Name(), indexSuffix), a.markers); err != nil {
		return err
	}
	x, err := p.buildIndex(a.build, alts, inputs...)
	if err != nil {
		return err
	}
	if err := p.saveIndex(x, file, started); err != nil {
		return err
	}
	// Unrelated sequence has a run in every second row or more; each further copy lengthens the runs.
	const repetitiveRun, smallIndex = 8, 100_000
	if bases := x.Info().Bases; bases > smallIndex && !a.build.Bisulfite && len(x.Contigs()) > 2 && bases/x.Runs() >= repetitiveRun {
		p.console.Notef("the reference is very repetitive; if it holds several genomes of one species, " +
			`"fmalign index --collection" makes a smaller index, and MAPQ that ignores the other genomes`)
	}
	return nil
}

func (a *indexArgs) runCollection(p *process, operands []string, started time.Time) error {
	var files []genomelist.Entry
	if a.list != "" {
		listed, err := p.readLines(a.list)
		if err != nil {
			return err
		}
		files, err = genomelist.Parse(a.list, listed)
		if err != nil {
			return err
		}
	}
	for _, path := range operands {
		files = append(files, genomelist.Entry{Path: path})
	}
	switch {
	case len(files) == 0:
		return option.Errorf("name the genomes' FASTA files, or a list of them with --genomes")
	case a.output == "" && (len(files) > 1 || !input.IsRegular(files[0].Path)):
		return option.Errorf("name the index with -o FILE")
	}
	sources, err := p.genomeSources(files, a.perRecord)
	if err != nil {
		return err
	}
	file, err := p.createBinary(cmp.Or(a.output, files[0].Path+indexSuffix))
	if err != nil {
		return err
	}
	build := index.BuildCollection
	if a.runs {
		build = index.BuildRunLength
	}
	x, err := build(p.ctx, p.reporting(a.build), sources...)
	p.console.EndProgress()
	if err != nil {
		return err
	}
	if a.collection && len(x.Genomes()) == 1 && len(x.Contigs()) > 1 {
		p.console.Warn("the collection has one genome; if each record is a genome, give --genome-per-record")
	}
	return p.saveIndex(x, file, started)
}

// createIndex adds the output for an index made from source. Without a name it
// is called after stem, which takes a source that is a file.
func (p *process) createIndex(name string, source *input.File, stem string) (*output.File, error) {
	if name == "" {
		if source.IsStream() {
			return nil, option.Errorf("%s is a stream, so name the index with -o FILE", source.Name)
		}
		name = stem + indexSuffix
	}
	return p.createBinary(name)
}

func (p *process) buildIndex(options index.BuildOptions, alts altList, fastas ...*input.File) (*index.Index, error) {
	defer p.console.EndProgress()
	x, err := index.Build(p.ctx, p.reporting(options, fastas...), input.Sources(fastas)...)
	if err == nil {
		p.setAlts(x, alts)
	}
	return x, err
}

// reporting sends a build's warnings and progress to the console.
func (p *process) reporting(options index.BuildOptions, fastas ...*input.File) index.BuildOptions {
	options.Warn = p.console.Warn
	options.Progress = func(stage string, done, total int64) {
		status := console.Status{Stage: stage, Done: done, Total: total}
		if total == 0 {
			status.Done, status.Total = input.Consumed(fastas...)
		}
		p.console.Progress(status)
	}
	return options
}

func (p *process) saveIndex(x *index.Index, file *output.File, started time.Time) error {
	var size int64
	err := p.produce(file, func(w *bufio.Writer) (err error) {
		size, err = x.WriteTo(w)
		return err
	})
	if err == nil {
		p.console.Notef("wrote %s: %s, %s, %sB, in %.1f s", file.Name(), counted(int64(len(x.Contigs())), "contig"),
			counted(x.Info().Bases, "base"), console.Rounded(float64(size)), time.Since(started).Seconds())
	}
	return err
}

// counted writes "1 contig" or "2 contigs".
func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.FormatInt(n, 10) + " " + noun
}
