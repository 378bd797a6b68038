package app

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/minimap2"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

// minimap2Args are minimap2's options, as far as they are not align's.
type minimap2Args struct {
	*alignArgs
	table option.List
	// A preset holds before the other options, wherever it stands, so those wait as changes.
	preset  minimap2.Rules
	changes []func(*minimap2.Rules)

	dump                               string
	writeSAM, cigar, md, secondarySeqs bool
	version                            bool
	verbosity                          int
}

func newMinimap2Args() *minimap2Args {
	a := &minimap2Args{alignArgs: newAlignArgs(true), preset: minimap2.Presets()["map-ont"], verbosity: 3}
	a.index.threads, a.sam.Dialect = 3, sam.Minimap2
	a.table = slices.Concat(a.mappingOptions(), a.minimap2ScoringOptions(), a.minimap2FileOptions(), unheededMinimap2Options())
	return a
}

func minimap2Command() *command {
	a := newMinimap2Args()
	return &command{
		name:     "minimap2",
		summary:  "align with the command line of minimap2",
		operands: "TARGET [READS ...]",
		description: `Takes the options of minimap2, with minimap2's meanings. TARGET is FASTA, or an
index that fmalign made.

To leave a pipeline unchanged, make a link to fmalign that is named minimap2.`,
		examples: []string{
			"fmalign minimap2 -t 16 -ax map-ont --MD ref.fa reads.fq.gz > out.sam",
			"fmalign minimap2 -cx asm5 --cs ref.fa contigs.fa > out.paf",
			"fmalign minimap2 -d ref.mmi ref.fa",
		},
		options:   a.table,
		exclusive: [][]string{{"--for-only", "--rev-only"}, {"--phred33", "--phred64"}},
		// minimap2 lacks these, so they must not make one of its abbreviations ambiguous.
		inFull: []string{
			"--preset", "--most-secondary", "--secondary-ratio", "--bandwidth", "--max-fragment", "--threads", "--match-score",
			"--mismatch-penalty", "--gap-open", "--gap-extend", "--drop", "--sam", "--cigar", "--output", "--dump-index",
			"--read-group", "--copy-comment", "--soft-clip", "--secondary-seq", "--no-qualities", "--long-cigar", "--verbosity",
			"--phred33", "--phred64", "--unconverted", "--adapter", "--ignore-names", "--quiet", "--ds",
		},
		run: a.run,
	}
}

func (a *minimap2Args) minimap2FileOptions() option.List {
	s := &a.sam
	return option.List{
		option.Switch("-a, --sam", &a.writeSAM, "write SAM instead of PAF").Under("Input and output"),
		option.Switch("-c, --cigar", &a.cigar, "in PAF, add the CIGAR as the tag cg"),
		outputOption(&a.output),
		option.Text("-d, --dump-index FILE", &a.dump, "write the index to FILE, which can be a later run's TARGET"),
		differencesOption(&s.Differences),
		option.Const("-S", &s.Differences, sam.LongDifferences, "").Hide(),
		option.Switch("--MD", &a.md, "add the tag MD"),
		splitMatchesOption(&s.SplitMatches),
		a.onlyReadGroupOption(),
		option.Switch("-y, --copy-comment", &s.CopyComment, "copy each read's comment into its record"),
		option.Switch("-Y, --soft-clip", &s.SoftClipSupplementary, "keep the whole read in supplementary and secondary records"),
		option.Switch("--secondary-seq", &a.secondarySeqs, "keep the read's bases in secondary records"),
		option.Switch("-Q, --no-qualities", &s.NoQualities, "leave the qualities out"),
		option.Switch("-L, --long-cigar", &s.LongCigarInTag, "put a CIGAR of over 65,535 operations in the tag CG"),
		option.Switch("--paf-no-hit", &s.UnmappedInPAF, "in PAF, give unmapped reads a line"),
		option.Switch("--sam-hit-only", &s.NoUnmapped, "in SAM, drop unmapped records"),
		a.phred33Option(),
		a.phred64Option(),
		a.unconvertedOption(),
		a.adapterOption("none, but auto with -x sr"),
		a.ignoreNamesOption(),
		option.Int("-t, --threads N", &a.index.threads, 1, maxThreads, "use N threads (default: 3)").Under("General"),
		option.Func("-K, --mb-size N", "has no effect: records never depend on batches", func(value string) error {
			_, err := parseScaled(value)
			return err
		}),
		option.Int("-v, --verbosity N", &a.verbosity, 0, math.MaxInt32, "below 3, print only warnings and errors"),
		option.Switch("-V, --version", &a.version, "print the version"),
	}
}

// settle completes the options of the aligner and of the output, and returns the rules that they follow.
func (a *minimap2Args) settle() (minimap2.Rules, error) {
	rules := a.preset
	for _, change := range a.changes {
		change(&rules)
	}
	rules.ApplyTo(&a.aligner)
	a.aligner.IgnoreAlts, a.aligner.NoRescue = a.altFile == "", a.aligner.NoPairing
	if !rules.Short && len(a.table.Given("--adapter")) == 0 {
		a.library.Adapters = align.NoAdapters
	}
	s := &a.sam
	s.Scoring, s.NoMD, s.NoCigarTag = a.aligner.Scoring, !a.md, !a.cigar
	s.NoSecondaryBases = !s.SoftClipSupplementary && !a.secondarySeqs
	if !a.writeSAM {
		s.Format, s.NoUnmapped, a.readGroups = sam.PAF, false, nil
	}
	a.reads.KeepSuffix = true
	// Any mates that face each other within -F are a proper pair, so there is nothing to learn of them.
	return rules, errors.Join(a.library.Set("none"), a.library.Set("fr"))
}

// addLanes makes a lane of each file, but one of two files of mates.
func (a *minimap2Args) addLanes(names []string, paired bool) error {
	switch {
	case paired && len(names) > 2:
		return option.Errorf("-x sr and --frag=yes take one file of reads, or two of mates; with --frag=no each file holds single reads")
	case paired && len(names) == 2:
		a.addFirstMates(names[0])
		a.addSecondMates(names[1])
	default:
		for _, name := range names {
			a.lanes = append(a.lanes, &lane{name: name, neighbours: paired})
		}
	}
	return nil
}

func (a *minimap2Args) run(p *process, operands []string) error {
	started := time.Now()
	if a.verbosity < 3 {
		p.console.Silence()
	}
	switch {
	case a.version:
		return p.print(p.aliasVersion() + "\n")
	case len(operands) == 0, len(operands) == 1 && a.dump == "":
		return option.Errorf("name the target and the reads, or write the target's index with -d FILE")
	case operands[0] == "":
		return option.Errorf("the target's name is empty")
	}
	rules, err := a.settle()
	if err := cmp.Or(err, refuseMinimap2Index(operands[0]), a.addLanes(operands[1:], rules.Paired)); err != nil {
		return err
	}
	a.index.path, a.load = operands[0], a.loadTarget
	if len(operands) == 1 {
		return a.dumpOnly(p, started)
	}
	return a.alignArgs.run(p, nil)
}
