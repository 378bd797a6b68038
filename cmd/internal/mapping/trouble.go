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
	reads, short int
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
	*t = trouble{t.reads + more.reads, t.short + more.short, max(t.needed, more.needed)}
}

func (t *trouble) report(plan *Plan) {
	if t.short > 0 && 100*t.short >= shortPercent*t.reads {
		remedy := "-v with a small K, or a lower -T"
		switch o := &plan.Options; {
		case o.BWA != nil:
			remedy = "a lower -T and -k"
		case o.Bowtie2 != nil:
			remedy = "a lower --score-min"
		case o.Minimap2 != nil:
			remedy = "-x sr, or a lower -s"
		}
		plan.Warn(fmt.Sprintf("%d of %d reads are too short to map, with fewer than %d bases; very short reads need %s",
			t.short, t.reads, t.needed, remedy))
	}
}
