package app

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/bowtie2"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

// bowtie2Args are bowtie2's options, as far as they are not align's or in its rules.
type bowtie2Args struct {
	*alignArgs
	groupID     string
	groupFields []string
	version     bool
}

func bowtie2Command() *command {
	a := &bowtie2Args{alignArgs: newAlignArgs(true)}
	a.index.threads, a.sam.Dialect, a.bowtie2 = 1, sam.Bowtie2, bowtie2.Defaults()
	a.library.Adapters = align.NoAdapters
	a.aligner.MaxInsert, a.aligner.IgnoreAlts, a.library.Given, a.reads.KeepSuffix = 500, true, align.InsertTrait|align.OrientationTrait, true
	habits := map[string]string{}
	for name := range strings.FieldsSeq(`--tab5 --tab6 --qseq -r -F -c -s --skip -u --upto --trim-to --int-quals --solexa-quals --qc-filter
		--no-sq --omit-sec-seq --sam-no-qname-trunc --xeq --met-file --met-stderr --un-bz2 --al-bz2 --un-conc-bz2 --al-conc-bz2`) {
		habits[name] = "fmalign bowtie2 cannot honour it"
	}
	return &command{
		name:    "bowtie2",
		summary: "align with the command line of bowtie2",
		description: `The options have bowtie2's meanings, and the summary has its form. A link to this
program that is named bowtie2 acts as this command. FILES may have commas between.`,
		examples:  []string{"fmalign bowtie2 -p 8 -X 2000 -x ref -1 r1.fq.gz -2 r2.fq.gz -S out.sam"},
		options:   slices.Concat(a.readOptions(), a.ruleOptions(), a.pairingOptions(), a.writingOptions(), a.effortOptions()),
		exclusive: [][]string{{"-a", "-k"}, {"--fr", "--rf", "--ff"}, {"--nofw", "--norc"}},
		habits:    habits,
		prepare:   splitJoinedOptions,
		run:       a.run,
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

func (a *bowtie2Args) readOptions() option.List {
	list := func(spelling, usage string, add func(name string)) *option.Option {
		return option.Each(spelling, usage, func(names string) {
			for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r == ',' }) {
				add(name)
			}
		})
	}
	return option.List{
		option.Text("-x, --index INDEX", &a.index.path, "the index's prefix, also in $BOWTIE2_INDEXES").Under("Input"),
		list("-1, --first FILES", "first mates", a.addFirstMates),
		list("-2, --second FILES", "second mates", a.addSecondMates),
		list("-U, --reads FILES", "single reads", a.addReads),
		list("--interleaved FILES", "both mates", func(name string) { a.lanes = append(a.lanes, &lane{name: name, interleaved: true}) }),
		list("-b, --bam FILES", "unaligned BAM", a.addReads),
		option.Switch("--align-paired-reads", new(bool), "accepted: the flags of a BAM tell its pairs"),
		option.Switch("--preserve-tags", &a.bowtie2.KeepTags, "keep the tags of a BAM"),
		option.Switch("--ignore-names", &a.reads.IgnoreNames, "pair mates by order alone"),
		option.Switch("-q, --fastq", new(bool), "accepted: the content tells the format"),
		option.Switch("-f, --fasta", new(bool), "accepted too"),
		option.Int("-5, --trim5 N", &a.reads.Trim5, 0, math.MaxInt32, "trim N bases from the start of each read"),
		option.Int("-3, --trim3 N", &a.reads.Trim3, 0, math.MaxInt32, "trim N bases from the end of each read"),
		a.trait("phred33", "qualities are Phred+33, whatever they look like"),
		a.trait("phred64", "qualities are Phred+64"),
		a.unconvertedOption(),
	}
}

