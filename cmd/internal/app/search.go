package app

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/biogo/biogo/alphabet"

	"github.com/fmalign/fmalign/cmd/internal/lookup"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/seqio"
)

type searchArgs struct {
	index        indexOptions
	plan         lookup.Plan
	file, output string
	options      option.List
}

var searchFormats = map[string]lookup.Format{"tsv": lookup.TSV, "bed": lookup.BED, "json": lookup.JSON}

func searchCommand() *command {
	a := new(searchArgs)
	o := &a.plan.Options
	c := &command{
		name:     "search",
		summary:  "count or locate patterns, CRISPR guides and primers",
		operands: "[PATTERN ...]",
		description: `Finds every match of each pattern, on both strands. A pattern or PAM may hold
IUPAC letters, such as N for any base. In TSV and JSON, positions count from 1
and the end is included.`,
		examples: []string{
			"fmalign search -x ref.fa GAATTC --count",
			"fmalign search -x ref.fa -v 4 --pam NGG -f guides.txt --format bed",
		},
		options: append(option.List{
			option.Text("-f, --file FILE", &a.file, "read patterns from FILE: FASTA, lines of PATTERN [NAME], or CSV"),
			option.Int("-v, --mismatches K", &o.Mismatches, 0, maxErrors, "allow K mismatches (default: 0)"),
			option.Int("--bulge N", &o.Bulge, 0, 4, "allow one DNA or RNA bulge of up to N bases"),
			option.Func("--pam LETTERS", "require this PAM beside the match, with no mismatch; may be repeated", a.addPAMs).Repeatable(),
			option.Choice("--pam-side SIDE", &o.PAMBefore, map[string]bool{"3": false, "5": true},
				"the PAM is on side 3 (the default) or 5"),
			option.Const("--count", &a.plan.Question, lookup.Count, "print counts by mismatches instead of matches"),
			option.Const("--explain", &a.plan.Question, lookup.Explain, "print the rows left after each step of the exact backward search"),
			option.Choice("--format FORMAT", &a.plan.Format, searchFormats, "tsv, bed or json (default: by the suffix of -o, or tsv)"),
			outputOption(&a.output),
		}, a.index.options()...),
		exclusive: [][]string{{"--count", "--explain"}, {"--pam", "--explain"}, {"--bulge", "--explain"}},
		run:       a.run,
	}
	a.options = c.options
	return c
}

func (a *searchArgs) addPAMs(value string) error {
	for pam := range strings.SplitSeq(strings.ReplaceAll(strings.ToUpper(value), "U", "T"), ",") {
		valid, _ := alphabet.DNAredundant.AllValid(alphabet.BytesToLetters([]byte(pam)))
		if !valid || pam == "" || strings.Contains(pam, "-") {
			return errors.New("want IUPAC letters, as in NGG")
		}
		a.plan.Options.PAM = strings.TrimPrefix(a.plan.Options.PAM+","+pam, ",")
	}
	return nil
}

func (a *searchArgs) check() error {
	switch plan := a.plan; {
	case plan.Format == lookup.BED && plan.Question != lookup.Locate:
		return option.Errorf("BED holds only matches: with --count or --explain, use tsv or json")
	case plan.Question == lookup.Explain && plan.Options.Mismatches > 0:
		return option.Errorf("--explain follows the exact search, so it takes no mismatches")
	case plan.Options.PAMBefore && plan.Options.PAM == "":
		return option.Errorf("--pam-side needs --pam")
	}
	return nil
}

func (a *searchArgs) run(p *process, operands []string) error {
	suffix := strings.ToLower(strings.TrimPrefix(filepath.Ext(a.output), "."))
	if format, known := searchFormats[suffix]; known && len(a.options.Given("--format")) == 0 {
		a.plan.Format = format
	}
	if err := a.check(); err != nil {
		return err
	}
	ref, words, err := p.findIndex(a.index, operands)
	if err != nil {
		return err
	}
	patterns, err := a.patterns(p, words)
	if err != nil {
		return err
	}
	file, err := p.create(a.output)
	if err != nil {
		return err
	}
	a.plan.Threads = a.index.threads
	a.plan.Index, err = p.load(ref, a.index, fmt.Sprintf("search -v %d", a.plan.Options.Mismatches))
	if err != nil {
		return err
	}
	if file.IsTerminal() {
		p.console.Silence() // a bar would run through the table
	}
	return p.produce(file, func(w *bufio.Writer) error { return lookup.Run(w, a.plan, patterns) })
}

// patterns opens the stream of patterns and ties the progress to it.
func (a *searchArgs) patterns(p *process, words []string) (lookup.Patterns, error) {
	if a.file == "" {
		if len(words) == 0 {
			return nil, option.Errorf("give patterns, or a file of them with -f")
		}
		a.plan.Progress = p.progress("searching", "patterns")
		return lookup.Listed(words, nil), nil
	}
	in, err := p.open(a.file)
	if err != nil {
		return nil, err
	}
	a.plan.Progress = p.progress("searching", "patterns", in)
	switch format, err := in.Format(); {
	case err != nil:
		return nil, err
	case format == seqio.FASTA:
		records, err := lookup.Records(in.Source, p.console.Warn)
		return lookup.Listed(words, records), err
	case format != seqio.Unknown:
		return nil, fmt.Errorf("%s holds reads, not patterns: align them with \"fmalign align -a -v K\"", in.Name)
	}
	lines, err := lookup.Lines(in.Source)
	return lookup.Listed(words, lines), err
}
