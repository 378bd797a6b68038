package app

import (
	"embed"
	"slices"
	"strings"
	"text/template"

	"github.com/fmalign/fmalign/cmd/internal/option"
)

// The scripts are static. The library's own call the program at each Tab, and
// after "--" that would run the command.
//
//go:embed completion/*.tmpl
var completionScripts embed.FS

func completionCommand() *command {
	return &command{
		name:     "completion",
		summary:  "print a shell's completion script",
		operands: "bash|zsh|fish",
		examples: []string{
			"source <(fmalign completion bash)",
			"fmalign completion fish > ~/.config/fish/completions/fmalign.fish",
		},
		run: (*process).printCompletion,
	}
}

func (p *process) printCompletion(operands []string) error {
	if len(operands) != 1 || !slices.Contains([]string{"bash", "zsh", "fish"}, operands[0]) {
		return option.Errorf("name one shell: bash, zsh or fish")
	}
	scripts := template.Must(template.New("").Funcs(template.FuncMap{
		"join":  strings.Join,
		"quote": func(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" },
	}).ParseFS(completionScripts, "completion/*.tmpl"))
	var script strings.Builder
	if err := scripts.ExecuteTemplate(&script, operands[0]+".tmpl", p.newApp(commands())); err != nil {
		return err
	}
	return p.print(script.String())
}
