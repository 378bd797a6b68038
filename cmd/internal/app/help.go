package app

import (
	"strings"

	"github.com/urfave/cli/v2"
)

const overview = `Options may stand before, between or after files, and "-" is stdin or stdout.
Data goes to stdout and all else to stderr. The exit code is 0 for success,
1 for a failed run and 2 for wrong usage.

A command finds its index from, in this order: -x; a first file that is an
index, has one beside it, or is FASTA followed by FASTQ; $FMALIGN_INDEX; the
only *.fmi in the current folder.`

// The templates take a cli.App or a cli.Command, whose flags are *option.Option
// and whose UsageText holds the examples.
const (
	appHelp = `fmalign: {{.Usage}}

Usage: fmalign COMMAND [options] [ARGUMENT ...]
       fmalign help COMMAND
       fmalign --version

Commands:
{{range .Commands}}  {{.Name}}{{"\t"}}{{.Usage}}
{{end}}
{{.Description}}

Examples:
  fmalign index ref.fa
  fmalign align ref.fa reads_1.fq.gz reads_2.fq.gz --sort -o sample.bam
`

	commandHelp = `fmalign {{.Name}}: {{.Usage}}

Usage: fmalign {{.Name}} [options]{{with .ArgsUsage}} {{.}}{{end}}
{{with .Description}}
{{.}}
{{end}}{{range $i, $_ := .Flags}}{{if or .Heading (eq $i 0)}}
{{or .Heading "Options"}}:
{{end}}  {{if not .Short}}    {{end}}{{.}}{{"\t"}}{{.Usage}}
{{end}}
Examples:
{{indent 2 .UsageText}}
`

	manualPage = `% FMALIGN {{.SectionNum}} "" "{{.App.Version}}"

# NAME

fmalign - {{.App.Usage}}

# SYNOPSIS

**fmalign** *COMMAND* [options] [*ARGUMENT* ...]

**fmalign help** [*COMMAND*]

**fmalign --version**

# DESCRIPTION

{{.App.Description}}

# COMMANDS
{{range .App.Commands}}
## fmalign {{.Name}} [options] {{.ArgsUsage}}

**{{.Name}}**: {{.Usage}}.

{{.Description}}
{{range .Flags}}
**{{.}}**
: {{.Usage}}
{{end}}
Examples:

~~~
{{.UsageText}}
~~~
{{end}}
# ENVIRONMENT

**FMALIGN_INDEX**
: the index to use when the command line names none

**TMPDIR**
: where align --sort spills when its output is not a file
`
)

func (p *process) printHelp(template string, subject any) error {
	var text strings.Builder // the library would drop an error in writing
	cli.HelpPrinter(&text, template, subject)
	return p.print(text.String())
}

func manCommand() *command {
	return &command{
		name:     "man",
		summary:  "print the manual page",
		examples: []string{"fmalign man > fmalign.1 && man ./fmalign.1"},
		run:      (*process).printManual,
	}
}

func (p *process) printManual(operands []string) error {
	if err := refuseOperands(operands); err != nil {
		return err
	}
	app := p.newApp(commands())
	app.Version = p.build.String()
	cli.MarkdownDocTemplate = manualPage // the library's only way to change the page
	page, err := app.ToManWithSection(1)
	if err != nil {
		return err
	}
	return p.print(page)
}
