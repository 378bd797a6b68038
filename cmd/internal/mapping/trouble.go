package mapping

import (
	"fmt"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// shortPercent of all reads make a warning.
const shortPercent = 10

// trouble counts the reads that are outside what the aligner serves.
type trouble struct {
	// empty counts those of the short reads that have no bases.
	reads, short, empty int
	// needed is a length that none of the short reads has.
	needed int
}

// shortestMapped returns the fewest bases with which a read, or a mate, can map.
func shortestMapped(o *align.Options, mate bool) int {
	switch {
	case o.Bowtie2 != nil: // a Result's Filter tells
		return 0
	case o.BWA != nil && mate && !o.NoPairing:
		return o.BWA.SeedLength
	case o.Mode == align.Mismatches || o.Mode == align.Edits:
		return max(o.MaxErrors, 1) + 1
	case o.MinScore >= 0:
		return (o.MinScore + o.Scoring.Match - 1) / o.Scoring.Match
	}
	return 20
}

func troubleOf(reads []seqio.Read, results []align.Result, o *align.Options) trouble {
	t, single, mate := trouble{reads: len(reads)}, shortestMapped(o, false), shortestMapped(o, true)
	for i := range reads {
		shortest := single
		if reads[i].Mate != 0 {
			shortest = mate
		}
		switch length := len(reads[i].Seq); {
		case length >= align.LongRead:
		case length == 0:
			t.short++
			t.empty++
		case length < shortest && len(results[i].Alignments) == 0:
			t.short++
			t.needed = max(t.needed, shortest)
		case results[i].Filter == align.TooShort || results[i].Filter == align.ScoreOutOfReach:
			t.short++
			t.needed = max(t.needed, length+1)
		}
	}
	return t
}

func (t *trouble) add(more trouble) {
	t.reads += more.reads
	t.short += more.short
	t.empty += more.empty
	t.needed = max(t.needed, more.needed)
}

func (t *trouble) report(plan *Plan) {
	if t.short == 0 || 100*t.short < shortPercent*t.reads {
		return
	}
	if t.short == t.empty {
		plan.Warn(fmt.Sprintf("%d of %d reads have no bases, and so are too short to map; check the step that made them", t.short, t.reads))
		return
	}
	warning := fmt.Sprintf("%d of %d reads are too short to map, with fewer than %d bases", t.short, t.reads, t.needed)
	if t.needed > 2 { // no option makes sense of a single base
		warning += "; very short reads need " + remedyForShortReads(&plan.Options)
	}
	plan.Warn(warning)
}

// remedyForShortReads names options of the command that the rules come from.
func remedyForShortReads(o *align.Options) string {
	switch {
	case o.BWA != nil:
		return "a lower -T and -k"
	case o.Bowtie2 != nil:
		return "a lower --score-min"
	case o.Minimap2 != nil:
		return "-x sr, or a lower -s"
	case o.Mode == align.Mismatches:
		return "a lower -v"
	case o.Mode == align.Edits:
		return "a lower -e"
	}
	return "-v with a small K, or a lower -T"
}
