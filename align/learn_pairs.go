package align

import (
	"fmt"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// A placedPair has both mates confidently placed, in some orientation.
type placedPair struct {
	first, second judge.Placement
	orientation   Orientation
	insert        int
	// template is its number among the sampled ones.
	template int
}

func (l *Learner) misfits(pairs []placedPair, library *Library) (count int) {
	rule := l.options.pairRule(library, nil)
	for _, p := range pairs {
		if _, fit := rule.Weigh(p.first, p.second); fit != judge.Proper {
			count++
		}
	}
	return count
}

// measure returns how two confidently placed mates lie. Mates that overlap fit both FR and RF; the one preferred wins.
func measure(first, second []Alignment, preferred Orientation) (p placedPair, ok bool) {
	if len(first) == 0 || len(second) == 0 || min(first[0].MapQ, second[0].MapQ) < sureMapQ {
		return p, false
	}
	p.first, p.second = first[0].placement(), second[0].placement()
	for _, p.orientation = range [...]Orientation{preferred, FR, RF, FF} {
		rule := judge.Rule{Orientation: judge.Orientation(p.orientation)}
		p.insert = rule.Insert(p.first, p.second)
		if p.insert > 0 {
			return p, p.insert <= longestLearned
		}
	}
	return p, false
}

// fitPairs gives a lesson the orientation that most pairs have, and the model of their inserts.
func (l *Learner) fitPairs(lesson *Lesson, e *evidence) {
	if end := orientationChange(e.pairs); end < len(e.pairs) { // the rest is another library's
		e.pairs, e.templates = e.pairs[:end], e.pairs[end].template
	}
	var inserts [FF + 1][]int
	for _, p := range e.pairs {
		inserts[p.orientation] = append(inserts[p.orientation], p.insert)
	}
	library := &lesson.Library
	for orientation, own := range inserts {
		switch most := len(own) >= leastEvidence && 2*len(own) > len(e.pairs); {
		case most && l.given.Given&OrientationTrait == 0:
			library.Orientation = Orientation(orientation)
		case most && Orientation(orientation) != library.Orientation:
			lesson.warn(fmt.Sprintf(
				"%d of the first pairs lie in the orientation %s, and only %d in the one given, which decides what is proper",
				len(own), orientationWords[orientation], len(inserts[library.Orientation])))
		}
	}
	own := inserts[library.Orientation]
	lesson.Scarce, e.fitted = len(own) < leastEvidence, len(own)
	if !lesson.Scarce {
		library.Insert = fitModel(own)
	}
}

// orientationChange returns where a long run of pairs starts that lack the orientation of most before them, or else their number.
func orientationChange(pairs []placedPair) int {
	const longRun = 50 // no library that mixes orientations has one by chance
	var before [FF + 1]int
	for start, end := 0, 0; start < len(pairs); start = end {
		for end < len(pairs) && pairs[end].orientation == pairs[start].orientation {
			end++
		}
		// Sorted reads have such runs too, at one rearrangement.
		first, last := &pairs[start], &pairs[end-1]
		away := first.first.Start - last.first.Start
		spread := first.first.Contig != last.first.Contig || max(away, -away) > 1000
		if end-start >= longRun && start >= leastEvidence && 4*before[first.orientation] < start && spread {
			return start
		}
		before[first.orientation] += end - start
	}
	return len(pairs)
}

// LearnInsertModel returns the model for [Options.Insert] of some reads whose other traits are as the options have them.
// With too few confident pairs it returns no model. The warning, if there is one, says so, or that the pairs lie otherwise.
func LearnInsertModel(x *index.Index, options Options, reads []seqio.Read) (model InsertModel, warning string, err error) {
	given := options.library()
	given.Insert, given.Given = InsertModel{}, OrientationTrait|StrandsTrait
	if x.Info().Bisulfite {
		given.Strands = max(given.Strands, Directional)
	}
	options.Mode, options.Ancient, options.NoPairing = Local, false, false
	learner, err := NewLearner(x, options, given)
	if err != nil {
		return model, "", err
	}
	lesson, err := learner.Learn(seqio.Templates(reads), nil)
	return lesson.Library.Insert, lesson.Warning, err
}
