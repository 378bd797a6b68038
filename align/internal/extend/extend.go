// Package extend turns the diagonals that seeds have found into scored hits.
//
// A read's new diagonals go through four steps:
//
//  1. Each becomes a candidate: the best ungapped hit through its seed (ungapped.go).
//  2. sift compares the candidates with each other. Partial ones that a gap could join
//     form chains (chain.go), and the best for each part of the read is a leader, which
//     sets the demand on its rivals (leaders.go).
//  3. screen looks at one candidate. It keeps it if it meets its demand, and queues a
//     gapped alignment unless a survey of 8-base blocks shows that to be hopeless (blocks.go).
//  4. The queued bands of all reads are solved together (gapped.go), and each place keeps its best hit.
//
// A window, beside a mate or a partial hit, has no seed: blocks of the query vote
// for its diagonals (vote.go), which then take the same steps.
package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// Options say which hits are wanted.
type Options struct {
	Scoring hit.Scoring
	// WholeRead forbids clips.
	WholeRead bool
	// KeepAll keeps hits however far they are behind the best.
	KeepAll bool
	// Alts keeps a hit on an ALT contig from ruling out worse ones on the primary assembly.
	Alts bool
}

// An Extender finds the hits of a batch of reads, for one goroutine.
type Extender struct {
	// Found has a set for each read.
	Found []hit.Set
	// Observe, if set, hears what becomes of each candidate and each gapped alignment.
	Observe func(read int, h *hit.Hit, fate string)

	options    Options
	seeder     *seed.Seeder
	progress   []progress
	hits       mem.Pool[hit.Hit]
	candidates []candidate
	retries    []Band
	// blockLoss is the least loss for each broken block, and leastLoss that of any alignment but a candidate's own.
	blockLoss, leastLoss int

	ungapped ungapped
	gapped   *Gapped
	chainer  chainer
	leaders  leaders
	surveyor surveyor
	voter    voter
	taken    takenPlaces
}

// progress is how far a read's extension has come.
type progress struct {
	// extended counts each strand's diagonals that have been made candidates.
	extended    [2]int32
	gappedBases int32
	// windowed counts the candidates from windows.
	windowed int
	// mayRepeat says that a new diagonal might belong to a known hit.
	mayRepeat bool
}

// New returns an Extender of a seeder's diagonals.
func New(seeder *seed.Seeder, options Options) *Extender {
	s := options.Scoring
	var alts *genome.Layout
	if options.Alts {
		alts = &seeder.Text.Layout
	}
	return &Extender{
		leaders: leaders{alts: alts}, options: options, seeder: seeder, blockLoss: leastBlockLoss(s, options.WholeRead),
		leastLoss: min(s.Gap(1), s.Clip+s.Match, limits.DropMismatches*s.Swing()),
		ungapped:  ungapped{seeder, s}, gapped: NewGapped(seeder.Text, s, options.WholeRead),
		chainer: chainer{scoring: s}, surveyor: surveyor{text: seeder.Text, scoring: s}, voter: voter{text: seeder.Text},
	}
}

// Reset starts a batch of so many reads, each of which needs a call of Admit.
func (e *Extender) Reset(reads int) {
	e.gapped.Reset()
	e.hits.Reset()
	clear(e.taken[:])
	e.Found, e.progress = mem.Resize(e.Found, reads), mem.Resize(e.progress, reads)
}

// Admit gives a read its empty set of hits.
func (e *Extender) Admit(read, minScore, vouched int) *hit.Set {
	query, s := e.seeder.Ledgers[dna.TrackOf(read, dna.Forward)].Query, &e.options.Scoring
	perfect := s.Match * query.Known()
	e.progress[read], e.Found[read] = progress{}, hit.Set{
		Length: int32(query.Len()), MinScore: int32(minScore), Vouched: int32(vouched), Perfect: int32(perfect),
		Best: -1, Radius: MaxReach, Ceiling: int32(max(perfect-s.Gap(MaxReach+1), minScore-1)),
	}
	return &e.Found[read]
}

// Scoped runs do, and then frees the hits found meanwhile. Reads that gained any must not be used again.
func (e *Extender) Scoped(do func()) {
	hits, masks := e.hits.Mark(), e.gapped.masks.Mark()
	e.seeder.Scoped(do)
	e.hits.Release(hits)
	e.gapped.masks.Release(masks)
}

// ExtendSeeds aligns the diagonals that some reads have gained.
func (e *Extender) ExtendSeeds(reads []int32) {
	e.seeder.Text.Each(len(reads), func(i int) { e.wantMargins(int(reads[i])) }, func(i int) { e.extendRead(int(reads[i])) })
	e.solveGapped()
}

