package app

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/bowtie2"
	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

type alignArgs struct {
	index   indexOptions
	reads   seqio.Options
	aligner align.Options
	// library holds what the options give of it.
	library align.Library
	learner *align.Learner
	// lanes and mates name the reads lane by lane.
	lanes   []*lane
	mates   []string
	options option.List

	sam                       sam.Options
	readGroups                []string
	headers                   []string // each a line or a file of lines
	output                    string
	unmapped, mapped          string
	stats, sample             string
	duplicateMetrics          string
	traced                    string
	genomeHits, genomeSummary string

	// These are for the command bowtie2: further files of reads, the part of the input to align, and the counts for its summary.
	copies  []mapping.CopyOptions
	excerpt *mapping.Excerpt
	tally   *bowtie2.Tally

	// load opens or builds the index, and altFile, unless empty, lists its ALT contigs. The command minimap2 has its own of both.
	load    func(*process, reference) (*index.Index, error)
	altFile string
	// contigs are those that the records lie on.
	contigs []index.Contig
}

// newAlignArgs declares all of align's options. With outputs false, those for its files of output are left out.
func newAlignArgs(outputs bool) *alignArgs {
	a := &alignArgs{aligner: align.DefaultOptions()}
	a.load = func(p *process, ref reference) (*index.Index, error) { return p.load(ref, a.index, a.mode()) }
	a.options = slices.Concat(a.hitOptions(), a.inputOptions(), a.pairOptions(), a.scoringOptions(), a.recordOptions())
	if outputs {
		a.options = append(a.options, a.outputOptions()...)
	}
	a.options = slices.Concat(a.options, a.duplicateOptions(outputs), a.generalOptions())
	return a
}

func alignCommand() *command {
	a := newAlignArgs(true)
	return &command{
		name:     "align",
		summary:  "align short or long reads, and write SAM, BAM or PAF",
		operands: "[REF] READS [MATES]",
		description: `REF is the reference's FASTA file, or its index. READS and MATES are FASTQ, FASTA
or unaligned BAM, plain or compressed. Long reads and contigs need no option.

By default each read gets its best local alignment, which may have gaps and
soft clips. With -v K or -e K the whole read must align, and the search finds
every hit with at most K mismatches or edits.

Any alignment that the search missed scores at most the read's tag ZB. The
summary calls a read proved if its own score, less its clips, reaches that.`,
		examples: []string{
			"fmalign align ref.fa reads.fq > out.sam",
			`fmalign align ref.fa r1.fq.gz r2.fq.gz -R '@RG\tID:1\tSM:ann' --sort -o ann.bam`,
			"fmalign align -x ref.fa -v 2 -a small_rna.fq",
			"fmalign align ref.fa nanopore.fq.gz --sort -o long.bam",
			"fmalign align host.fa r1.fq r2.fq --un clean_%.fq.gz -o /dev/null",
		},
		options:   a.options,
		exclusive: append(alignerExclusions(), ontoExclusions()...),
		habits:    alignerHabits(true),
		run:       a.run,
	}
}

var outputFormats = map[string]sam.Format{"sam": sam.SAM, "bam": sam.BAM, "ubam": sam.UncompressedBAM, "paf": sam.PAF}

func (a *alignArgs) outputOptions() option.List {
	return option.List{
		outputOption(&a.output).Under("Output"),
		option.Choice("--output-format FORMAT", &a.sam.Format, outputFormats, "sam, bam, ubam or paf (default: by the suffix of -o)"),
		option.Text("--un FILE", &a.unmapped, "write unmapped reads; a % in FILE becomes the mate number, and .gz compresses"),
		option.Text("--al FILE", &a.mapped, "write mapped reads; % and .gz work as for --un"),
		option.Text("--stats FILE", &a.stats, "write counts and histograms as JSON, for fmalign report"),
		option.Text("--sample NAME", &a.sample, "the sample in --stats (default: SM, or the name of READS)"),
		option.Text("--onto GENOME", &a.aligner.Onto, "on a collection, align to all genomes, but give positions on this one"),
		option.Text("--genome-hits FILE", &a.genomeHits, "on a collection, list the genomes that each read or pair fits best"),
		option.Text("--genome-summary FILE", &a.genomeSummary, "on a collection, estimate each genome's share of the reads"),
		option.Text("--trace NAME", &a.traced, "explain on stderr how the read or pair of this name is aligned"),
	}
}

