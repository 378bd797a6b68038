package mapping

import (
	"fmt"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

const (
	// shortPercent of all reads make a warning.
	shortPercent = 10
	// A long read is noisy if its primary has a gap or mismatch in every noisyBases. noisyPercent of them, or of unmapped ones, make a warning.
	noisyBases, noisyPercent = 25, 30
)

// trouble counts the reads that are outside what the aligner serves.
type trouble struct {
	reads, short, long, noisy int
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
			t.long++
			if isNoisy(results[i].Alignments) {
				t.noisy++
			}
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

func isNoisy(alignments []align.Alignment) bool {
	if len(alignments) == 0 {
		return true
	}
	a := &alignments[0]
	flaws, bases := a.Edits, 0
	for _, op := range a.Cigar {
		switch op.Type() {
		case hts.CigarMatch:
			bases += op.Len()
		case hts.CigarInsertion, hts.CigarDeletion:
			flaws -= op.Len() - 1
		}
	}
	return noisyBases*flaws >= bases
}

func (t *trouble) add(more trouble) {
	*t = trouble{t.reads + more.reads, t.short + more.short, t.long + more.long, t.noisy + more.noisy, max(t.needed, more.needed)}
}

func (t *trouble) report(plan *Plan) {
	if t.noisy > 0 && 100*t.noisy >= noisyPercent*t.long {
		plan.Warn(fmt.Sprintf("%d of %d long reads are unmapped or differ by over %d%%; the method is for reads with about 2%% errors or fewer, and may clip or lose noisy ones",
			t.noisy, t.long, 100/noisyBases))
	}
	if t.short > 0 && 100*t.short >= shortPercent*t.reads {
		remedy := "-v with a small K, or a lower -T"
		if plan.Options.BWA != nil {
			remedy = "a lower -T and -k"
		} else if plan.Options.Bowtie2 != nil {
			remedy = "a lower --score-min"
		}
		plan.Warn(fmt.Sprintf("%d of %d reads are too short to map, with fewer than %d bases; very short reads need %s",
			t.short, t.reads, t.needed, remedy))
	}
}
