package app

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// A lane is a file of reads, with that of their mates if there is one, or a folder of such files. Lanes are aligned one after another.
type lane struct {
	name string
	// mated and interleaved say where the mates are, if that is known beforehand.
	mated, interleaved bool
	// mayInterleave lets the reads themselves show that they are interleaved.
	mayInterleave bool
	// neighbours says that any neighbours with the names of mates are pairs, though there may be none.
	neighbours bool
	// mayBeFolder lets name be a folder.
	mayBeFolder, isFolder bool

	inputs []*input.File
	// later are a folder's files after the first.
	later []*input.File
	// paired says that it holds pairs, or is of a kind that can.
	paired bool
	reader *seqio.Reader
	// headerLines are those that an unaligned BAM brings along.
	headerLines []string
}

func (a *alignArgs) addFirstMates(name string) {
	a.lanes = append(a.lanes, &lane{name: name, mated: true})
}
func (a *alignArgs) addSecondMates(name string) { a.mates = append(a.mates, name) }
func (a *alignArgs) addReads(name string)       { a.lanes = append(a.lanes, &lane{name: name}) }
func (a *alignArgs) addFileOrFolder(name string) {
	a.lanes = append(a.lanes, &lane{name: name, mayBeFolder: true})
}

func (a *alignArgs) laneOptions() option.List {
	return option.List{
		option.Each("-1, --first FILE", "the first mates of a lane; may be repeated", a.addFirstMates),
		option.Each("-2, --second FILE", "the second mates of a lane, in the same order", a.addSecondMates),
		option.Each("-U, --reads FILE", "a file or folder of single reads (or of pairs, with -p); may be repeated", a.addFileOrFolder),
	}
}

// findLanes finds the index, and opens the reads that the options or else the operands name.
func (a *alignArgs) findLanes(p *process, operands []string) (ref reference, err error) {
	if len(a.lanes)+len(a.mates) == 0 {
		ref, reads, err := p.findIndexAndReads(a.index, operands)
		a.lanes = []*lane{{inputs: reads, mayInterleave: a.sam.Dialect == sam.Native}}
		return ref, err
	}
	files, err := a.filesOfLanes(p)
	if err != nil {
		return ref, err
	}
	ref, err = p.findOnlyIndex(a.index, operands)
	if err != nil {
		return ref, err
	}
	inputs, err := p.openAll(slices.Concat(files...))
	if err != nil {
		return ref, err
	}
	for i, l := range a.lanes {
		l.inputs, inputs = inputs[:len(files[i])], inputs[len(files[i]):]
		if !l.mated {
			l.inputs, l.later = l.inputs[:1], l.inputs[1:]
		}
	}
	return ref, nil
}

// filesOfLanes names the files of each lane.
func (a *alignArgs) filesOfLanes(p *process) (files [][]string, err error) {
	mated := 0
	for _, l := range a.lanes {
		names := []string{l.name}
		switch {
		case l.mated:
			names = append(names, a.mates[min(mated, len(a.mates)):min(mated+1, len(a.mates))]...)
			mated++
		case l.mayBeFolder && l.name != "-" && input.IsFolder(l.name):
			l.isFolder = true
			names, err = p.readFilesIn(l.name)
			if err != nil {
				return nil, err
			}
		}
		files = append(files, names)
	}
	if mated != len(a.mates) {
		return nil, option.Errorf("-1 names %s, and -2 names %d", counted(int64(mated), "file"), len(a.mates))
	}
	return files, nil
}

func (l *lane) allInputs() []*input.File { return slices.Concat(l.inputs, l.later) }

func (l *lane) hasOneSide() bool { return len(l.inputs) == 1 }

// label is what messages call the lane.
func (l *lane) label() string {
	if l.isFolder {
		return l.name
	}
	return l.inputs[0].Name
}

func (a *alignArgs) allInputs() (inputs []*input.File) {
	for _, l := range a.lanes {
		inputs = append(inputs, l.allInputs()...)
	}
	return inputs
}

