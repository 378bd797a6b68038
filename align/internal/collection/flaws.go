package collection

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// A read's flaws are its mismatches with a diagonal of the core. A copy that leaves the core under the read gains a mismatch there,
// so it is worse than the core unless it mends a flaw. It cannot where it has the core's bases. Nor can it if the flaw is a read
// error, which shows in that the read's string around the flaw, its probe, occurs in no genome.

const (
	// mostProbes is the most flaws for which that is worth asking.
	mostProbes = 6
	// probeFlank is the least that a probe reaches to each side of its flaw.
	// A run of N that covers both the flaw and an end of the probe then costs more than the flaw.
	probeFlank = 4
)

// A coreDiagonal is a read strand laid on the core.
type coreDiagonal struct {
	start int
	// flaws is where its mask starts, and sibling the read strand's diagonal before it, or 0.
	flaws, sibling int32
	// last is its latest lifting. pure says that some copy which is the core's own bases has been queued.
	last int32
	pure bool
	// A copy that is the core's bases under the query, and for margin to each side, is as good as the core.
	margin int
	// flawed runs from the first flaw to the last, with that margin.
	flawedStart, flawedEnd int
	// Its probes are those from firstProbe up to endProbe. They are none unless every flaw has one, and that occurs nowhere.
	firstProbe, endProbe int32
}

// A probe is the query's bases from start up to end.
type probe struct {
	start, flaw, end int
}

// A flawFinder describes diagonals of the core.
type flawFinder struct {
	text    *genome.Reader
	scoring *hit.Scoring
	// defers is false if every place is wanted. gapless is how many mismatches cost less than any gap.
	defers  bool
	gapless int
	// probeBases is too long to occur by chance.
	probeBases int
	// riddled marks the buckets whose copies may have an N on a flaw and another beside it, which together cost less than the flaw.
	riddled   dna.Mask
	diagonals []coreDiagonal
	probes    []probe
	// searches are those of the last probes, and settled counts the diagonals before theirs.
	searches []fm.Search
	settled  int
	window   []dna.Word
	masks    []uint64
}

func newFlawFinder(seeder *seed.Seeder, scoring *hit.Scoring, defers bool) flawFinder {
	return flawFinder{
		text: seeder.Text, scoring: scoring, defers: defers, gapless: (scoring.Gap(1) - 1) / scoring.MismatchLoss(),
		probeBases: min(seeder.Specific+1, int(seeder.Text.LongestSeed)), riddled: seeder.Text.BucketsNearScatteredNs(),
	}
}

func (f *flawFinder) reset() {
	f.diagonals, f.probes, f.settled = append(f.diagonals[:0], coreDiagonal{}), f.probes[:0], 1
	f.masks = f.masks[:0]
}

// add describes a diagonal, and returns its number. Call settle before using it.
func (f *flawFinder) add(query *dna.Query, start int, sibling int32) int32 {
	d := coreDiagonal{start: start, flaws: int32(len(f.masks)), sibling: sibling, firstProbe: int32(len(f.probes))}
	f.window = f.text.Core(f.window, start, query.Len())
	f.masks = mem.Resize(f.masks, len(f.masks)+len(query.Accepts))
	mask := f.maskOf(&d)
	flaws := query.Compare(f.window, mask)
	if flaws > f.gapless || !f.defers {
		d.margin = seed.ClassMargin
	}
	d.flawedStart, d.flawedEnd = mask.Next(0, query.Len())-d.margin, mask.CleanFrom(0, query.Len())+d.margin
	if d.flawedStart < f.clippable(flaws) {
		d.flawedStart = min(d.flawedStart, 0)
	}
	if d.flawedEnd > query.Len()-f.clippable(flaws) {
		d.flawedEnd = max(d.flawedEnd, query.Len())
	}
	if f.defers && f.gapless > 0 && flaws <= mostProbes && query.Plain && !f.nearNs(start, query.Len()) && !f.addProbes(mask, query.Len()) {
		f.probes = f.probes[:d.firstProbe]
	}
	for _, p := range f.probes[d.firstProbe:] {
		f.searches = append(f.searches, fm.Search{At: int32(query.Offset + p.end), Stop: int32(query.Offset + p.start)})
	}
	d.endProbe = int32(len(f.probes))
	f.diagonals = append(f.diagonals, d)
	return int32(len(f.diagonals) - 1)
}

// clippable returns how many bases at an end of a query cost no more to clip than so many flaws do. A variant there may cost nothing.
func (f *flawFinder) clippable(flaws int) int {
	return max(flaws*f.scoring.MismatchLoss()-f.scoring.Clip, 0) / max(f.scoring.Match, 1)
}

func (f *flawFinder) maskOf(d *coreDiagonal) dna.Mask { return f.masks[d.flaws:] }

func (f *flawFinder) nearNs(start, length int) bool {
	return !f.riddled.Clean(max(start, 0)>>genome.BucketShift, min((start+length)>>genome.BucketShift+1, 64*len(f.riddled)))
}

// addProbes lays a probe over each flaw, and says whether they fit.
// The probes lie so far apart that one gap or clip over two of them costs more than two flaws.
func (f *flawFinder) addProbes(mask dna.Mask, length int) bool {
	apart := f.scoring.MismatchLoss() / max(f.scoring.Match, 1)
	clipped := f.clippable(1)
	for free, flaw := 0, mask.Next(0, length); flaw < length; flaw = mask.Next(flaw+1, length) {
		start := max(min(flaw-f.probeBases/2, length-f.probeBases), free)
		end := start + f.probeBases
		if start > max(flaw-probeFlank, 0) || end > length || flaw < clipped || flaw >= length-clipped {
			return false
		}
		f.probes, free = append(f.probes, probe{start, flaw, end}), end+apart
	}
	return true
}

// settle looks up the probes of the diagonals that were added since the last call.
func (f *flawFinder) settle(cursor *fm.Cursor, codes []byte) {
	cursor.Start(codes, f.searches)
	cursor.Run(codes, f.searches, 0)
	first := int32(len(f.probes) - len(f.searches))
	for i := f.settled; i < len(f.diagonals); i++ {
		d := &f.diagonals[i]
		for _, s := range f.searches[d.firstProbe-first : d.endProbe-first] {
			if s.Len() > 0 {
				d.endProbe = d.firstProbe
			}
		}
		if d.endProbe > d.firstProbe { // no text has fewer edits, so no gap into the margins can help
			d.margin = 0
		}
	}
	f.searches, f.settled = f.searches[:0], len(f.diagonals)
}

// worse says whether copies are sure to score less than the core, if they have its bases from first up to last of a query, and no further.
func (f *flawFinder) worse(d *coreDiagonal, first, last, length int) bool {
	if !f.defers || first >= last || first <= 0 && last >= length {
		return false
	}
	if d.endProbe == d.firstProbe {
		return first <= d.flawedStart && d.flawedEnd <= last
	}
	for _, p := range f.probes[d.firstProbe:d.endProbe] {
		if p.start <= last && last <= p.flaw || p.flaw < first && first <= p.end {
			return false
		}
	}
	return true
}
