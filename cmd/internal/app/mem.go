package app

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

// memArgs are bwa mem's options, as far as they are not align's.
type memArgs struct {
	*alignArgs
	table        option.List
	rules        align.BWA
	verbosity    int
	intraSpecies bool
	// rescues and leastChain are -m and -W.
	rescues, leastChain int
}

func newMemArgs() *memArgs {
	a := &memArgs{alignArgs: newAlignArgs(true), rules: align.BWA{SeedLength: align.BWASeed, Unpaired: 17}, verbosity: 3, rescues: 50}
	a.index.threads, a.sam.Dialect = 1, sam.BWA
	a.aligner.MinScore, a.aligner.Alternatives = 30, align.AlternativeLimits{Most: 5, MostWithAlt: 200, Whole: true}
	a.table = slices.Concat(a.algorithmOptions(), a.bwaScoringOptions(), a.bwaFileOptions(),
		option.Refused("-V", "the index does not keep the comments of contigs"),
		option.Refused("-u -z", "XA has only its usual form and reach"))
	return a
}

func memCommand() *command {
	a := newMemArgs()
	return &command{
		name:     "mem",
		summary:  "align with the command line of bwa mem",
		operands: "PREFIX READS [MATES]",
		description: `Takes the options of bwa mem, with bwa's meanings. PREFIX is the name of the
index without .fmi; make the index with "fmalign index".

To leave a pipeline unchanged, make a link to fmalign that is named bwa. It then
runs both "bwa index" and "bwa mem".`,
		examples: []string{
			`fmalign mem -t 16 -Y -R '@RG\tID:1\tSM:ann' ref.fa r1.fq.gz r2.fq.gz > out.sam`,
			"fmalign mem -5SP ref.fa hic_1.fq hic_2.fq",
		},
		options: a.table,
		run:     a.run,
	}
}

func (a *memArgs) algorithmOptions() option.List {
	o := &a.aligner
	options := option.List{
		option.Int("-t, --threads N", &a.index.threads, 1, maxThreads, "use N threads (default: 1)").Under("Algorithm"),
		option.Switch("-S, --no-rescue", &o.NoRescue, "skip mate rescue"),
		option.Switch("-P, --no-pairing", &o.NoPairing, "place each mate on its own"),
		option.Switch("-5, --five-prime", &o.FivePrimeFirst, "make the first part of a split read the primary"),
		option.Switch("-j, --no-alt", &o.IgnoreAlts, "treat ALT contigs as part of the primary assembly"),
		option.Switch("-q, --keep-mapq", new(bool), "has no effect: each part of a split read has its own MAPQ"),
		chunkSizeOption(),
		option.Int("-k, --seed-length N", &a.rules.SeedLength, 1, 1<<20,
			"shortest hit; above 19, a hit needs an exact match of N bases (default: 19)"),
		option.Int("-m, --rescue-rounds N", &a.rescues, 0, math.MaxInt32, "0 skips mate rescue, as -S does; any other value allows it"),
		option.Int("-W, --min-chain N", &a.leastChain, 0, math.MaxInt32, "has no effect, and is refused above the value of -k"),
		option.Func("-X, --mask-level N", "only the default, 0.5, is allowed", checkMaskLevel),
	}
	for _, spelling := range []string{
		"-w, --band-width N", "-d, --x-drop N", "-r, --reseed N", "-y, --third-round N", "-c, --max-occurrences N", "-D, --drop-ratio N",
		"-s, --split-width N", "-G, --max-chain-gap N", "-N, --max-chains N", "-Q, --mapq-length N", "-1, --no-io-thread",
	} {
		options = append(options, option.Ignored(spelling))
	}
	return options
}

func (a *memArgs) bwaScoringOptions() option.List {
	s := &a.aligner.Scoring
	return option.List{
		option.Int("-A, --match-score N", &s.Match, 1, 100,
			"score of a match; it scales the penalties that are not given (default: 1)").Under("Scoring"),
		option.Int("-B, --mismatch-penalty N", &s.Mismatch, 0, math.MaxInt32, "penalty for a mismatch (default: 4)"),
		option.Parsed("-O, --gap-open N[,N]", &s.GapOpen, parseTwins, "penalty for a gap (default: 6)"),
		option.Parsed("-E, --gap-extend N[,N]", &s.GapExtend, parseTwins, "further penalty for each base of a gap (default: 1)"),
		option.Parsed("-L, --clip-penalty N[,N]", &s.Clip, parseTwins, "penalty for clipping an end (default: 5)"),
		option.Int("-U, --unpaired-penalty N", &a.rules.Unpaired, 0, align.DearestPenalty,
			"penalty for mates that are no proper pair (default: 17)"),
		option.Int("-T, --min-score N", &a.aligner.MinScore, 0, math.MaxInt32, "least score (default: 30)"),
		option.Choice("-x, --preset TYPE", &a.intraSpecies, map[string]bool{"intractg": true},
			"intractg, for contigs; for noisy long reads, run fmalign minimap2"),
	}
}