func (a *alignArgs) recordOptions() option.List {
	return option.List{
		option.Texts("-R, --read-group LINE", &a.readGroups,
			`the read group, as in '@RG\tID:1\tSM:ann'; once, or for each lane`).Under("Header and records"),
		option.Texts("-H, --header LINE_OR_FILE", &a.headers, "add header lines; may be repeated"),
		option.Switch("--no-header", &a.sam.NoHeader, "leave the header out"),
		option.Switch("--sort", &a.sam.Sort, "sort by coordinate; a BAM file also gets its .bai or .csi"),
		option.Size("--sort-memory SIZE", &a.sam.SortMemory, "memory for sorting, as in 2G; the rest goes to disk (default: 768M)"),
		option.Text("--temp-dir DIR", &a.sam.TempDir,
			"keep the temporary files of sorting in DIR (default: beside the output, or $TMPDIR)"),
		option.Switch("--no-unal", &a.sam.NoUnmapped, "drop unmapped records"),
		option.Switch("-C, --copy-comment", &a.sam.CopyComment, "copy each read's comment into its record"),
		option.Switch("-Y, --soft-clip", &a.sam.SoftClipSupplementary, "use soft clips in supplementary records"),
		option.Switch("-M, --split-secondary", &a.sam.SplitAsSecondary, "mark other parts of a split read as secondary").
			RefuseNumber("to limit a read's hits, use -m N"),
		splitMatchesOption(&a.sam.SplitMatches),
		differencesOption(&a.sam.Differences),
		chunkSizeOption(),
	}
}

// onlyReadGroupOption is the -R of bwa and minimap2, where a later one replaces an earlier.
func (a *alignArgs) onlyReadGroupOption() *option.Option {
	return option.Func("-R, --read-group LINE", "the read group", func(line string) error {
		a.readGroups = []string{line}
		return nil
	})
}

func chunkSizeOption() *option.Option {
	return option.Int("-K, --chunk-size N", new(int), 0, math.MaxInt, "has no effect: records never depend on batches")
}

func splitMatchesOption(split *bool) *option.Option {
	return option.Switch("--eqx", split, "write = and X in a CIGAR, in place of M")
}

func differencesOption(form *sam.DifferenceForm) *option.Option {
	forms := map[string]sam.DifferenceForm{
		"": sam.ShortDifferences, "short": sam.ShortDifferences, "long": sam.LongDifferences, "none": sam.NoDifferences,
	}
	return option.Func("--cs", "add the tag cs, which lists the differences; --cs=long lists the matches too", func(value string) error {
		chosen, known := forms[value]
		if !known {
			return errors.New("want short or long")
		}
		*form = chosen
		return nil
	}).MayTakeValue()
}

// checkPasted keeps a command line of bwa mem from meaning something else unnoticed.
func (a *alignArgs) checkPasted(p *process) error {
	const advice = "For a command line of bwa mem, run fmalign mem"
	const shortestSeed, longestSeed, mostVerbose = 15, 32, 4
	mode, others := a.options.Given("-v", "-e", "--ancient"), a.options.Given("-Y", "-M", "-T", "-L", "-K")
	own := len(a.options.Given("-x", "-m", "-X", "--strata", "--best", "--un", "--sort", "--adapter")) > 0
	switch o := &a.aligner; {
	case len(mode) > 0 && len(others) > 0:
		return option.Errorf("%[1]s and %[2]s cannot be used together: %[1]s asks for an exhaustive search. %[3]s",
			mode[0], others[0], advice)
	case own || a.sam.Dialect != sam.Native:
	case len(mode) == 0 && o.Report >= shortestSeed && o.Report <= longestSeed:
		p.console.Notef("-k %[1]d reports up to %[1]d hits for each read, and is no seed length. %s", o.Report, advice)
	case o.Mode == align.Mismatches && o.MaxErrors >= 0 && o.MaxErrors <= mostVerbose && o.Report == 1:
		p.console.Notef("-v %[1]d is no verbosity: it maps only whole reads, and limits their mismatches to %[1]d. %s", o.MaxErrors, advice)
	}
	return nil
}

