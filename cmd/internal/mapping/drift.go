package mapping

import (
	"fmt"
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// Libraries can follow each other in one file. The jobs are therefore watched in the order of the input, and held back while their
// reads may be the first of a new one. If they are, the run stops, takes them back, and starts again with the new library.
// All this goes by the numbers of the reads, so no record depends on where jobs end or on how many are under way.

const (
	// A library has changed once its misfits outnumber usualPercent of its telling reads or pairs by alarmingMisfits.
	usualPercent, alarmingMisfits = 15, 30
	// mostHeld bounds the reads that are held back.
	mostHeld = 1 << 15
	// Misfits within samePlace bases of each other count once: in sorted reads they are those of one structural variant.
	samePlace = 500
)

// A watch is a part of a library that drifts on its own. The few reads that show an adapter would be lost among those that show an insert.
type watch int

const (
	insertAndStrands watch = iota
	adapters
	watches
)

// A sign is what one read or pair of a job says of its library.
type sign struct {
	group         *group
	read          int32
	contig, start int32
	says          [watches]align.Sign
}

func (w *worker) appendSigns(signs []sign, j *job, reads []seqio.Read, results []align.Result) []sign {
	first := 0
	for template := range seqio.Templates(reads) {
		own := results[first : first+len(template)]
		library := j.libraryOf(first)
		says := [watches]align.Sign{
			insertAndStrands: w.feed.SignOf(library, template, own),
			adapters:         w.feed.AdapterSignOf(library, template, own),
		}
		if says != [watches]align.Sign{} {
			s := sign{group: w.feed.groupOf(&template[0]), read: int32(first), contig: -1, says: says}
			if len(own[0].Alignments) > 0 && len(own[len(own)-1].Alignments) > 0 {
				a, b := &own[0].Alignments[0], &own[len(own)-1].Alignments[0]
				s.contig, s.start = int32(a.Contig), int32(min(a.Start, b.Start))
			}
			signs = append(signs, s)
		}
		first += len(template)
	}
	return signs
}

// A drift is a cumulative sum of a group's misfits, which tells when they have become many, and since when.
type drift struct {
	// excess is in percent of a misfit. since is the read from which it has been positive, and latest the last misfit.
	excess        int
	since, latest int64
	contig, start int32
	// suspect says that the gate has listed it.
	suspect bool
	// tolerance adds to usualPercent.
	tolerance int
}

// tolerate makes the next false alarm rarer.
func (d *drift) tolerate() { d.tolerance = min(2*d.tolerance+usualPercent, 90-usualPercent) }

// see takes the sign of the read of some number, and says whether the library has changed.
func (d *drift) see(s *sign, misfits bool, number int64) bool {
	if number-d.latest > mostHeld {
		d.excess = 0
	}
	switch {
	case !misfits:
		d.excess = max(d.excess-usualPercent-d.tolerance, 0)
	case d.excess == 0 || s.contig < 0 || s.contig != d.contig || max(s.start-d.start, d.start-s.start) > samePlace:
		if d.excess == 0 {
			d.since = number
		}
		d.excess, d.latest, d.contig, d.start = d.excess+100-usualPercent-d.tolerance, number, s.contig, s.start
	}
	return d.excess >= 100*alarmingMisfits
}

// A gate stands between the ordered jobs of a lane and their writing.
type gate struct {
	// held are not yet written, and spare lend their buffers to the jobs that take their place.
	held, spare []*job
	// first is the number of the first held read, next that of the next to come, and seen that of the first whose sign is news.
	first, next, seen int64
	// suspects may have an excess, and can start a new library.
	suspects []*drift
	// changed, once set, closes the gate. since is the read at which the latest change was found to start.
	changed *group
	since   int64
	warned  bool
}

// pass writes a job, unless it must wait.
func (r *Run) pass(feed *Feed, j *job) error {
	g := &r.gate
	if g.changed == nil {
		r.observe(feed, j)
	}
	g.next += int64(j.count)
	free := g.next // the reads before this one keep their library
	g.suspects = slices.DeleteFunc(g.suspects, func(s *drift) bool {
		s.suspect = s.excess > 0 && g.next-s.latest <= mostHeld
		if s.suspect {
			free = min(free, max(s.since, g.next-mostHeld))
		}
		return !s.suspect
	})
	if g.changed == nil && len(g.held) == 0 && free == g.next {
		g.first = g.next
		return r.write(j)
	}
	kept := new(job)
	if last := len(g.spare) - 1; last >= 0 {
		kept, g.spare = g.spare[last], g.spare[:last]
	}
	*kept, *j = *j, *kept
	g.held = append(g.held, kept)
	if g.changed != nil {
		return nil
	}
	return r.release(free)
}

// release writes the held jobs that end before a read.
func (r *Run) release(end int64) error {
	for g := &r.gate; len(g.held) > 0 && g.first+int64(g.held[0].count) <= end; {
		j := g.held[0]
		g.held, g.spare, g.first = slices.Delete(g.held, 0, 1), append(g.spare, j), g.first+int64(j.count)
		if err := r.write(j); err != nil {
			return err
		}
	}
	return nil
}

// observe follows the signs of a job, and closes the gate where a library has changed.
func (r *Run) observe(feed *Feed, j *job) {
	g := &r.gate
	for i := range j.signs {
		s, number := &j.signs[i], g.next+int64(j.signs[i].read)
		own := s.group
		if !own.started {
			own.started, own.origin = true, number
		}
		if number < g.seen {
			continue
		}
		g.seen = number + 1
		for w := range watches {
			adapts := w == adapters || feed.Adapts()
			// The reads that a model was learned from fit it as well as they can.
			if s.says[w] == align.Silent || w == insertAndStrands && adapts && number < own.origin+own.sampled {
				continue
			}
			d := &own.drifts[w]
			switch alarm := d.see(s, s.says[w] == align.Misfits, number); {
			case alarm && adapts:
				g.close(own, w, number)
				r.stopping.Store(true)
				return
			case alarm && !g.warned:
				g.warned = true
				feed.Warn(own.name() + misfitWarning(d.since, j.libraryOf(int(s.read))))
			case d.excess > 0 && adapts && !d.suspect:
				d.suspect, g.suspects = true, append(g.suspects, d)
			}
		}
	}
}

// close notes that a watch of a group has raised the alarm at a read. What came before an earlier change is written, and stays.
func (g *gate) close(changed *group, alarmed watch, number int64) {
	g.changed, g.since = changed, max(changed.drifts[alarmed].since, number-mostHeld, g.since)
	changed.origin, changed.alarmed = g.since, alarmed
	for w := range watches {
		changed.drifts[w].excess = 0
	}
}

func misfitWarning(since int64, given *align.Library) string {
	warning := fmt.Sprintf("from read %d on, many reads do not fit the library that is given, %v", since+1, given)
	if given.Orientation == align.FR && given.Insert.Max > 0 {
		warning += "; it is for mates that face each other, unless :rf or :ff follows the model"
	}
	return warning
}

// rewind gives the feed back the reads from where a library has changed, and takes them out of the statistics.
func (r *Run) rewind(feed *Feed) error {
	g, w := &r.gate, r.workers[0]
	if err := r.release(g.since); err != nil {
		return err
	}
	if r.undone == nil {
		r.undone = r.newCollector()
	}
	var portions []portion
	for _, j := range g.held {
		reads, _ := j.reads() // the job has parsed them
		r.undone.Add(reads, w.aligner.AlignFrom(reads, j.libraries...))
		portions = append(portions, portion{batch: j.batch, parsed: reads, isParsed: true, libraries: j.libraries})
	}
	feed.takeBack(portions, int(g.since-g.first), g.changed)
	g.held, g.next, g.changed = nil, g.first, nil
	r.stopping.Store(false)
	return nil
}
