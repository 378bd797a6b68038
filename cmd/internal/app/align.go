package app

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam"
)

type alignArgs struct {
	alignerArgs
	options option.List

	sam                       sam.Options
	headers                   []string // each a line or a file of lines
	output                    string
	unmapped, mapped          string
	stats, sample             string
	traced                    string
	genomeHits, genomeSummary string
}

// newAlignArgs declares all of align's options but those for its files of output.
func newAlignArgs() *alignArgs {
	a := &alignArgs{alignerArgs: alignerArgs{aligner: align.DefaultOptions()}}
	a.options = slices.Concat(a.hitOptions(), a.inputOptions(), a.pairOptions(), a.scoringOptions(), a.recordOptions())
	return a
}

func alignCommand() *command {
	a := newAlignArgs()
	a.options = slices.Concat(a.options, a.outputOptions(), a.generalOptions())
	return &command{
		name:     "align",
		summary:  "align reads and write SAM or BAM",
		operands: "[REF] READS [MATES]",
		description: `By default each read gets its best local alignment, with gaps and soft clips.
With -v or -e the search is exhaustive, over the whole read. Reads are FASTQ,
FASTA or unaligned BAM, plain or compressed. Long accurate reads and contigs
need no option.`,
		examples: []string{
			"fmalign align ref.fa reads.fq > out.sam",
			`fmalign align ref.fa r1.fq.gz r2.fq.gz -R '@RG\tID:1\tSM:ann' --sort -o ann.bam`,
			"fmalign align -x ref.fa -v 2 -a small_rna.fq",
			"fmalign align host.fa r1.fq r2.fq --un clean_%.fq.gz -o /dev/null",
		},
		options:   a.options,
		exclusive: alignerExclusions(),
		habits:    alignerHabits(),
		run:       a.run,
	}
}

func (a *alignArgs) outputOptions() option.List {
	formats := map[string]sam.Format{"sam": sam.SAM, "bam": sam.BAM, "ubam": sam.UncompressedBAM, "paf": sam.PAF}
	return option.List{
		outputOption(&a.output).Under("Output"),
		option.Choice("--output-format FORMAT", &a.sam.Format, formats, "sam, bam, ubam or paf (default: by the suffix of -o)"),
		option.Text("--un FILE", &a.unmapped, "write unmapped reads; % is the mate number, .gz compresses"),
		option.Text("--al FILE", &a.mapped, "write mapped reads, in the same manner"),
		option.Text("--stats FILE", &a.stats, "write counts and histograms as JSON, for fmalign report"),
		option.Text("--sample NAME", &a.sample, "the sample in --stats (default: SM, or the name of READS)"),
		option.Text("--genome-hits FILE", &a.genomeHits, "on a collection, list the genomes that hold each read or pair best"),
		option.Text("--genome-summary FILE", &a.genomeSummary, "on a collection, count the reads or pairs that each genome holds best"),
		option.Text("--trace NAME", &a.traced, "tell on stderr how the read or pair of this name is aligned"),
	}
}

func (a *alignArgs) recordOptions() option.List {
	return option.List{
		option.Text("-R, --read-group LINE", &a.sam.ReadGroup, `the read group, as in '@RG\tID:1\tSM:ann'`).Under("Header and records"),
		option.Func("-H, --header LINE_OR_FILE", "add header lines; may be repeated", func(value string) error {
			a.headers = append(a.headers, value)
			return nil
		}),
		option.Switch("--no-header", &a.sam.NoHeader, "leave the header out"),
		option.Switch("--sort", &a.sam.Sort, "sort by coordinate; a BAM file also gets its .bai or .csi"),
		option.Size("--sort-memory SIZE", &a.sam.SortMemory, "memory for sorting, as in 2G; the rest spills to disk"),
		option.Text("--temp-dir DIR", &a.sam.TempDir, "spill to DIR (default: beside the output, or $TMPDIR)"),
		option.Switch("--no-unal", &a.sam.NoUnmapped, "drop unmapped records"),
		option.Switch("-C, --copy-comment", &a.sam.CopyComment, "copy each read's comment into its record"),
		option.Switch("-Y, --soft-clip", &a.sam.SoftClipSupplementary, "clip supplementary records softly"),
		option.Switch("-M, --split-secondary", &a.sam.SplitAsSecondary, "mark other parts of a split read as secondary").
			RefuseNumber("to limit a read's hits, use -m N"),
		option.Int("-K, --chunk-size N", new(int), 0, math.MaxInt, "accepted: records never depend on batches"),
	}
}

