package app

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/bowtie2"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

// bowtie2Args are bowtie2's options, as far as they are not align's.
type bowtie2Args struct {
	*alignArgs
	table       option.List
	policy      *bowtie2.Policy
	part        mapping.Excerpt
	groupID     string
	groupFields []string
	version     bool
}

func newBowtie2Args() *bowtie2Args {
	a := &bowtie2Args{alignArgs: newAlignArgs(true), policy: bowtie2.NewPolicy(), part: mapping.Excerpt{Most: math.MaxInt}}
	a.index.threads, a.sam.Dialect, a.tally = 1, sam.Bowtie2, new(bowtie2.Tally)
	a.library.Adapters, a.library.Given = align.NoAdapters, align.InsertTrait|align.OrientationTrait
	a.aligner.MaxInsert, a.aligner.IgnoreAlts = 500, true
	a.reads.KeepSuffix, a.reads.DropTags = true, true
	a.table = slices.Concat(a.readOptions(), a.ruleOptions(), a.seedOptions(), a.pairingOptions(), a.writingOptions(), a.copyOptions(),
		a.runningOptions(), unheededBowtie2Options())
	return a
}

func bowtie2Command() *command {
	a := newBowtie2Args()
	return &command{
		name:    "bowtie2",
		summary: "align with the command line of bowtie2",
		description: `Takes the options of bowtie2, with bowtie2's meanings, and prints the summary in
bowtie2's form. Its other spellings and abbreviations work too. FILES is one
file, or several with commas between. Make the index with "fmalign bowtie2-build".

To leave a pipeline unchanged, make a link to fmalign that is named bowtie2.`,
		examples:    []string{"fmalign bowtie2 -p 8 -X 2000 -x ref -1 r1.fq.gz -2 r2.fq.gz -S out.sam"},
		options:     a.table,
		exclusive:   [][]string{{"-a", "-k"}, {"--fr", "--rf", "--ff"}, {"--nofw", "--norc"}, {"--bam", "--no-head"}, {"--bam", "--no-sq"}},
		helpAliases: []string{"--usage"},
		// These are fmalign's own or those of bowtie2's wrapper, and must not make an abbreviation of the others ambiguous.
		inFull: strings.Fields(`--first --second --unaligned-bam --ignore-names --fastq --fasta --unconverted --extensions --bam
			--temp-directory --no-named-pipes --keep --debug --sanitized --large-index --log-file --ref-string --reference-string`),
		prepare: splitJoinedOptions,
		run:     a.run,
	}
}

func (a *bowtie2Args) runningOptions() option.List {
	return option.List{
		option.Int("-p, --threads N", &a.index.threads, 1, maxThreads, "use N threads (default: 1)").Under("General"),
		option.Switch("--mm", &a.index.mmap, "share the index between processes").Also("--shmem"),
		option.Switch("--version", &a.version, "print the version"),
	}
}

// splitJoinedOptions divides an argument that holds several options, as kneaddata passes them and bowtie2's wrapper takes them.
func splitJoinedOptions(args []string) (split []string) {
	for _, arg := range args {
		if name, _, found := strings.Cut(arg, " "); found && strings.HasPrefix(name, "-") && !strings.Contains(name, "=") {
			split = append(split, strings.Fields(arg)...)
		} else {
			split = append(split, arg)
		}
	}
	return split
}

func (a *bowtie2Args) run(p *process, operands []string) error {
	if a.version {
		return p.printBowtie2Version("bowtie2-align-s")
	}
	// bowtie2 also takes the index, single reads and the output as plain arguments.
	if a.index.path == "" && len(operands) > 0 {
		a.index.path, operands = operands[0], operands[1:]
	}
	if len(a.lanes) == 0 && len(operands) > 0 {
		for name := range strings.SplitSeq(operands[0], ",") {
			a.addReads(name)
		}
		operands = operands[1:]
	}
	if a.index.path == "" || len(a.lanes) == 0 {
		return option.Errorf("name the index with -x, and the reads with -U, or -1 and -2")
	}
	shared := filepath.Join(os.Getenv("BOWTIE2_INDEXES"), a.index.path)
	if !input.IsRegular(a.index.path+indexSuffix) && input.IsRegular(shared+indexSuffix) {
		a.index.path = shared
	}
	if a.groupID != "" {
		a.readGroups = []string{strings.Join(append([]string{"@RG", "ID:" + a.groupID}, a.groupFields...), "\t")}
	} else if len(a.groupFields) > 0 {
		p.console.Warn("--rg has no effect without --rg-id")
	}
	if err := a.settle(); err != nil {
		return err
	}
	return a.alignArgs.run(p, operands)
}

// settle completes the options of the aligner and the reader.
func (a *bowtie2Args) settle() error {
	o := &a.aligner
	o.Mode, o.Bowtie2, o.Orientation = a.policy.Mode, a.policy.Rules(), a.library.Orientation
	o.Bowtie2.Listing = len(a.table.Given("-k", "-a")) > 0
	if o.Mode == align.Local && o.Bowtie2.Match == 0 {
		return option.Errorf("--ma must be at least 1 with --local")
	}
	if len(a.table.Given("-s", "-u")) > 0 {
		a.excerpt = &a.part
	}
	a.reads.KeepOriginal = len(a.copies) > 0
	// bowtie2 aligns the files of pairs first, wherever they are named.
	turn := func(l *lane) int {
		if l.mated || l.interleaved {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(a.lanes, func(x, y *lane) int { return turn(x) - turn(y) })
	return nil
}

// printBowtie2Version has the words before which and after which pipelines cut.
func (p *process) printBowtie2Version(program string) error {
	return p.print(program + " version " + p.aliasVersion() + "\n" + p.build.String() + "\n")
}