func (a *bowtie2Args) ruleOptions() option.List {
	r := a.bowtie2
	gap := func(spelling string, dst *bowtie2.Gap, usage string) *option.Option {
		return option.Func(spelling, usage+" (default: 5,3)", func(value string) (err error) {
			dst.Open, dst.Extend, err = parseTwo(value, "3")
			return err
		})
	}
	return option.List{
		option.Const("--end-to-end", &r.Local, false, "forbid clips (the default)").Under("Alignment"),
		option.Switch("--local", &r.Local, "allow clips"),
		option.Int("--ma N", &r.Match, 0, 1000, "score of a match, with --local (default: 2)"),
		option.Func("--mp MOST[,LEAST]", "penalty for a mismatch, by its quality (default: 6,2)", func(value string) (err error) {
			r.Mismatch, r.LeastMismatch, err = parseTwo(value, "2")
			r.LeastMismatch = min(r.LeastMismatch, r.Mismatch)
			return err
		}),
		option.Int("--np N", &r.Unknown, 0, math.MaxInt32, "penalty for an N (default: 1)"),
		gap("--rdg OPEN,EXTEND", &r.Deletion, "penalties for a deletion"),
		gap("--rfg OPEN,EXTEND", &r.Insertion, "penalties for an insertion"),
		option.Parsed("--score-min FUNCTION", &r.MinScore, bowtie2.ParseFunction, "least score (default: L,-0.6,-0.6, or G,20,8 with --local)"),
		option.Parsed("--n-ceil FUNCTION", &r.MostUnknown, bowtie2.ParseFunction, "most Ns (default: L,0,0.15)"),
		option.Switch("--ignore-quals", &r.IgnoreQualities, "give every mismatch the highest penalty"),
		option.Switch("--nofw", &a.aligner.NoForward, "leave the forward strand out"),
		option.Switch("--norc", &a.aligner.NoReverse, "leave the reverse strand out"),
		option.Int("-k, --hits N", &a.aligner.Report, 1, align.All, "report the best N hits"),
		option.Const("-a, --all", &a.aligner.Report, align.All, "report all hits that were seen"),
	}
}

func (a *bowtie2Args) pairingOptions() option.List {
	r, o := a.bowtie2, &a.aligner
	return option.List{
		option.Int("-I, --minins N", &r.MinInsert, 0, math.MaxInt32, "shortest concordant pair (default: 0)").Under("Pairs"),
		option.Int("-X, --maxins N", &o.MaxInsert, 1, math.MaxInt32, "longest concordant pair (default: 500)"),
		a.trait("fr", "mates face each other (the default)"),
		a.trait("rf", "mates face away from each other"),
		a.trait("ff", "mates lie on the same strand"),
		option.Switch("--no-mixed", &r.NoMixed, "unmap a pair that is neither concordant nor discordant"),
		option.Switch("--no-discordant", &r.NoDiscordant, "call no pair discordant"),
		option.Switch("--dovetail", &r.Dovetail, "mates that reach past each other are concordant"),
		option.Switch("--no-contain", &r.NoContain, "a mate within the other is not"),
		option.Switch("--no-overlap", &r.NoOverlap, "mates that overlap are not"),
	}
}

func (a *bowtie2Args) writingOptions() option.List {
	options := option.List{
		option.Text("-S, --output FILE", &a.output, "write to FILE instead of stdout").Under("Output"),
		option.Switch("--no-unal", &a.sam.NoUnmapped, "drop unmapped records"),
		option.Switch("--no-head", &a.sam.NoHeader, "leave the header out"),
		option.Switch("--no-hd", &a.sam.NoHeader, "the same"),
		option.Text("--rg-id ID", &a.groupID, "the read group"),
		option.Texts("--rg FIELD", &a.groupFields, "a field of it, as in SM:ann"),
		option.Switch("--sam-append-comment", &a.sam.CopyComment, "copy each read's comment into its record"),
		option.Switch("--reorder", new(bool), "accepted: records are always in the order of the input"),
		option.Switch("--soft-clipped-unmapped-tlen", new(bool), "accepted: TLEN never counts clips"),
		option.Switch("--version", &a.version, "print the version"),
	}
	for _, c := range []struct {
		name, what string
		takes      func(own, mate *align.Result) bool
	}{
		{"--un", "unmapped single reads", func(own, mate *align.Result) bool { return mate == nil && mapping.Unmapped(own, nil) }},
		{"--al", "mapped single reads", func(own, mate *align.Result) bool { return mate == nil && mapping.Mapped(own, nil) }},
		{"--un-conc", "pairs that are not concordant", func(own, mate *align.Result) bool { return mate != nil && !bowtie2.Concordant(own) }},
		{"--al-conc", "concordant pairs", func(own, mate *align.Result) bool { return mate != nil && bowtie2.Concordant(own) }},
	} {
		for _, suffix := range []string{"", "-gz"} {
			options = append(options, option.Each(c.name+suffix+" FILE", "write "+c.what, func(name string) {
				wanted := mapping.CopyOptions{Name: name, Gzip: suffix != "", Takes: c.takes, Numbered: strings.HasSuffix(c.name, "-conc")}
				if wanted.Numbered {
					wanted.Name = numberedName(name, c.name[len("--"):])
				}
				a.copies = append(a.copies, wanted)
			}))
		}
	}
	return options
}