// surveyLanes looks at the first reads of each lane, and tells whether any may hold pairs.
// It leaves open only the first lane and the streams, as a process may open only so many files.
func (a *alignArgs) surveyLanes(p *process) (paired bool, err error) {
	if a.reads.Interleaved && !slices.ContainsFunc(a.lanes, (*lane).hasOneSide) {
		inputs := a.allInputs()
		return false, option.Errorf("-p takes one interleaved file, but both %s and %s are given", inputs[0].Name, inputs[1].Name)
	}
	if err := a.checkRepeats(p); err != nil {
		return false, err
	}
	for number, l := range a.lanes {
		l.paired = len(l.inputs) == 2
		if l.paired { // one program may write the pipes of several lanes in turn
			paired = true
			continue
		}
		if _, err := l.inputs[0].Format(); err != nil { // now, as it cannot be told once the reading has begun
			return false, err
		}
		options := a.reads
		again := number > 0 && !l.inputs[0].IsStream()
		if again {
			options.Warn = nil // it is read again
		}
		if err := l.open(&a.library, options); err != nil {
			return false, err
		}
		if err := l.addLaterHeaders(); err != nil {
			return false, err
		}
		l.paired = l.reader.Paired()
		paired = paired || l.paired
		if again {
			l.close()
			for _, in := range l.allInputs() {
				in.Rewind()
			}
		}
	}
	return paired, nil
}

// checkRepeats refuses a file that is named as its own mates, and warns of one that is named in two lanes.
func (a *alignArgs) checkRepeats(p *process) error {
	bySize := map[int64][]*input.File{}
	for _, l := range a.lanes {
		for _, in := range l.allInputs() {
			size := in.Info.Size()
			at := slices.IndexFunc(bySize[size], func(earlier *input.File) bool {
				return !in.IsStream() && size > 0 && os.SameFile(earlier.Info, in.Info)
			})
			switch {
			case at < 0:
				bySize[size] = append(bySize[size], in)
			case bySize[size][at] != l.inputs[0] || l.hasOneSide():
				p.console.Warn(fmt.Sprintf("the reads %s and %s are the same file, which is aligned twice", bySize[size][at].Name, in.Name))
			case !a.reads.IgnoreNames:
				return option.Errorf("the reads %s and their mates %s are the same file; --ignore-names pairs each read with itself",
					l.inputs[0].Name, in.Name)
			}
		}
	}
	return nil
}

// open starts to read a lane, unless that has been done.
func (l *lane) open(given *align.Library, options seqio.Options) (err error) {
	if l.reader != nil {
		return nil
	}
	options.Interleaved = options.Interleaved || l.interleaved || l.neighbours
	options.FindPairs, options.MaybeSingle = l.mayInterleave, l.neighbours
	options = given.ForReader(options, len(l.inputs))
	if l.hasOneSide() {
		l.reader, err = seqio.NewSeriesReader(options, l.inputs[0].Source, input.Sources(l.later)...)
	} else {
		l.reader, err = seqio.NewReader(options, l.inputs[0].Source, l.inputs[1].Source)
	}
	if err == nil {
		l.headerLines = l.reader.HeaderLines()
	}
	return err
}

func (l *lane) close() {
	_ = l.reader.Close() // it only stops reading
	l.reader = nil
	for _, in := range l.allInputs() {
		in.Close()
	}
}

// start loads the index while the first reads arrive.
func (a *alignArgs) start(p *process, ref reference) (*index.Index, error) {
	ready := parallel.Start(func() error { return a.lanes[0].open(&a.library, a.reads) })
	x, err := a.load(p, ref)
	if err != nil {
		return nil, err
	}
	if err := a.settleAlts(p, x, ref); err != nil {
		return nil, err
	}
	a.contigs, err = a.contigsWritten(x)
	if err != nil {
		return nil, err
	}
	a.learner, err = align.NewLearner(x, a.aligner, a.library)
	if err != nil {
		return nil, option.Errorf("%s: %w", ref, err)
	}
	return x, ready.Wait()
}

// feedOf opens a lane, whose reads may name some read groups. Its news name the lane, if there are several.
func (a *alignArgs) feedOf(p *process, l *lane, groups []string) (*mapping.Feed, error) {
	if err := l.open(&a.library, a.reads); err != nil {
		return nil, err
	}
	name := ""
	if len(a.lanes) > 1 {
		name = l.label() + ": "
	}
	if l.reader.FoundPairs() {
		p.console.Notef("%s is interleaved, so its reads are paired; -U FILE keeps them single", l.inputs[0].Name)
	}
	return mapping.NewFeed(l.reader, mapping.Teacher{
		Learner: a.learner,
		Note:    func(message string) { p.console.Notef("%s%s", name, message) },
		Warn:    func(message string) { p.console.Warn(name + message) },
	}, groups, a.sam.CopyComment), nil
}

// explain names the lane, and the way past the stop, in the error of a learner.
func (l *lane) explain(err error) error {
	if errors.Is(err, align.ErrConverted) {
		return fmt.Errorf("%s: %w, or give --unconverted to align them as they are", l.label(), err)
	}
	return err
}
