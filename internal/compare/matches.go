package compare

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/seed"
)

// A Match is a maximal exact match.
type Match struct {
	Query *Sequence
	// At is where it starts in the query as given, and Position in the text.
	At, Position, Length int
	Segment              int32
	Strand               dna.Strand
}

// covers says whether another match is shorter, and lies within this one in the query.
func (m *Match) covers(other *Match) bool {
	return m.Query == other.Query && m.At <= other.At && other.At+other.Length <= m.At+m.Length && other.Length < m.Length
}

func byStart(a, b Match) int {
	return cmp.Or(a.At-b.At, b.Length-a.Length, int(a.Strand)-int(b.Strand), a.Position-b.Position)
}

// A Need says which filter the matches are for, so that those which it has no use for need not be found.
type Need int

// The needs of Every, Unique and SuperMaximal.
const (
	NeedEvery Need = iota
	NeedUnique
	NeedSuperMaximal
)

// Options say which matches to find.
type Options struct {
	// Least is the shortest match.
	Least int
	Need  Need
	// Work, unless nil, counts what is done.
	Work *Work
	// MostOccurrences, unless 0, skips the K-mers that have more, on both strands together.
	MostOccurrences int
	// Self says that the queries are the reference's segments, and keeps each pair of places once.
	Self    bool
	Threads int
	// Progress hears of the bases of the queries that are done.
	Progress func(bases int)
}

// A probe is a K-mer of a query, on one strand.
type probe struct {
	fm.Interval
	query *Sequence
	// at is where it starts in the query as given, and back how far before that the last probe starts that is not skipped.
	at, back int
	strand   dna.Strand
	// excessive says that the K-mer has more than MostOccurrences.
	excessive bool
}

const (
	// waveProbes are looked up before any is located. taskRows are located together, unless one probe has more.
	// All are even, so that the two strands of a K-mer stay together.
	waveProbes, taskProbes, taskRows = 1 << 12, 1 << 10, 1 << 11
)

type matcher struct {
	Options
	genome    *genome.Genome
	k, stride int
	workers   []matchWorker
	probes    []probe
	results   [][]Match
	emit      func([]Match) error
	// last has, for each strand, the last probe that was not skipped.
	last    [2]probe
	skipped int
	// crowd is nil if every match is needed.
	crowd *crowd
}

type matchWorker struct {
	extender
	cursor   fm.Cursor
	codes    []byte
	searches []fm.Search
	rows     []int
	owners   []int32
	// verdicts remembers, by their rows, whether frequent K-mers have too many occurrences.
	verdicts map[[2]fm.Interval]bool
}

// Matches emits the needed maximal exact matches of some queries, query by query. Unless K-mers are skipped, they
// come in the order of their starts, the longest first. It returns about how many bases lie in skipped K-mers.
func Matches(ctx context.Context, g *genome.Genome, queries iter.Seq2[*Sequence, error], options Options, emit func([]Match) error) (skipped int, err error) {
	m := matcher{Options: options, genome: g, workers: make([]matchWorker, options.Threads), results: make([][]Match, 4*options.Threads), emit: emit}
	bases := g.FM.Rows
	if options.MostOccurrences > 0 {
		bases = g.End() // K then decides what is skipped, so it must not follow the size of a core
	}
	// A longer K-mer has fewer chance occurrences, and a shorter one lets more be left out.
	m.k = min(options.Least, max(seed.SpecificFor(bases)-1, options.Least/4), 32)
	m.stride = options.Least - m.k + 1
	for i := range m.workers {
		m.workers[i] = matchWorker{extender: extender{text: genome.NewReader(g, g.FM.Rows)}, cursor: fm.Cursor{Index: &g.FM}}
	}
	if options.Need != NeedEvery {
		m.crowd = newCrowd()
	}
	done, number := 0, 0
	for query, err := range queries {
		if err != nil {
			return 0, err
		}
		query.complete()
		query.number = number
		number++
		for at := 0; at+m.k <= query.Length; at += m.stride {
			m.probes = append(m.probes, probe{query: query, at: at}, probe{query: query, at: at, strand: dna.Reverse})
			if len(m.probes) < waveProbes*m.Threads {
				continue
			}
			if err := m.runWave(ctx, query); err != nil {
				return 0, err
			}
			m.Progress(done + at)
		}
		done += query.Length
	}
	err = m.runWave(ctx, nil)
	return m.skipped * m.stride, err
}

// runWave finds the matches of the waiting probes. open is the query that may have more, if any.
func (m *matcher) runWave(ctx context.Context, open *Sequence) error {
	err := parallel.Ranges(ctx, m.Threads, len(m.probes), taskProbes, func(worker, first, end int) {
		m.workers[worker].lookUp(m.probes[first:end], m.k)
		if m.MostOccurrences > 0 {
			m.workers[worker].markExcessive(m.probes[first:end], m)
		}
	})
	emit := m.emit
	if m.crowd != nil {
		m.survey()
		emit = m.crowd.hold
	}
	tasks := m.divide()
	for ; len(tasks) > 0 && err == nil; tasks = tasks[min(len(tasks), len(m.results)):] {
		count := min(len(tasks), len(m.results))
		err = parallel.For(ctx, m.Threads, count, func(worker, task int) error {
			m.results[task] = m.workers[worker].extendAll(m.results[task][:0], tasks[task], m)
			return nil
		})
		for task := 0; task < count && err == nil; task++ {
			err = emit(m.results[task])
		}
	}
	m.probes = m.probes[:0]
	if err == nil && m.crowd != nil && (open == nil || m.crowd.due()) {
		return m.release(ctx, open)
	}
	return err
}

