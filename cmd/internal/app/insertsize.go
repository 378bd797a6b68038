package app

import (
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/option"
)

func insertSizeCommand() *command {
	a := newAlignArgs()
	return &command{
		name:     "insert-size",
		summary:  "print the -I value that align would learn",
		operands: "[REF] READS [MATES]",
		description: `Reads only the leading pairs. Give the value to every shard of a sample, and
their records equal those of one run over the whole. It takes the options of
align, but for those that name outputs, so that one list can serve both.`,
		examples: []string{
			"model=$(fmalign insert-size ref.fa reads_1.fq.gz reads_2.fq.gz)",
			`fmalign align -I "$model" ref.fa shard_1.fq shard_2.fq`,
		},
		options:   slices.Concat(a.options, a.generalOptions()),
		exclusive: alignerExclusions(),
		habits:    alignerHabits(),
		run:       a.printInsertModel,
	}
}

func (a *alignArgs) printInsertModel(p *process, operands []string) error {
	ref, reads, paired, err := a.begin(p, operands)
	if err != nil {
		return err
	}
	if !paired {
		return option.Errorf("insert sizes need pairs: give READS and MATES, or -p")
	}
	if _, _, err := a.start(p, ref, reads, a.learns()); err != nil {
		return err
	}
	return p.print(a.aligner.Insert.String() + "\n")
}
