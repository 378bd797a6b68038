package app

import (
	"fmt"
	"os"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// A lane is a file of reads, with that of their mates if there is one. Lanes are aligned one after another.
type lane struct {
	name string
	// mated and interleaved say where the mates are, if that is known beforehand.
	mated, interleaved bool

	inputs []*input
	// paired says that it holds pairs, or is of a kind that can.
	paired bool
	feed   *mapping.Feed
}

func (a *alignArgs) addFirstMates(name string) {
	a.lanes = append(a.lanes, &lane{name: name, mated: true})
}
func (a *alignArgs) addSecondMates(name string) { a.mates = append(a.mates, name) }
func (a *alignArgs) addReads(name string)       { a.lanes = append(a.lanes, &lane{name: name}) }

func (a *alignArgs) laneOptions() option.List {
	return option.List{
		option.Each("-1, --first FILE", "the first mates of a lane; may be repeated", a.addFirstMates),
		option.Each("-2, --second FILE", "the second mates of a lane, in the same order", a.addSecondMates),
		option.Each("-U, --reads FILE", "a lane in one file; may be repeated", a.addReads),
	}
}

// findLanes finds the index, and opens the reads that the options or else the operands name.
func (a *alignArgs) findLanes(p *process, operands []string) (ref reference, err error) {
	if len(a.lanes)+len(a.mates) == 0 {
		ref, reads, err := p.findIndexAndReads(a.index, operands)
		a.lanes = []*lane{{inputs: reads}}
		return ref, err
	}
	var names []string
	mated := 0
	for _, l := range a.lanes {
		names = append(names, l.name)
		if l.mated {
			names, mated = append(names, a.mates[min(mated, len(a.mates)):min(mated+1, len(a.mates))]...), mated+1
		}
	}
	if mated != len(a.mates) {
		return ref, option.Errorf("-1 names %s, and -2 names %d", counted(int64(mated), "file"), len(a.mates))
	}
	ref, err = p.findOnlyIndex(a.index, operands)
	if err != nil {
		return ref, err
	}
	inputs, err := p.openAll(names)
	for i := 0; i < len(a.lanes) && err == nil; i++ {
		count := 1
		if a.lanes[i].mated {
			count = 2
		}
		a.lanes[i].inputs, inputs = inputs[:count], inputs[count:]
	}
	return ref, err
}

func (a *alignArgs) allInputs() (inputs []*input) {
	for _, l := range a.lanes {
		inputs = append(inputs, l.inputs...)
	}
	return inputs
}

// checkLanes tells which lanes may hold pairs, and whether any may.
func (a *alignArgs) checkLanes(p *process) (paired bool, err error) {
	inputs := a.allInputs()
	for i, in := range inputs {
		for _, earlier := range inputs[:i] {
			if in.info.Mode().IsRegular() && os.SameFile(earlier.info, in.info) {
				p.console.Warn(fmt.Sprintf("the reads %s and %s are the same file", earlier.Name, in.Name))
			}
		}
	}
	if a.reads.Interleaved && len(inputs) == 2*len(a.lanes) {
		return false, option.Errorf("-p takes one interleaved file, but both %s and %s are given", inputs[0].Name, inputs[1].Name)
	}
	for _, l := range a.lanes {
		l.interleaved = len(l.inputs) == 1 && (l.interleaved || a.reads.Interleaved)
		l.paired = len(l.inputs) == 2 || l.interleaved
		if len(l.inputs) == 1 {
			format, err := l.inputs[0].format()
			if err != nil {
				return false, err
			}
			l.paired = l.paired || format == seqio.BAM
		}
		paired = paired || l.paired
	}
	return paired, nil
}

// open starts to read a lane, unless that has been done.
func (l *lane) open(options seqio.Options) error {
	if l.feed != nil {
		return nil
	}
	options.Interleaved = l.interleaved
	reader, err := seqio.NewReader(options, l.inputs[0].Source, sourcesOf(l.inputs[1:])...)
	l.feed = mapping.NewFeed(reader)
	return err
}

// start loads the index while the first reads arrive. It opens the lanes that may bring header lines too.
func (a *alignArgs) start(p *process, ref reference) (*index.Index, error) {
	ready := parallel.Start(func() (err error) {
		for i := 0; i < len(a.lanes) && err == nil; i++ {
			if l := a.lanes[i]; i == 0 || l.inputs[0].content == seqio.BAM {
				err = l.open(a.reads)
			}
		}
		if first := a.lanes[0]; err == nil && first.paired && a.learns() {
			_, err = first.feed.LeadingPairs()
		}
		return err
	})
	x, err := p.load(ref, a.index, a.mode())
	if err != nil {
		return nil, err
	}
	if _, err := align.New(x, a.aligner); err != nil {
		return nil, option.Errorf("%s: %w", ref, err)
	}
	return x, ready.Wait()
}

// learns reports whether a run on pairs learns its insert models.
func (a *alignArgs) learns() bool { return !a.exhaustive() && !a.fixedInsert && !a.aligner.NoPairing }

// learner returns a function that learns an insert model, and whose warnings name a part of the input if there are several.
func (a *alignArgs) learner(p *process, x *index.Index, l *lane) mapping.Learner {
	return func(group string, pairs []seqio.Read) (align.InsertModel, error) {
		model, warning, err := align.LearnInsertModel(x, a.aligner, pairs)
		switch {
		case warning == "":
		case group != "":
			p.console.Warn(fmt.Sprintf("read group %s: %s", group, warning))
		case len(a.lanes) > 1:
			p.console.Warn(fmt.Sprintf("%s: %s", l.inputs[0].Name, warning))
		default:
			p.console.Warn(warning)
		}
		return model, err
	}
}

// modelOf opens a lane and returns its insert model.
func (a *alignArgs) modelOf(p *process, x *index.Index, l *lane) (align.InsertModel, error) {
	if err := l.open(a.reads); err != nil || !l.paired || !a.learns() {
		return a.aligner.Insert, err
	}
	pairs, err := l.feed.LeadingPairs()
	if err != nil || len(pairs) == 0 {
		return a.aligner.Insert, err
	}
	return a.learner(p, x, l)("", pairs)
}