// wantMargins asks for the text around a read's new diagonals that may need a gap.
func (e *Extender) wantMargins(read int) {
	for strand, track := range dna.TracksOf(read) {
		t := &e.seeder.Ledgers[track]
		for _, d := range t.Diagonals[e.progress[read].extended[strand]:] {
			if reach := e.reachFor(int(d.Mismatches) * e.options.Scoring.Swing()); reach > 0 {
				e.seeder.Text.Want(d.Start-reach, d.Start+t.Len()+reach)
			}
		}
	}
}

func (e *Extender) extendRead(read int) {
	e.candidates = e.candidates[:0]
	for strand, track := range dna.TracksOf(read) {
		t, extended := &e.seeder.Ledgers[track], &e.progress[read].extended[strand]
		for ; int(*extended) < len(t.Diagonals); *extended++ {
			c := e.newCandidate()
			if e.ungapped.extend(c, track, &t.Diagonals[*extended]); t.Surroundings != nil {
				c.surroundings = t.Surroundings[*extended]
			}
		}
	}
	e.seekFlanks(read)
	e.sift(read, hit.Demand{Net: hit.NoNet, Score: e.Found[read].MinScore})
}

func (e *Extender) newCandidate() *candidate {
	e.candidates = mem.Resize(e.candidates, len(e.candidates)+1)
	return &e.candidates[len(e.candidates)-1]
}

// SearchWindows looks for hits in the text itself.
func (e *Extender) SearchWindows(windows []hit.Window) {
	text := e.seeder.Text
	text.Each(len(windows), func(i int) {
		w := &windows[i]
		text.Want(w.First-MaxReach, w.Last+e.seeder.Ledgers[w.Track].Len()+MaxReach)
	}, func(i int) {
		w := &windows[i]
		p, set := &e.progress[w.Track.Read()], &e.Found[w.Track.Read()]
		if set.Swamped = p.windowed > limits.MostWindowed; set.Swamped {
			return
		}
		e.candidates = e.candidates[:0]
		for _, start := range e.voter.vote(e.seeder.Ledgers[w.Track].Query, w) {
			c := e.newCandidate()
			if e.ungapped.extendUnseeded(c, w.Track, int(w.Segment), start); e.placeOf(w.Track.Read(), &c.Hit) != nil {
				e.candidates = e.candidates[:len(e.candidates)-1]
			}
		}
		p.mayRepeat, p.windowed = true, p.windowed+max(len(e.candidates)-limits.UsualVoted, 0)
		e.sift(w.Track.Read(), w.Demand)
	})
	e.solveGapped()
}

// seekFlanks adds candidates beside the best partial ones. The rest of the read may
// lie over a gap too long for a lone candidate's band, and in a repeat it gives no seed.
func (e *Extender) seekFlanks(read int) {
	set, s := &e.Found[read], &e.options.Scoring
	// In a collection the two flanks may have their diagonals in different genomes.
	inRepeat := func(strand dna.Strand) bool {
		t := &e.seeder.Ledgers[dna.TrackOf(read, strand)]
		return t.Repetitive || len(t.Open) > 0 || e.seeder.Text.Phrases != nil
	}
	if !inRepeat(dna.Forward) && !inRepeat(dna.Reverse) {
		return
	}
	best := hit.Hit{Net: hit.NoNet}
	if set.Best >= 0 {
		best = set.Hits[set.Best]
	}
	for i := range e.candidates {
		if e.candidates[i].Net > best.Net {
			best = e.candidates[i].Hit
		}
	}
	for i, seeded, windows := 0, len(e.candidates), 0; i < seeded && windows < limits.MostFlanks; i++ {
		c := &e.candidates[i]
		flank := int(max(c.From, set.Length-c.To))
		beaten := int(best.Net-c.Net) > limits.RivalMismatches*s.Swing() && best.Competes(&c.Hit, set.Length)
		if s.Match*flank+s.Clip <= s.Gap(MaxReach+1) || beaten || !inRepeat(c.Strand) {
			continue
		}
		e.seekBeside(dna.TrackOf(read, c.Strand), c.Hit)
		windows++
	}
}

// seekBeside adds the diagonals, beyond a hit's reach, that hold enough of the rest of the query to pay for their gap.
func (e *Extender) seekBeside(track dna.Track, h hit.Hit) {
	s, center := &e.options.Scoring, h.FirstDiagonal()
	window := hit.Window{Segment: h.Segment, First: center - limits.LongestGap, Last: center + limits.LongestGap}
	for _, start := range e.voter.vote(e.seeder.Ledgers[track].Query, &window) {
		shift := max(start-center, center-start)
		if shift <= MaxReach {
			continue
		}
		var flank candidate
		through := e.ungapped.extendUnseeded(&flank, track, int(h.Segment), start)
		overlap := max(min(flank.To, h.To)-max(flank.From, h.From), 0)
		if int(flank.Score)-s.Match*int(overlap)+s.Clip > s.Gap(shift) && e.seeder.Add(track, int(h.Segment), start, through) {
			e.candidates = append(e.candidates, flank)
			e.progress[track.Read()].extended[track.Strand()]++
		}
	}
}
