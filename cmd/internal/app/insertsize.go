package app

import (
	"slices"
	"strings"
)

func insertSizeCommand() *command {
	a := newAlignArgs(false)
	return &command{
		name:     "insert-size",
		summary:  "print the -I value that align would learn",
		operands: "[REF] READS [MATES]",
		description: `Reads only the leading reads. Beside the insert model, the value holds all else
that is learned of the library, such as its orientation. Give it to every shard
of a sample, and their records equal those of one run over the whole. It takes
the options of align, but for those that name outputs, so that one list can
serve both. Each lane gets a line.`,
		examples: []string{
			"model=$(fmalign insert-size ref.fa reads_1.fq.gz reads_2.fq.gz)",
			`fmalign align -I "$model" ref.fa shard_1.fq shard_2.fq`,
		},
		options:   a.options,
		exclusive: alignerExclusions(),
		habits:    alignerHabits(),
		run:       a.printInsertModel,
	}
}

func (a *alignArgs) printInsertModel(p *process, operands []string) error {
	ref, _, err := a.begin(p, operands)
	if err != nil {
		return err
	}
	if _, err := a.start(p, ref); err != nil {
		return err
	}
	var text strings.Builder
	for _, l := range a.lanes {
		feed, err := a.feedOf(p, l, nil)
		if err != nil {
			return err
		}
		library, err := feed.Library()
		if err != nil {
			return l.explain(err)
		}
		l.close()
		if groups := slices.DeleteFunc(l.headerLines, func(line string) bool { return !isReadGroup(line) }); len(groups) > 1 && len(a.readGroups) == 0 {
			p.console.Warn(l.inputs[0].Name + " has several read groups, for each of which align learns a model; this one is of the leading pairs, whatever their group")
		}
		text.WriteString(library.String() + "\n")
	}
	return p.print(text.String())
}
