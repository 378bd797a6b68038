package app

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

const (
	purpose = "align DNA reads to a reference, with an FM-index"

	firstSteps = `fmalign index ref.fa
fmalign align ref.fa r1.fq.gz r2.fq.gz --sort -o sample.bam --stats sample.json
fmalign report sample.json -o report.html`

	conventions = `Options may come before, between or after files, and "-" is stdin or stdout.
Results go to stdout, and messages to stderr. The exit code is 0 for success,
1 for a failed run and 2 for wrong usage.

To choose an index, name it or its FASTA as the first file, or with -x.
Otherwise fmalign takes $FMALIGN_INDEX, or else the only .fmi file in the
current folder.`
)

// mainHelp leads with the first group of commands, and an example of them.
func mainHelp() string {
	var text strings.Builder
	fmt.Fprintf(&text, "fmalign: %s\n\n", purpose)
	text.WriteString("Usage: fmalign COMMAND [options] [ARGUMENT ...]\n")
	for i, g := range groups() {
		fmt.Fprintf(&text, "\n%s:\n", g.heading)
		for _, c := range g.commands {
			fmt.Fprintf(&text, "  %-14s %s\n", c.name, c.summary)
		}
		if i == 0 {
			fmt.Fprintf(&text, "\nFor example:\n  %s\n", strings.ReplaceAll(firstSteps, "\n", "\n  "))
		}
	}
	fmt.Fprintf(&text, "\n%s\n\n", conventions)
	text.WriteString(`Run "fmalign help COMMAND" for its options, or "fmalign --version".` + "\n")
	return text.String()
}

// The templates take a cli.App or a cli.Command, whose flags are *option.Option
// and whose UsageText holds the examples.
const (
	commandHelp = `fmalign {{.Name}}: {{.Usage}}

Usage: fmalign {{.Name}} [options]{{with .ArgsUsage}} {{.}}{{end}}
{{with .Description}}
{{.}}
{{end}}
Examples:
{{indent 2 .UsageText}}
{{range $i, $_ := .Flags}}{{if or .Heading (eq $i 0)}}
{{or .Heading "Options"}}:
{{end}}  {{if not .Short}}    {{end}}{{.}}{{"\t"}}{{.Usage}}
{{end}}`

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
: where align --sort keeps its temporary files when its output is not a file
`
)

func (p *process) printHelp(c *cli.Command) error {
	var text strings.Builder // the library would drop an error in writing
	cli.HelpPrinter(&text, commandHelp, c)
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