func (a *alignArgs) run(p *process, operands []string) error {
	started := time.Now()
	if err := a.checkPasted(p); err != nil {
		return err
	}
	if err := a.settleSAMOptions(p); err != nil {
		return err
	}
	ref, paired, err := a.begin(p, operands)
	if err != nil {
		return err
	}
	if groups := len(a.readGroups); groups > 1 && groups != len(a.lanes) {
		return option.Errorf("-R is given %d times for %s: give it once, or once for each lane",
			groups, counted(int64(len(a.lanes)), "lane"))
	}
	out, err := a.createOutputs(p, paired)
	if err != nil {
		return err
	}
	x, err := a.start(p, ref)
	if err != nil {
		return err
	}
	if given := a.options.Given("--genome-hits", "--genome-summary"); len(given) > 0 && len(x.Genomes()) == 0 {
		return option.Errorf("%s needs a collection, and %s is not one: make one with \"fmalign index --collection\"", given[0], ref)
	}
	if a.sam.Dialect == sam.BWA && !a.aligner.IgnoreAlts { // pipelines look for these words
		p.console.Notef("read %d ALT contigs", countAlts(x))
	}
	total, err := a.alignAll(p, x, out)
	if err != nil {
		return err
	}
	total.Run.Sample, total.Run.Seconds = a.sampleName(a.lanes[0].label()), time.Since(started).Seconds()
	if err := out.commit(p, total); err != nil {
		return err
	}
	if a.tally != nil {
		p.console.Summary(a.tally.Summary(a.aligner.Bowtie2))
	} else {
		p.console.Summary(total.Summary())
	}
	return nil
}

func ontoExclusions() (groups [][]string) {
	for _, other := range []string{"-v", "-e", "--ancient", "-a", "-k", "-m"} {
		groups = append(groups, []string{"--onto", other})
	}
	return groups
}

// contigsWritten returns those of the index, or of the genome that --onto names.
func (a *alignArgs) contigsWritten(x *index.Index) ([]index.Contig, error) {
	if a.aligner.Onto == "" {
		return x.Contigs(), nil
	}
	genome, err := genomeNamed(x, "--onto", a.aligner.Onto)
	if err != nil {
		return nil, err
	}
	_, contigs := x.ContigsOf(genome)
	return contigs, nil
}

// alignAll writes every read's records, and the index of a sorted BAM.
func (a *alignArgs) alignAll(p *process, x *index.Index, out *alignOutputs) (*stats.Stats, error) {
	if err := a.carryHeaders(p); err != nil {
		return nil, err
	}
	writer, err := sam.NewWriter(out.records, a.contigs, a.sam)
	if err != nil {
		return nil, err
	}
	defer writer.Close() //nolint:errcheck // it only releases spill files
	if err := out.createBAMIndex(p, writer.IndexSuffix()); err != nil {
		return nil, err
	}
	traced := false
	plan := mapping.Plan{
		Index: x, Contigs: a.contigs, Options: a.aligner, Threads: a.index.threads, Tally: a.tally,
		Records: writer, Copies: out.copies, DetailedStats: out.stats != nil,
		CountGenomes: out.stats != nil || out.genomeSummary != nil, GenomeHits: out.genomeHits,
		Progress: p.progress("aligning", "reads", a.allInputs()...),
		Warn:     p.console.Warn, Traced: a.traced, Trace: func(text string) {
			traced = true
			p.console.Answer(text)
		},
	}
	total, err := a.alignLanes(p, plan)
	if err != nil {
		return nil, err
	}
	if a.traced != "" && !traced {
		p.console.Warn(fmt.Sprintf("--trace: no read is named %q; give the name as it stands in the output", a.traced))
	}
	if a.sam.Sort {
		p.console.Progress(console.Status{Stage: "sorting"})
	}
	if err := writer.Finish(p.ctx); err != nil {
		return nil, err
	}
	a.countDuplicates(p, writer, total)
	if out.bamIndex == nil {
		return total, nil
	}
	return total, writer.WriteIndex(out.bamIndex)
}

func (a *alignArgs) alignLanes(p *process, plan mapping.Plan) (*stats.Stats, error) {
	run, groups := mapping.New(plan), a.carriedGroups()
	described := stats.Run{Version: p.build.Version, Mode: a.mode()}
	for number, l := range a.lanes {
		feed, err := a.feedOf(p, l, groups)
		if err == nil {
			feed.Excerpt = a.excerpt
			err = run.Align(feed, number)
		}
		if err != nil {
			return nil, l.explain(err)
		}
		l.close()
		for _, library := range feed.Libraries() {
			if l.paired && !a.exhaustive() && !a.aligner.NoPairing && a.aligner.Minimap2 == nil {
				described.AddInsertModel(library.String())
			}
		}
	}
	return run.Finish(described)
}
