package app

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/option"
)

func bowtie2BuildCommand() *command {
	a, version := &indexArgs{markers: bowtie2Markers}, false
	options := option.List{
		option.Int("--threads N", &a.build.Threads, 1, maxThreads, "use N threads (default: 1)"),
		option.Switch("--version", &version, "print the version"),
	}
	options = slices.Concat(options,
		hiddenIgnored("--debug", "--sanitized", "-s, --sanity", "--little", "--big", "--bmaxmultsqrt N", "--entiresa", "--noblocks",
			"-l, --linerate N", "-i, --linesperside N", "--sa", "--reverse-each", "--wrapper NAME", "-r, --noref"),
		option.Refused("-c", "the reference must be a FASTA file"),
		option.Refused("-3 --justref", "the index is one file"),
		option.Refused("-n --ntoa", "the index keeps every N"))
	for _, spelling := range []string{
		"-f, --fasta", "--large-index", "--verbose", "-a, --noauto", "-p, --packed", "--bmax N", "--bmaxdivn N", "--dcv N", "--nodc",
		"-o, --offrate N", "-t, --ftabchars N", "--seed N",
	} {
		options = append(options, option.Ignored(spelling))
	}
	return &command{
		name:     "bowtie2-build",
		summary:  "index with the command line of bowtie2-build",
		operands: "REF.fa[,MORE.fa] PREFIX",
		description: `Writes the index as PREFIX.fmi. It also writes small placeholder files with the
names of a bowtie2 index, because pipelines check that those exist.`,
		examples:    []string{"fmalign bowtie2-build ref.fa ref"},
		options:     options,
		helpAliases: []string{"--usage"},
		inFull:      []string{"--fasta", "--large-index", "--verbose", "--debug", "--sanitized"},
		run: func(p *process, operands []string) error {
			if version {
				return p.printBowtie2Version("bowtie2-build-s")
			}
			if len(operands) != 2 {
				return option.Errorf("name the reference's FASTA files, and then the index's prefix")
			}
			if operands[1] == "" {
				return option.Errorf("the index's prefix is empty")
			}
			a.prefix, a.build.Threads = operands[1], cmp.Or(a.build.Threads, 1)
			return a.run(p, strings.Split(operands[0], ","))
		},
	}
}
