package app

import (
	"slices"
	"strings"
)

func insertSizeCommand() *command {
	a := newAlignArgs(false)
	return &command{
		name:     "insert-size",
		summary:  "learn the insert size once, for all shards of a sample",
		operands: "[REF] READS [MATES]",
		description: `Looks at the first reads, and prints what align would learn from them: the insert
size, and the library's other traits, such as its orientation. Give that value
to align with -I for every shard of a sample. The shards then get the same
records as one run over the whole sample would give. Each lane gets one line.

It takes the options of align, except those that name outputs, so one list of
options can serve both commands.`,
		examples: []string{
			"model=$(fmalign insert-size ref.fa reads_1.fq.gz reads_2.fq.gz)",
			`fmalign align -I "$model" ref.fa shard_1.fq shard_2.fq`,
		},
		options:   a.options,
		exclusive: alignerExclusions(),
		habits:    alignerHabits(false),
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
		groups := slices.DeleteFunc(l.headerLines, func(line string) bool { return !isReadGroup(line) })
		if len(groups) > 1 && len(a.readGroups) == 0 {
			p.console.Warn(l.inputs[0].Name + " has several read groups, for each of which align learns a model; " +
				"this one is of the leading pairs, whatever their group")
		}
		text.WriteString(library.String() + "\n")
	}
	return p.print(text.String())
}
