package sam

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// This file holds what the dialect Minimap2 has of its own.

// emitByScore writes the present read's primary, and then its parts and secondary hits together, best first.
func (e *Encoder) emitByScore(dst *Chunk, number int) error {
	hits := e.record.read.Alignments
	e.order = append(e.order[:0], 0)
	for rank := 1; rank < len(hits); rank++ {
		e.order = append(e.order, rank)
	}
	slices.SortStableFunc(e.order[1:], func(a, b int) int { return cmp.Compare(hits[b].Score, hits[a].Score) })
	for _, rank := range e.order {
		if err := e.emitRank(dst, rank, number); err != nil {
			return err
		}
	}
	return nil
}

// stepCounts sums up the steps of an alignment.
type stepCounts struct {
	// columns leaves out the bases of gaps, and unknown counts the columns and gap bases with an ambiguous letter.
	columns, mismatches, gaps, unknown int
	// peak is the score of the best stretch. A gap costs by the logarithm of its length, so that a true long one does not end the stretch.
	peak float64
	// plainPeak is the same with the usual cost of gaps, but is 0 unless there is a bonus for reaching an end.
	plainPeak int
}

func countSteps(steps []step, scoring *align.Scoring) (c stepCounts) {
	score, plainScore := 0.0, 0
	for i := range steps {
		s := &steps[i]
		var change, gap int
		switch s.kind {
		case hts.CigarEqual:
			c.columns += len(s.read)
			change = scoring.Match * len(s.read)
		case hts.CigarMismatch:
			c.columns++
			c.mismatches++
			change = -scoring.Mismatch
			if countUnknownBases(s) > 0 {
				c.unknown++
				change = -1
			}
		default:
			c.gaps++
			c.unknown += countUnknownBases(s)
			change, gap = -scoring.GapOpen, len(s.read)+len(s.reference)
			score -= float64(float64(scoring.GapExtend) * math.Log2(float64(1+gap)))
		}
		score = max(score+float64(change), 0)
		c.peak = max(c.peak, score)
		if scoring.Clip > 0 {
			plainScore = max(plainScore+change-gap*scoring.GapExtend, 0)
			c.plainPeak = max(c.plainPeak, plainScore)
		}
	}
	return c
}

func countUnknownBases(s *step) (count int) {
	for _, bases := range [...][]byte{s.read, s.reference} {
		for _, letter := range bases {
			if lowerBase(letter) == 'n' {
				count++
			}
		}
	}
	return count
}

// appendMinimap2Scores appends the tags that start a mapped record, in SAM and in PAF. Those about minimizers and their chains
// are left out, as fmalign has none.
func (f tagFormat) appendMinimap2Scores(b []byte, hit *align.Alignment, c stepCounts) []byte {
	b = f.appendInt(b, tagNM, hit.Edits)
	b = f.appendInt(b, tagMs, int(math.Round(c.peak)))
	b = f.appendInt(b, tagAS, max(hit.Score, c.plainPeak)) // an end that only the bonus has kept does not lower it
	b = f.appendInt(b, tagNn, c.unknown)
	b = f.appendKind(b, hit)
	if c.mismatches+c.gaps == 0 {
		return f.appendDecimal(b, tagDe, []byte{'0'})
	}
	var room [32]byte
	return f.appendDecimal(b, tagDe, strconv.AppendFloat(room[:0], float64(c.mismatches+c.gaps)/float64(c.columns+c.gaps), 'f', 4, 64))
}

// appendMinimap2Tags appends those of SAM and BAM.
func (e *Encoder) appendMinimap2Tags(b []byte, r *record) []byte {
	if r.hit == nil {
		return b
	}
	f := e.tagFormat
	b = f.appendMinimap2Scores(b, r.hit, countSteps(e.path.steps, &e.options.Scoring))
	if r.parts > 1 && r.rank < r.parts {
		b = f.endString(e.appendOtherParts(f.beginString(b, tagSA), r))
	}
	if !e.options.NoMD {
		b = f.endString(append(f.beginString(b, tagMD), r.hit.MD...))
	}
	if r.hit.Conversion != align.Unconverted {
		b = f.appendConversion(b, r.hit.Conversion)
	}
	return b
}