// numberedName puts a % where bowtie2 puts the mate's number: before the last suffix, unless the name has one already.
func numberedName(name, kind string) string {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return filepath.Join(name, kind+"-mate.%")
	}
	if suffix := filepath.Ext(name); !strings.Contains(name, "%") {
		return strings.TrimSuffix(name, suffix) + ".%" + suffix
	}
	return name
}

func (a *bowtie2Args) effortOptions() option.List {
	options := option.List{
		option.Int("-p, --threads N", &a.index.threads, 1, maxThreads, "use N threads (default: 1)").Under("Effort"),
		option.Switch("--mm", &a.index.mmap, "share the index between processes"),
	}
	for _, preset := range []string{"--very-fast", "--fast", "--sensitive", "--very-sensitive"} {
		options = append(options, option.Ignored(preset), option.Switch(preset+"-local", &a.bowtie2.Local, "the same as --local"))
	}
	for _, spelling := range []string{
		"-N, --seed-mismatches N", "-L, --seed-length N", "-i, --seed-interval FUNCTION", "-D, --extensions N", "-R, --reseedings N", "--dpad N", "--gbar N",
		"--no-1mm-upfront", "--seed N", "--non-deterministic", "-t, --time", "-o, --offrate N", "--met N",
	} {
		options = append(options, option.Ignored(spelling))
	}
	return options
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
	if shared := filepath.Join(os.Getenv("BOWTIE2_INDEXES"), a.index.path); !isRegular(a.index.path+indexSuffix) && isRegular(shared+indexSuffix) {
		a.index.path = shared
	}
	if a.groupID != "" {
		a.readGroups = []string{strings.Join(append([]string{"@RG", "ID:" + a.groupID}, a.groupFields...), "\t")}
	} else if len(a.groupFields) > 0 {
		p.console.Warn("--rg has no effect without --rg-id")
	}
	a.aligner.Orientation = a.library.Orientation
	a.bowtie2.Settle(&a.aligner)
	return a.alignArgs.run(p, operands)
}

// printBowtie2Version has the words before which and after which pipelines cut.
func (p *process) printBowtie2Version(program string) error {
	return p.print(program + " version " + p.aliasVersion() + "\n" + p.build.String() + "\n")
}

func bowtie2BuildCommand() *command {
	a, version := &indexArgs{markers: bowtie2Markers}, false
	options := option.List{
		option.Int("--threads N", &a.build.Threads, 1, maxThreads, "use N threads (default: 1)"),
		option.Switch("--version", &version, "print the version"),
	}
	for _, spelling := range []string{
		"-f, --fasta", "--large-index", "--verbose", "-a, --noauto", "-p, --packed", "--bmax N", "--bmaxdivn N", "--dcv N", "--nodc",
		"-o, --offrate N", "-t, --ftabchars N", "--seed N",
	} {
		options = append(options, option.Ignored(spelling))
	}
	return &command{
		name:        "bowtie2-build",
		summary:     "index with the command line of bowtie2-build",
		operands:    "REF.fa[,MORE.fa] PREFIX",
		description: "Writes PREFIX.fmi, and small files under the names that pipelines look for.",
		examples:    []string{"fmalign bowtie2-build ref.fa ref"},
		options:     options,
		run: func(p *process, operands []string) error {
			if version {
				return p.printBowtie2Version("bowtie2-build-s")
			}
			if len(operands) != 2 {
				return option.Errorf("name the reference's FASTA files, and then the index's prefix")
			}
			a.prefix, a.build.Threads = operands[1], cmp.Or(a.build.Threads, 1)
			return a.run(p, strings.Split(operands[0], ","))
		},
	}
}