func (a *memArgs) bwaFileOptions() option.List {
	return option.List{
		option.Switch("-p, --interleaved", &a.reads.Interleaved, "READS holds both mates, and MATES is ignored").Under("Input and output"),
		a.onlyReadGroupOption(),
		option.Texts("-H, --header LINE_OR_FILE", &a.headers, "add header lines"),
		outputOption(&a.output),
		option.Text("-f, --file FILE", &a.output, "the same as -o"),
		option.Int("-v, --verbosity N", &a.verbosity, 0, math.MaxInt32, "below 3, print only warnings and errors"),
		option.Parsed("-h, --xa N[,N]", &a.aligner.Alternatives, parseAlternatives,
			"list other hits in XA if they are at most N (default: 5, or 200 with an ALT hit)"),
		option.Const("-a, --all", &a.aligner.Report, align.All, "write other hits as secondary records"),
		option.Switch("-C, --copy-comment", &a.sam.CopyComment, "copy each read's comment into its record"),
		option.Switch("-Y, --soft-clip", &a.sam.SoftClipSupplementary, "use soft clips in supplementary records"),
		option.Switch("-M, --split-secondary", &a.sam.SplitAsSecondary, "mark other parts of a split read as secondary"),
		option.Func("-I, --insert MEAN[,SD[,MAX[,MIN]]]", "the insert model; SD defaults to a tenth of MEAN", a.setInsert),
		a.phred33Option(),
		a.phred64Option(),
		a.unconvertedOption(),
		a.adapterOption("auto"),
		a.ignoreNamesOption(),
	}
}

func checkMaskLevel(value string) error {
	if level, err := strconv.ParseFloat(value, 64); err != nil || level != 0.5 {
		return errors.New("only 0.5 is taken: another level would change which parts of a read get records")
	}
	return nil
}

// parseTwo reads "N,N", or "N" and takes usual for the second number. Without that, one number stands for both.
func parseTwo(value, usual string) (first, second int, err error) {
	a, b, both := strings.Cut(value, ",")
	if !both {
		b = usual
	}
	first, errFirst := strconv.Atoi(a)
	second, errSecond := strconv.Atoi(cmp.Or(b, a))
	if errFirst != nil || errSecond != nil || min(first, second) < 0 {
		return 0, 0, errors.New("want one whole number, or two with a comma between")
	}
	return first, second, nil
}

func parseTwins(value string) (int, error) {
	first, second, err := parseTwo(value, "")
	if first != second {
		return 0, errors.New("fmalign has one value for both, so they must be equal")
	}
	return first, err
}

func parseAlternatives(value string) (align.AlternativeLimits, error) {
	most, withAlt, err := parseTwo(value, "")
	return align.AlternativeLimits{Most: most, MostWithAlt: withAlt, Whole: true}, err
}

func (a *memArgs) setInsert(value string) error {
	if mean, err := strconv.ParseFloat(value, 64); err == nil {
		value += "," + strconv.FormatFloat(mean/10, 'f', -1, 64)
	}
	return a.library.Set(value)
}

// settleScores derives those that are not given from the preset or, without one, from -A.
func (a *memArgs) settleScores() {
	o, s := &a.aligner, &a.aligner.Scoring
	preset := map[string]int{"-B": 9, "-O": 16}
	scores := map[string]*int{
		"-B": &s.Mismatch, "-O": &s.GapOpen, "-E": &s.GapExtend, "-L": &s.Clip, "-U": &a.rules.Unpaired, "-T": &o.MinScore,
	}
	for name, score := range scores {
		switch {
		case len(a.table.Given(name)) > 0:
		case a.intraSpecies:
			*score = cmp.Or(preset[name], *score)
		default:
			*score *= s.Match
		}
	}
	o.MinScore = max(o.MinScore, s.Match*a.rules.SeedLength) // bwa reports no hit shorter than a seed
}

// settle completes the aligner's options.
func (a *memArgs) settle() error {
	if a.leastChain > a.rules.SeedLength {
		return option.Errorf("-W %d is refused: above the value of -k it would unmap reads by their seeds; raise -T instead", a.leastChain)
	}
	a.settleScores()
	o := &a.aligner
	o.BWA, o.NoRescue = &a.rules, o.NoRescue || a.rescues == 0
	if o.Report > 1 {
		o.Alternatives = align.AlternativeLimits{}
	}
	return nil
}

func (a *memArgs) run(p *process, operands []string) error {
	if a.verbosity < 3 {
		p.console.Silence()
	}
	if len(operands) < 2 || len(operands) > 3 {
		return option.Errorf("name the index's prefix, the reads, and perhaps their mates")
	}
	if operands[0] == "" {
		return option.Errorf("the index's prefix is empty")
	}
	if a.reads.Interleaved && len(operands) == 3 {
		p.console.Warn("with -p, " + operands[2] + " is not read")
		operands = operands[:2]
	}
	if err := a.settle(); err != nil {
		return err
	}
	a.index.path = operands[0]
	return a.alignArgs.run(p, operands[1:])
}
