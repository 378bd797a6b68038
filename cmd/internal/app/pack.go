package app

import (
	"bufio"
	"strings"
	"time"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
)

type packArgs struct {
	index  indexOptions
	output string
}

func packCommand() *command {
	a := new(packArgs)
	return &command{
		name:     "pack",
		summary:  "compress an index, to store or send it",
		operands: "[INDEX] -o FILE.fmz",
		description: `Writes an archive that leaves out whatever can be computed again. Restore the
index with "fmalign unpack" before you use it.`,
		examples: []string{"fmalign pack -x ref.fa -o ref.fa.fmz"},
		options:  append(option.List{option.Text("-o, --output FILE", &a.output, "write the archive to FILE")}, a.index.options()...),
		run:      a.run,
	}
}

func (a *packArgs) run(p *process, operands []string) error {
	if a.output == "" {
		return option.Errorf("name the archive with -o FILE%s", archiveSuffix)
	}
	ref, err := p.findOnlyIndex(a.index, operands)
	if err != nil {
		return err
	}
	file, err := p.createBinary(a.output)
	if err != nil {
		return err
	}
	x, err := p.load(ref, a.index, "pack")
	if err != nil {
		return err
	}
	return p.produce(file, func(w *bufio.Writer) error { return x.Pack(p.ctx, w, a.index.threads) })
}

type unpackArgs struct {
	output  string
	threads int
}

func unpackCommand() *command {
	a := new(unpackArgs)
	return &command{
		name:        "unpack",
		summary:     "restore a packed index",
		operands:    "FILE.fmz",
		description: `Restores, byte for byte, the index that "fmalign pack" was given.`,
		examples:    []string{"fmalign unpack ref.fa.fmz", "fmalign unpack -o ref.fa.fmi - < download"},
		options: option.List{
			option.Text("-o, --output INDEX", &a.output, "write the index to INDEX (default: FILE.fmi)"),
			threadsOption(&a.threads),
		},
		run: a.run,
	}
}

func (a *unpackArgs) run(p *process, operands []string) error {
	started := time.Now()
	if len(operands) != 1 {
		return option.Errorf("name one archive")
	}
	archive, err := p.open(operands[0])
	if err != nil {
		return err
	}
	stem := strings.TrimSuffix(strings.TrimSuffix(operands[0], archiveSuffix), indexSuffix)
	file, err := p.createIndex(a.output, archive, stem)
	if err != nil {
		return err
	}
	x, err := index.Unpack(p.ctx, archive.Source, a.threads)
	if err != nil {
		return err
	}
	return p.saveIndex(x, file, started)
}
