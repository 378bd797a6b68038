package mapping

import (
	"bytes"
	"fmt"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

const (
	// A stretch of the input is judged once it has stretchPairs telling pairs, or at the end with leastPairs.
	stretchPairs, leastPairs = 2000, 100
	// A telling pair has both mates sure, and within nearby bases: further apart they are a chimera.
	sureMapQ, nearby = 20, 20_000
	// misfitPercent of a stretch's pairs, and shortPercent of all reads, make a warning.
	misfitPercent, shortPercent = 20, 10
	// A long read is noisy if its primary has a gap or mismatch in every noisyBases. noisyPercent of them, or of unmapped ones, make a warning.
	noisyBases, noisyPercent = 25, 30
	// Of the first sampledReads of each job, convertedPercent make a warning if they have lackingRatio times more G than C, or C than G.
	sampledReads, convertedPercent, lackingRatio = 64, 25, 3
)

// signs counts what a watch looks for.
type signs struct {
	reads, short    int
	telling, misfit int
	long, noisy     int
	// sampled counts some first mates and single reads. Those that align poorly may lack one letter.
	sampled, lackC, lackG int
}

// A watch warns of trouble that shows only across many reads. It takes the jobs in the order of the input.
type watch struct {
	options   align.Options
	bisulfite bool
	warn      func(message string)
	// sum counts all reads, but the pairs of the present stretch only.
	sum          signs
	warnedMisfit bool
}

// shortest returns the fewest bases with which a read can map.
func (w *watch) shortest() int {
	switch o := &w.options; {
	case o.Mode == align.Mismatches || o.Mode == align.Edits:
		return max(o.MaxErrors, 1) + 1
	case o.MinScore >= 0:
		return (o.MinScore + o.Scoring.Match - 1) / o.Scoring.Match
	}
	return 20
}

// read counts one job's signs. It is safe for concurrent use.
func (w *watch) read(reads []seqio.Read, results []align.Result) signs {
	s, shortest := signs{reads: len(reads)}, w.shortest()
	for i := range reads {
		if len(reads[i].Seq) >= align.LongRead {
			s.long++
			if isNoisy(results[i].Alignments) {
				s.noisy++
			}
		}
		if i < sampledReads && reads[i].Mate != 2 {
			s.weighLetters(reads[i].Seq, results[i].Alignments)
		}
		if len(results[i].Alignments) == 0 {
			if len(reads[i].Seq) < shortest {
				s.short++
			}
			continue
		}
		if reads[i].Mate != 2 || len(results[i-1].Alignments) == 0 {
			continue
		}
		a, b := &results[i-1].Alignments[0], &results[i].Alignments[0]
		if min(a.MapQ, b.MapQ) >= sureMapQ && a.Contig == b.Contig && max(a.End, b.End)-min(a.Start, b.Start) <= nearby {
			s.telling++
			if a.Flags&hts.ProperPair == 0 {
				s.misfit++
			}
		}
	}
	return s
}

func (s *signs) weighLetters(seq []byte, alignments []align.Alignment) {
	s.sampled++
	if len(alignments) > 0 && 10*alignments[0].Score >= 9*len(seq) {
		return
	}
	c, g := bytes.Count(seq, []byte{'C'}), bytes.Count(seq, []byte{'G'})
	if lackingRatio*(c+1) <= g {
		s.lackC++
	} else if lackingRatio*(g+1) <= c {
		s.lackG++
	}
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

func (w *watch) add(s signs) {
	w.sum = signs{w.sum.reads + s.reads, w.sum.short + s.short, w.sum.telling + s.telling, w.sum.misfit + s.misfit, w.sum.long + s.long, w.sum.noisy + s.noisy,
		w.sum.sampled + s.sampled, w.sum.lackC + s.lackC, w.sum.lackG + s.lackG}
	if w.sum.telling >= stretchPairs {
		w.judgeStretch()
	}
}

func (w *watch) judgeStretch() {
	modelled := w.options.Insert != align.InsertModel{} && (w.options.Mode == align.Local || w.options.Mode == align.EndToEnd)
	if share := 100 * w.sum.misfit / w.sum.telling; share >= misfitPercent && modelled && !w.warnedMisfit {
		w.warnedMisfit = true
		w.warn(fmt.Sprintf("%d%% of the pairs before read %d do not fit the insert model %v; if the input holds several libraries, give each as a lane or read group of its own",
			share, w.sum.reads, w.options.Insert))
	}
	w.sum.telling, w.sum.misfit = 0, 0
}

func (w *watch) endLane() {
	if w.sum.telling >= leastPairs {
		w.judgeStretch()
	}
	w.sum.telling, w.sum.misfit = 0, 0
}

func (w *watch) finish() {
	const leastSampled = 10
	switch many := max(w.sum.sampled*convertedPercent/100, leastSampled); {
	case !w.bisulfite && w.sum.lackC+w.sum.lackG >= many:
		w.warn(`the reads look converted by bisulfite, and align poorly: use an index from "fmalign index --bisulfite"`)
	case w.bisulfite && !w.options.NonDirectional && w.sum.lackG >= many:
		w.warn("many first reads lack G rather than C, and align poorly: give --non-directional")
	}
	if w.sum.noisy > 0 && 100*w.sum.noisy >= noisyPercent*w.sum.long {
		w.warn(fmt.Sprintf("%d of %d long reads are unmapped or differ by over %d%%; the method is for reads with about 2%% errors or fewer, and may clip or lose noisy ones",
			w.sum.noisy, w.sum.long, 100/noisyBases))
	}
	if w.sum.short > 0 && 100*w.sum.short >= shortPercent*w.sum.reads {
		w.warn(fmt.Sprintf("%d of %d reads are too short to map, with fewer than %d bases; very short reads need -v with a small K, or a lower -T",
			w.sum.short, w.sum.reads, w.shortest()))
	}
}
