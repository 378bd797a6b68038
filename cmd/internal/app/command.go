package app

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/fmalign/fmalign/cmd/internal/option"
)

// maxErrors is the largest K of the exhaustive searches.
const maxErrors = 15

const maxThreads = 4096

// A command describes one subcommand to the parser and to the reader of its help.
type command struct {
	name, summary string
	operands      string
	description   string
	examples      []string
	options       option.List
	exclusive     [][]string        // groups of options of which at most one may be given
	habits        map[string]string // advice on other programs' options
	helpAliases   []string
	// inFull, unless nil, lets long options be abbreviated, but for these.
	inFull []string
	// prepare, if set, rewrites the arguments before they are parsed.
	prepare func(args []string) []string
	run     func(p *process, operands []string) error
}

// A group is the commands that the help lists under one heading.
type group struct {
	heading  string
	commands []*command
}

// groups has every command. The first group is what most users need.
func groups() []group {
	return []group{
		{"Most work takes three commands", []*command{indexCommand(), alignCommand(), reportCommand()}},
		{"In place of another aligner", []*command{memCommand(), bowtie2Command(), bowtie2BuildCommand(), minimap2Command()}},
		{"Search a reference", []*command{searchCommand(), matchesCommand(), mappabilityCommand(), extractCommand()}},
		{"Inspect or move an index", []*command{infoCommand(), packCommand(), unpackCommand()}},
		{"Spread a sample over several machines", []*command{splitCommand(), insertSizeCommand()}},
		{"Other", []*command{bwtCommand(), completionCommand(), manCommand()}},
	}
}

func commands() (all []*command) {
	for _, g := range groups() {
		all = append(all, g.commands...)
	}
	return all
}

// dispatch runs the command that the arguments name.
func (p *process) dispatch() error {
	all := commands()
	app := p.newApp(all)
	args := p.ownArguments()
	switch {
	case len(args) == 0 && p.alias == "bwa":
		p.console.Answer(p.bwaUsage())
		return errAnswered
	case len(args) == 0:
		return option.Errorf("name a command, such as %s\nRun \"fmalign help\" for all of them.",
			strings.Join(namesOf(groups()[0].commands), ", "))
	case slices.Contains([]string{"--version", "-V", "version"}, args[0]):
		return p.print(p.build.String() + "\n")
	case slices.Contains([]string{"--help", "-h", "help"}, args[0]):
		if len(args) == 1 {
			return p.print(mainHelp())
		}
		args = []string{args[1], "--help"}
	}
	if app.Command(args[0]) == nil {
		return unknownCommand(all, args[0])
	}
	err := app.RunContext(p.ctx, append([]string{app.Name}, args...))
	if option.IsUsageError(err) {
		return fmt.Errorf("%w\nRun \"fmalign help %s\" for its usage.", err, args[0]) //nolint:revive,staticcheck // a last word to the user
	}
	return err
}

func (p *process) newApp(all []*command) *cli.App {
	app := &cli.App{
		Name:           "fmalign",
		Usage:          purpose,
		Description:    "Most work takes three commands:\n\n~~~\n" + firstSteps + "\n~~~\n\n" + conventions,
		HideHelp:       true, // "help" may be a file's name, and -h is declared like any option
		ExitErrHandler: func(*cli.Context, error) {},
	}
	for _, c := range all {
		app.Commands = append(app.Commands, p.bind(c))
	}
	return app
}

// bind adds the options that every command has and hands c to the library.
func (p *process) bind(c *command) *cli.Command {
	var quiet, help bool
	spell := func(short, long string) string {
		if c.options.Has(short) { // it has another program's meaning
			return long
		}
		return short + ", " + long
	}
	c.options = append(c.options,
		option.Switch(spell("-q", "--quiet"), &quiet, "print only warnings and errors on stderr"),
		option.Switch(spell("-h", "--help"), &help, "show this help").Also(c.helpAliases...))
	if c.inFull != nil {
		c.options.Abbreviate(c.inFull...)
	}
	bound := &cli.Command{
		Name:            c.name,
		Usage:           c.summary,
		ArgsUsage:       c.operands,
		Description:     c.description,
		UsageText:       strings.Join(c.examples, "\n"),
		HideHelp:        true,
		SkipFlagParsing: true,
	}
	for _, o := range c.options {
		if !o.Hidden {
			bound.Flags = append(bound.Flags, o)
		}
	}
	bound.Action = func(invoked *cli.Context) error {
		args := invoked.Args().Slice()
		if c.prepare != nil {
			args = c.prepare(args)
		}
		operands, err := c.options.Parse(args, c.habits)
		switch {
		case err != nil:
			return err
		case help:
			return p.printHelp(bound)
		case quiet:
			p.console.Silence()
		}
		return p.execute(c, operands)
	}
	return bound
}

func (p *process) execute(c *command, operands []string) error {
	if err := c.options.Exclusive(c.exclusive...); err != nil {
		return err
	}
	ignored, warnings := c.options.Unheeded()
	for _, warning := range warnings {
		p.console.Warn(warning)
	}
	if len(ignored) > 0 {
		p.console.Notef("ignored, as they have no bearing on fmalign's search: %s", strings.Join(ignored, " "))
	}
	defer p.console.EndProgress()
	return c.reword(c.run(p, operands))
}

func namesOf(all []*command) []string {
	var names []string
	for _, c := range all {
		names = append(names, c.name)
	}
	return names
}

func unknownCommand(all []*command, typed string) error {
	const toAlign = "to align reads, run: fmalign align REF READS [MATES]"
	const asAln = "for bwa aln and samse or sampe, run: fmalign align -e auto REF READS [MATES]"
	advice, known := map[string]string{
		"aln": asAln, "samse": asAln, "sampe": asAln, "bwasw": toAlign, "map": toAlign,
		"build":   "to index a reference, run: fmalign index REF.fa",
		"faidx":   "to fetch sequence, run: fmalign extract -x REF REGION",
		"inspect": "to describe an index, run: fmalign info -x REF",
	}[typed]
	match := option.Closest(namesOf(all), typed)
	switch {
	case known:
	case strings.HasPrefix(typed, "-"):
		return option.Errorf("a command comes before the options; %s", toAlign)
	case match != "":
		advice = "did you mean " + match + "?"
	default:
		advice = "the commands are " + strings.Join(namesOf(all), ", ")
	}
	return option.Errorf("unknown command %q; %s", typed, advice)
}

func threadsOption(threads *int) *option.Option {
	*threads = runtime.GOMAXPROCS(0)
	return option.Int("-t, --threads N", threads, 1, maxThreads, "use N threads (default: the cores this process may use)")
}

// outputOption declares -o for a command whose data goes to stdout by default.
func outputOption(name *string) *option.Option {
	*name = "-"
	return option.Text("-o, --output FILE", name, "write to FILE instead of stdout")
}

func refuseOperands(operands []string) error {
	if len(operands) > 0 {
		return option.Errorf("unexpected argument %q", operands[0])
	}
	return nil
}
