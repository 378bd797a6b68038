package compare

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/rindex"
)

// An r-index has both strands, so backward search along the reverse complement lengthens a match to the right. Super-maximal
// matches then come from searches in both directions by turns, which skip all that is too short (Gagie, 2024). None is located.

// A Family is a super-maximal match with all its places.
type Family struct {
	Query      *Sequence
	At, Length int
	// Rows are those of its reverse complement.
	Rows fm.Interval
}

// A knownStretch is a part of a query that has only bases.
type knownStretch struct {
	query      *Sequence
	start, end int
}

// Families emits the super-maximal matches of some queries in an r-index, in the order of the queries and of their starts.
func Families(ctx context.Context, x *rindex.Index, queries iter.Seq2[*Sequence, error], options Options, emit func([]Family) error) error {
	// A thread needs many stretches, so that their searches overlap. Long ones are worth waiting for, up to a point.
	const waveBases, waveStretches, mostWaveBases = 1 << 18, 64, 1 << 24
	finders := slices.Repeat([]familyFinder{{cursor: rindex.Cursor{Index: x}, least: options.Least}}, options.Threads)
	var wave []knownStretch
	bases, done := 0, 0
	run := func() error {
		shares := divideStretches(wave, bases, len(finders))
		err := parallel.For(ctx, len(finders), len(shares), func(_, share int) error { return finders[share].find(ctx, shares[share]) })
		for i := 0; i < len(shares) && err == nil; i++ {
			err = emit(finders[i].found)
		}
		clear(wave)
		wave, bases = wave[:0], 0
		options.Progress(done)
		return err
	}
	for query, err := range queries {
		if err != nil {
			return err
		}
		for start, end := range query.knownStretches() {
			if end-start >= options.Least {
				wave, bases = append(wave, knownStretch{query, start, end}), bases+end-start
			}
		}
		done += query.Length
		if each := bases / len(finders); each >= mostWaveBases || each >= waveBases && len(wave) >= waveStretches*len(finders) {
			if err := run(); err != nil {
				return err
			}
		}
	}
	return run()
}

// divideStretches makes up to so many shares with about as many bases.
func divideStretches(stretches []knownStretch, bases, most int) (shares [][]knownStretch) {
	first, sum := 0, 0
	for i, s := range stretches {
		sum += s.end - s.start
		if sum*most >= bases*(len(shares)+1) {
			shares, first = append(shares, stretches[first:i+1]), i+1
		}
	}
	return shares
}

// knownStretches yields the start and end of each stretch without an unknown letter.
func (s *Sequence) knownStretches() iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		start := 0
		for i, word := range s.strands[dna.Forward] {
			for unknown := word.Void; unknown != 0; unknown &= unknown - 1 {
				at := 64*i + bits.TrailingZeros64(unknown)
				if !yield(start, at) {
					return
				}
				start = at + 1
			}
		}
		yield(start, s.Length)
	}
}

// A sweep goes along one stretch.
type sweep struct {
	number int
	// forward and reverse are the codes of its strands.
	forward, reverse []byte
	// No match that starts before from is left to find.
	from int
	// rightwards says that the search lengthens the match that starts at from. Otherwise it goes leftwards from end, at most as far as from.
	rightwards bool
	end        int
}

// A familyFinder is one goroutine's means of finding families.
type familyFinder struct {
	cursor rindex.Cursor
	least  int
	// sweeps goes with searches.
	sweeps    []sweep
	searches  []rindex.Search
	stretches []knownStretch
	codes     []byte
	numbered  []numberedFamily
	found     []Family
}

type numberedFamily struct {
	Family
	stretch int
}

func (f *familyFinder) find(ctx context.Context, stretches []knownStretch) error {
	const inFlight, stepsAtOnce = 256, 4
	f.stretches, f.codes, f.numbered, f.found = stretches, f.codes[:0], f.numbered[:0], f.found[:0]
	for next := 0; next < len(stretches) || len(f.sweeps) > 0; {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for ; next < len(stretches) && len(f.sweeps) < inFlight; next++ {
			f.begin(next)
		}
		f.cursor.Extend(f.searches, stepsAtOnce)
		for i := len(f.sweeps) - 1; i >= 0; i-- {
			if last := len(f.sweeps) - 1; f.searches[i].Ended() && !f.turn(&f.sweeps[i], &f.searches[i]) {
				f.sweeps[i], f.searches[i] = f.sweeps[last], f.searches[last]
				f.sweeps, f.searches = f.sweeps[:last], f.searches[:last]
			}
		}
	}
	slices.SortFunc(f.numbered, func(a, b numberedFamily) int { return cmp.Or(a.stretch-b.stretch, a.At-b.At) })
	for i := range f.numbered {
		f.found = append(f.found, f.numbered[i].Family)
	}
	return nil
}

func (f *familyFinder) begin(number int) {
	s := &f.stretches[number]
	length, words := s.end-s.start, s.query.strands[dna.Forward]
	f.codes = mem.Resize(f.codes, len(f.codes)+2*length)
	both := f.codes[len(f.codes)-2*length:]
	w := sweep{number: number, forward: both[:length], reverse: both[length:], rightwards: true}
	for done := 0; done < length; done += 64 {
		word := dna.WordAt(words, s.start+done)
		for i := done; i < min(done+64, length); i++ {
			code := byte(word.Low&1 | word.High&1<<1)
			w.forward[i], w.reverse[length-1-i] = code, 3-code
			word.Low, word.High = word.Low>>1, word.High>>1
		}
	}
	f.sweeps, f.searches = append(f.sweeps, w), append(f.searches, f.cursor.Start(w.reverse))
}

// turn takes the outcome of a search that has ended, and starts the next. It says whether there is one.
func (f *familyFinder) turn(w *sweep, search *rindex.Search) bool {
	length := len(w.forward)
	if w.rightwards {
		end := length - len(search.Codes)
		if s := &f.stretches[w.number]; end-w.from >= f.least {
			f.numbered = append(f.numbered, numberedFamily{Family{s.query, s.start + w.from, end - w.from, search.Interval}, w.number})
		}
		// The next match starts later, and so has to end later.
		w.from, w.rightwards = w.from+1, false
		w.end = max(end+1, w.from+f.least)
	} else {
		w.from += len(search.Codes)
		w.rightwards = w.end-w.from >= f.least
		w.end = max(w.end, w.from+f.least)
	}
	switch {
	case w.end > length:
		return false
	case w.rightwards:
		*search = f.cursor.Start(w.reverse[:length-w.from])
	default:
		*search = f.cursor.Start(w.forward[w.from:w.end])
	}
	return true
}

// AppendPlaces appends a family's matches, in the order in which Matches emits them.
func (f *Family) AppendPlaces(matches []Match, g *genome.Genome) []Match {
	first := len(matches)
	for _, position := range g.RunLength.AppendPositions(nil, f.Rows, f.Length) {
		segment, start, strand := g.PlaceOf(position, f.Length)
		matches = append(matches, Match{Query: f.Query, At: f.At, Position: start, Length: f.Length, Segment: segment, Strand: strand.Opposite()})
	}
	slices.SortFunc(matches[first:], byStart)
	return matches
}
