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
// A window, beside a mate or a partial hit, has no seed: a scan finds the diagonals
// on which blocks of the query match (scan.go), which then take the same steps.
package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/trace"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// An Extender finds the hits of a batch of reads, for one goroutine.
type Extender struct {
	// Found has the set that each of the seeder's reads fills. Both conversions of a read share one.
	Found  []*hit.Set
	Tracer *trace.Tracer
	// AllFlanks seeks the rest of a read beside its partial hits outside repeats too.
	AllFlanks bool
	// Covered says that a diagonal at another place stands for this one.
	Covered func(readStrand dna.ReadStrand, segment int32, start int) bool

	options    *judge.Options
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
	scanner  Scanner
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
func New(seeder *seed.Seeder, options *judge.Options) *Extender {
	s := options.Scoring
	var alts *genome.Layout
	if options.Alts {
		alts = &seeder.Text.Layout
	}
	return &Extender{
		leaders: leaders{alts: alts}, options: options, seeder: seeder, blockLoss: leastBlockLoss(s, options.WholeRead),
		leastLoss: min(s.Gap(1), s.Clip+s.Match, dropMismatches*s.MismatchLoss()),
		ungapped:  ungapped{seeder, s}, gapped: NewGapped(seeder.Text, s, options.WholeRead),
		chainer: chainer{scoring: s}, surveyor: surveyor{text: seeder.Text, scoring: s}, scanner: NewScanner(seeder.Text),
		Covered: func(dna.ReadStrand, int32, int) bool { return false },
	}
}

// Reset starts a batch of so many reads, each of which needs a call of Admit.
func (e *Extender) Reset(reads int) {
	e.gapped.Reset()
	e.hits.Reset()
	clear(e.taken[:])
	e.Found, e.progress = mem.Resize(e.Found, reads), mem.Resize(e.progress, reads)
}

// Admit gives a read the empty set that its hits go to.
func (e *Extender) Admit(read int, set *hit.Set) {
	e.progress[read], e.Found[read] = progress{}, set
	set.Radius, set.Ceiling = MaxReach, max(set.Perfect-int32(e.options.Scoring.Gap(MaxReach+1)), set.MinScore-1)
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
	for strand, readStrand := range dna.StrandsOf(read) {
		t := &e.seeder.States[readStrand]
		for _, d := range t.Diagonals[e.progress[read].extended[strand]:] {
			if reach := e.reachFor(int(d.Mismatches) * e.options.Scoring.MismatchLoss()); reach > 0 {
				e.seeder.Text.Want(d.Start-reach, d.Start+t.Len()+reach)
			}
		}
	}
}

func (e *Extender) extendRead(read int) {
	e.candidates = e.candidates[:0]
	for strand, readStrand := range dna.StrandsOf(read) {
		t, extended := &e.seeder.States[readStrand], &e.progress[read].extended[strand]
		for ; int(*extended) < len(t.Diagonals); *extended++ {
			c := e.newCandidate()
			e.ungapped.extend(c, readStrand, &t.Diagonals[*extended])
			if int(*extended) < len(t.Surroundings) {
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
		text.Want(w.First-MaxReach, w.Last+e.seeder.States[w.ReadStrand].Len()+MaxReach)
	}, func(i int) {
		w := &windows[i]
		p, set := &e.progress[w.ReadStrand.Read()], e.Found[w.ReadStrand.Read()]
		set.RescueCapped = p.windowed > mostWindowed
		if set.RescueCapped {
			return
		}
		e.candidates = e.candidates[:0]
		// An alignment that meets the demand matches this many blocks on one diagonal, unless it has several gaps.
		t, loss := &e.seeder.States[w.ReadStrand], int(set.Perfect-w.Demand.Net)
		blocks := (t.Len()/dna.BlockBases - max(loss-e.options.Scoring.Gap(1), 0)/e.blockLoss - 1) / 2
		for _, start := range e.scanner.Scan(t.Query, w, blocks) {
			d := e.seeder.Compare(t, int(w.Segment), start, proof.Span{})
			if cleanBlocks(e.seeder.Mask(t, &d), t.Len()) < blocks {
				continue
			}
			c := e.newCandidate()
			e.ungapped.extendUnseeded(c, w.ReadStrand, &d)
			if e.placeOf(w.ReadStrand.Read(), &c.Hit) != nil {
				e.candidates = e.candidates[:len(e.candidates)-1]
			}
		}
		p.mayRepeat, p.windowed = true, p.windowed+max(len(e.candidates)-usualMatched, 0)
		e.sift(w.ReadStrand.Read(), w.Demand)
	})
	e.solveGapped()
}

// seekFlanks adds candidates beside the best partial ones. The rest of the read may
// lie over a gap too long for a lone candidate's band, and in a repeat it gives no seed.
func (e *Extender) seekFlanks(read int) {
	set, s := e.Found[read], &e.options.Scoring
	inRepeat := func(strand dna.Strand) bool {
		t := &e.seeder.States[dna.StrandOf(read, strand)]
		return t.Repetitive || len(t.Open) > 0 || e.AllFlanks
	}
	if !inRepeat(dna.Forward) && !inRepeat(dna.Reverse) {
		return
	}
	best := hit.Hit{Net: hit.NoNet}
	if 0 <= set.Best && int(set.Best) < len(set.Hits) { // hits may have been merged since it was picked
		best = set.Hits[set.Best]
	}
	for i := range e.candidates {
		if e.candidates[i].Net > best.Net {
			best = e.candidates[i].Hit
		}
	}
	for i, seeded, windows := 0, len(e.candidates), 0; i < seeded && windows < mostFlanks; i++ {
		c := &e.candidates[i]
		flank := int(max(c.From, set.Length-c.To))
		least, _ := e.options.LeastRival(best.Net)
		beaten := c.Net < least && best.Competes(&c.Hit, set.Length)
		if s.Match*flank+s.Clip <= s.Gap(MaxReach+1) || beaten || !inRepeat(c.Strand) {
			continue
		}
		e.seekBeside(dna.StrandOf(read, c.Strand), c.Hit)
		windows++
	}
}

// seekBeside adds the diagonals, beyond a hit's reach, that hold enough of the rest of the query to pay for their gap.
func (e *Extender) seekBeside(readStrand dna.ReadStrand, h hit.Hit) {
	s, center := &e.options.Scoring, h.FirstDiagonal()
	window := hit.Window{Segment: h.Segment, First: center - longestGap, Last: center + longestGap}
	for _, start := range e.scanner.Scan(e.seeder.States[readStrand].Query, &window, 1) {
		shift := max(start-center, center-start)
		if shift <= MaxReach {
			continue
		}
		var flank candidate
		d := e.seeder.Compare(&e.seeder.States[readStrand], int(h.Segment), start, proof.Span{})
		e.ungapped.extendUnseeded(&flank, readStrand, &d)
		overlap := max(min(flank.To, h.To)-max(flank.From, h.From), 0)
		pays := int(flank.Score)-s.Match*int(overlap)+s.Clip > s.Gap(shift)
		if pays && !e.Covered(readStrand, h.Segment, start) && e.seeder.Add(readStrand, int(h.Segment), start, d.Seed) {
			e.candidates = append(e.candidates, flank)
			e.progress[readStrand.Read()].extended[readStrand.Strand()]++
		}
	}
}
