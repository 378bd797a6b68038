package mapping

import (
	"cmp"
	"fmt"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// mostBasesAhead bounds how far learning reads on, since those reads wait in memory meanwhile.
// leastCounted bases stand for what a very short read takes.
const mostBasesAhead, leastCounted = 16 << 20, 50

// A Teacher has libraries learned, and tells the user of them.
type Teacher struct {
	*align.Learner
	// Note and Warn get the lane's news, which start with the read group if it has several.
	Note, Warn func(message string)
}

// libraries knows those of a lane.
type libraries struct {
	Teacher
	// whole is the lane itself. If it has several read groups, whole takes the reads that name none of them.
	whole  *group
	groups map[string]*group
	// pooled is learned from the reads of all groups, for those that have too few pairs of their own.
	pooled    *align.Library
	inComment bool
	// filed and bases count the reads that have been filed.
	filed, bases int64
	learned      []*align.Library
}

// A group is reads that share a library.
type group struct {
	id string
	// library is nil until it is learned. former is the one that the reads have stopped fitting, if any.
	library, former *align.Library
	// alone is library, as the list of a portion.
	alone []*align.Library
	// waiting lists the group's reads that are ahead, while it has no library.
	waiting []waitingTemplate
	// sampled is how many reads of the lane the learning passed over, from the group's first on.
	sampled int64
	// started says that origin is known: the number of the read from which the library was learned.
	started bool
	origin  int64
	drifts  [watches]drift
	// alarmed is the watch that last had the library learned again.
	alarmed watch
	// warned says that the user has heard that the reads contradict what is given.
	warned bool
}

type waitingTemplate struct {
	reads []seqio.Read
	// number and basesBefore are its place among the filed reads.
	number, basesBefore int64
}

// Libraries returns all that the lane has learned.
func (l *libraries) Libraries() []*align.Library { return l.learned }

// groupOf is safe for concurrent use.
func (l *libraries) groupOf(read *seqio.Read) *group {
	if l.groups != nil {
		if g := l.groups[string(read.ReadGroup(l.inComment))]; g != nil {
			return g
		}
	}
	return l.whole
}

// file lists reads that are ahead under their groups, so that no group's learning has to search for its own.
func (l *libraries) file(reads []seqio.Read) {
	for template := range seqio.Templates(reads) {
		if g := l.groupOf(&template[0]); g.library == nil {
			g.waiting = append(g.waiting, waitingTemplate{template, l.filed, l.bases})
		}
		l.filed, l.bases = l.filed+int64(len(template)), l.bases+basesOf(template)
	}
}

func basesOf(template []seqio.Read) (bases int64) {
	for i := range template {
		bases += int64(max(len(template[i].Seq), leastCounted))
	}
	return bases
}

// refile files all that is ahead anew, as reads whose libraries are still to be assigned.
func (f *Feed) refile() {
	f.whole.waiting = nil
	for _, g := range f.groups {
		g.waiting = nil
	}
	for i := range f.ahead {
		f.ahead[i].libraries = nil
		f.file(f.ahead[i].parsed)
	}
}

// assignLibraries gives the reads of the first portion their libraries. Each is learned when its first read is due.
func (f *Feed) assignLibraries() error {
	if len(f.ahead[0].libraries) > 0 {
		return nil
	}
	var assigned []*align.Library
	for template := range seqio.Templates(f.ahead[0].parsed) {
		g := f.groupOf(&template[0])
		if g.library == nil {
			if err := f.learn(g); err != nil {
				return err
			}
		}
		if f.groups == nil {
			break
		}
		for range template {
			assigned = append(assigned, g.library)
		}
	}
	f.ahead[0].libraries = assigned
	if f.groups == nil {
		f.ahead[0].libraries = f.whole.alone
	}
	return nil
}

// Library learns that of the lane's leading reads, whatever their groups, and uses none of them up.
func (f *Feed) Library() (*align.Library, error) {
	if f.pooled != nil {
		return f.pooled, nil
	}
	var readErr error
	lesson, err := f.Learn(func(yield func([]seqio.Read) bool) {
		for next, bases := 0, int64(0); f.reach(next, &readErr); next++ {
			for template := range seqio.Templates(f.ahead[next].parsed) {
				if bases > mostBasesAhead || !yield(template) {
					return
				}
				bases += basesOf(template)
			}
		}
	}, f.reader)
	if err := cmp.Or(readErr, err); err != nil {
		return nil, err
	}
	f.pooled = f.adopt("", &lesson)
	return f.pooled, nil
}

// reach reads ahead until there is a portion of some number. It says whether there is.
func (f *Feed) reach(portion int, err *error) bool {
	if portion == len(f.ahead) && !f.ended {
		*err = f.readAhead()
	}
	return portion < len(f.ahead) && *err == nil
}

// learn gives a group the library of its waiting reads. Which those are depends only on the order of the reads, not on batches.
func (f *Feed) learn(g *group) (err error) {
	var readErr error
	first := g.waiting[0]
	templates := func(yield func([]seqio.Read) bool) {
		for i := 0; ; i++ {
			//nolint:revive // reach does the work
			for i == len(g.waiting) && f.bases-first.basesBefore <= mostBasesAhead && f.reach(len(f.ahead), &readErr) {
			}
			if i == len(g.waiting) || g.waiting[i].basesBefore-first.basesBefore > mostBasesAhead || !yield(g.waiting[i].reads) {
				return
			}
		}
	}
	var lesson align.Lesson
	if g.former == nil {
		lesson, err = f.Learn(templates, f.reader)
	} else {
		lesson, err = f.Relearn(templates, f.reader, g.former)
	}
	switch {
	case readErr != nil || err != nil:
		return cmp.Or(readErr, err)
	case g.former != nil:
		g.library = f.replace(g, &lesson)
	case lesson.Scarce && f.groups != nil:
		g.library, err = f.Library()
	default:
		g.library, g.warned = f.adopt(g.name(), &lesson), lesson.Warning != "" && !lesson.Scarce
	}
	g.sampled = g.waiting[max(lesson.Templates, 1)-1].number + 1 - first.number
	g.alone, g.waiting = []*align.Library{g.library}, nil
	return err
}

// name starts a message on a group.
func (g *group) name() string {
	if g.id == "" {
		return ""
	}
	return "read group " + g.id + ": "
}

func (l *libraries) adopt(name string, lesson *align.Lesson) *align.Library {
	if lesson.Note != "" {
		l.Note(name + lesson.Note)
	}
	if lesson.Warning != "" {
		l.Warn(name + lesson.Warning)
	}
	l.learned = append(l.learned, &lesson.Library)
	return &lesson.Library
}

// replace returns the library of a group whose reads have stopped fitting its former one.
func (l *libraries) replace(g *group, lesson *align.Lesson) *align.Library {
	if lesson.Warning != "" && !g.warned {
		g.warned = true
		l.Warn(fmt.Sprintf("%sfrom read %d on, %s", g.name(), g.origin+1, lesson.Warning))
	}
	if lesson.Library == *g.former { // the library is merely noisy
		g.drifts[g.alarmed].tolerate()
		return g.former
	}
	lesson.Note, lesson.Warning = fmt.Sprintf("from read %d on, the library is another, with the model %v", g.origin+1, lesson.Library), ""
	return l.adopt(g.name(), lesson)
}