// divide skips the probes that are too frequent, and shares out the rest by their rows.
func (m *matcher) divide() (tasks [][]probe) {
	first, rows, copies := 0, 0, m.genome.GenomeCount()
	for i := 0; i < len(m.probes); i += 2 {
		both := m.probes[i : i+2]
		frequent := both[0].excessive
		aside := m.crowd != nil && m.setAside(both)
		for strand := range both {
			p, last := &both[strand], &m.last[strand]
			p.back = p.at + 1
			if last.query == p.query {
				p.back = p.at - last.at
			}
			if frequent || aside {
				p.End = p.First
			} else {
				*last, rows = *p, rows+p.Len()*copies
			}
		}
		if frequent {
			m.skipped++
		}
		if rows >= taskRows*min(copies, 16) || i+2 == len(m.probes) {
			tasks, first, rows = append(tasks, m.probes[first:i+2]), i+2, 0
		}
	}
	return tasks
}

// start returns where a probe starts on its own strand.
func (p *probe) start(k int) int {
	if p.strand == dna.Reverse {
		return p.query.Length - p.at - k
	}
	return p.at
}

func (w *matchWorker) lookUp(probes []probe, k int) {
	const margin = 16 // the table's lookup reads that far back
	w.codes, w.searches, w.owners = mem.Resize(w.codes, margin), w.searches[:0], w.owners[:0]
	for i := range probes {
		p := &probes[i]
		word := dna.WordAt(p.query.strands[p.strand], p.start(k))
		if word.Void&dna.Span(0, k) != 0 {
			continue
		}
		for j := range k {
			w.codes = append(w.codes, byte(word.Low>>j&1|word.High>>j&1<<1))
		}
		w.searches, w.owners = append(w.searches, fm.Search{At: int32(len(w.codes)), Stop: int32(len(w.codes) - k)}), append(w.owners, int32(i))
	}
	w.cursor.Start(w.codes, w.searches)
	w.cursor.Run(w.codes, w.searches, 0)
	for i, owner := range w.owners {
		probes[owner].Interval = w.searches[i].Interval
	}
}

// extendAll appends the matches that some probes are the first of.
func (w *matchWorker) extendAll(matches []Match, probes []probe, m *matcher) []Match {
	w.rows, w.owners = w.rows[:0], w.owners[:0]
	for i := range probes {
		for row := probes[i].First; row < probes[i].End; row++ {
			w.rows, w.owners = append(w.rows, row), append(w.owners, int32(i))
		}
	}
	w.cursor.Locate(w.rows)
	visited := 0
	w.text.Each(len(w.rows), func(i int) { w.text.Want(w.rows[i]-64, w.rows[i]+64) }, func(i int) {
		p := &probes[w.owners[i]]
		w.text.EachCopy(w.rows[i], w.rows[i], m.k, min(p.back, 1<<20), func(segment, position int) (useful bool) {
			matches, useful = w.extend(matches, p, segment, position, m)
			visited++
			return useful
		})
	})
	m.Work.add(visited)
	for rest := matches; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Query == rest[0].Query {
			count++
		}
		slices.SortFunc(rest[:count], byStart)
		rest = rest[count:]
	}
	return matches
}

// extend appends the match through one occurrence of a probe, if that is its first. It returns false if the probe before is in it too.
func (w *matchWorker) extend(matches []Match, p *probe, number, position int, m *matcher) (_ []Match, first bool) {
	query, segment, start := p.query.strands[p.strand], &w.text.Segments[number], p.start(m.k)
	mostBefore, mostAfter := start, p.query.Length-start
	// The probe before lies to the left on the forward strand, and to the right on the other.
	var before, after int
	if p.strand == dna.Forward {
		before = w.before(query, start, segment, position, min(mostBefore, p.back))
		if before == p.back {
			return matches, false
		}
		after = w.after(query, start, segment, position, mostAfter)
	} else {
		after = w.after(query, start, segment, position, min(mostAfter, m.k+p.back))
		if after == m.k+p.back {
			return matches, false
		}
		before = w.before(query, start, segment, position, mostBefore)
	}
	match := Match{Query: p.query, At: start - before, Position: position - before, Length: before + after, Segment: int32(number), Strand: p.strand}
	if p.strand == dna.Reverse {
		match.At = p.query.Length - start - after
	}
	own := p.query.start + match.At
	if after < m.k || match.Length < m.Least || m.Self && (own > match.Position || own == match.Position && p.strand == dna.Forward) {
		return matches, true
	}
	return append(matches, match), true
}