func (a *alignArgs) exhaustive() []string { return a.options.Given("-v", "-e") }

// learns reports whether a run on pairs learns its insert model.
func (a *alignArgs) learns() bool { return len(a.options.Given("-v", "-e", "-I")) == 0 }

// refuseBWAMemMix keeps a pasted bwa mem command from running another mode.
func (a *alignArgs) refuseBWAMemMix() error {
	mode, others := a.exhaustive(), a.options.Given("-Y", "-M", "-T", "-L", "-K")
	if len(mode) == 0 || len(others) == 0 {
		return nil
	}
	return option.Errorf("%[1]s and %[2]s cannot be used together: %[1]s K asks for an exhaustive search with at most K errors. "+
		"In a command from bwa mem, where -v sets verbosity, drop %[1]s", mode[0], others[0])
}

func (a *alignArgs) run(p *process, operands []string) error {
	started := time.Now()
	if err := a.refuseBWAMemMix(); err != nil {
		return err
	}
	if err := a.settleSAMOptions(p); err != nil {
		return err
	}
	ref, reads, paired, err := a.begin(p, operands)
	if err != nil {
		return err
	}
	out, err := a.createOutputs(p, reads[0], paired)
	if err != nil {
		return err
	}
	x, feed, err := a.start(p, ref, reads, paired && a.learns())
	if err != nil {
		return err
	}
	if given := a.options.Given("--genome-hits", "--genome-summary"); len(given) > 0 && len(x.Genomes()) == 0 {
		return option.Errorf("%s needs a collection, and %s is not one: make one with \"fmalign index --collection\"", given[0], ref)
	}
	if err := a.carryHeaderLines(p, reads[0].Name, feed.HeaderLines()); err != nil {
		return err
	}
	collectors, err := a.alignAll(p, x, feed, reads, out)
	if err != nil {
		return err
	}
	run := stats.Run{Sample: a.sampleName(reads[0].Name), Version: p.build.Version, Mode: a.mode(), Seconds: time.Since(started).Seconds()}
	if paired && len(a.exhaustive()) == 0 {
		run.InsertModel = a.aligner.Insert.String()
	}
	return out.commit(p, stats.Total(run, collectors))
}

// alignAll writes every read's records, and the index of a sorted BAM.
func (a *alignArgs) alignAll(p *process, x *index.Index, feed *mapping.Feed, reads []*input, out *alignOutputs) ([]*stats.Collector, error) {
	writer, err := sam.NewWriter(out.records, x.Contigs(), a.sam)
	if err != nil {
		return nil, err
	}
	defer writer.Close() //nolint:errcheck // it only releases spill files
	if err := out.createBAMIndex(p, writer.IndexSuffix()); err != nil {
		return nil, err
	}
	traced := false
	collectors, err := mapping.Run(mapping.Plan{
		Index: x, Options: a.aligner, Threads: a.index.threads,
		Feed: feed, Records: writer, Copies: out.copies, DetailedStats: out.stats != nil,
		CountGenomes: out.stats != nil || out.genomeSummary != nil, GenomeHits: out.genomeHits,
		Progress: p.progress("aligning", "reads", reads...),
		Warn:     p.console.Warn, Traced: a.traced, Trace: func(text string) {
			traced = true
			p.console.Answer(text)
		},
	})
	if err != nil {
		return nil, err
	}
	if a.traced != "" && !traced {
		p.console.Warn(fmt.Sprintf("--trace: no read is named %q; give the name as it stands in the output", a.traced))
	}
	if a.sam.Sort {
		p.console.Progress(console.Status{Stage: "sorting"})
	}
	if err := writer.Finish(p.ctx); err != nil || out.bamIndex == nil {
		return collectors, err
	}
	return collectors, writer.WriteIndex(out.bamIndex)
}
