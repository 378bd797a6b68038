package align

import (
	"fmt"

	"github.com/fmalign/fmalign/seqio"
)

// warn adds to a lesson's Warning, unless the text is empty.
func (l *Lesson) warn(text string) {
	if l.Warning != "" && text != "" {
		l.Warning += "; "
	}
	l.Warning += text
}

// adapterConflict words how some reads contradict the adapters that are given, or a mode that clips none unless it is asked to.
func (l *Learner) adapterConflict(s *adapterSurvey) string {
	const harmfulShare = 10
	switch given := l.given.Adapters; {
	case given.named() && s.contradicts(leastEvidence) && 4*s.exchanged < s.shown:
		return fmt.Sprintf("the reads show the adapter %s, not %s as is given, so it is not clipped; --adapter auto learns it",
			s.commonest.describe(), given.describe())
	case given == Adapters{} && l.options.adapters(&l.given) == NoAdapters &&
		s.shown >= leastEvidence && harmfulShare*s.shown >= s.templates:
		return fmt.Sprintf("%d%% of the first reads run into the adapter %s, which this mode takes for errors; --adapter auto clips it",
			100*s.shown/s.templates, s.commonest.describe())
	}
	return ""
}

// strandsConflict words how some reads contradict the strands that are given. Their letters are enough, as a warning moves no read.
func (l *Learner) strandsConflict(reads []seqio.Read) string {
	const strayShare = 10
	given := l.given.Strands
	if l.given.Given&StrandsTrait == 0 || given != Directional && given != PBAT {
		return ""
	}
	var counts [NonDirectional]int
	for i := range reads {
		if reads[i].Mate != 2 {
			counts[strandsByLetters(reads[i].Seq)]++
		}
	}
	sum := counts[Directional] + counts[PBAT]
	others := sum - counts[given]
	if others < leastEvidence || strayShare*others < sum {
		return ""
	}
	return fmt.Sprintf("%d%% of the converted reads are not of a %s library, as is given, and are lost or misplaced; "+
		"they look %s, and the strands are learned unless they are given",
		100*others/sum, strandsWords[given], strandsWords[strandsOf(counts[Directional], counts[PBAT])])
}

// insertConflict words how some pairs contradict the insert model that is given.
func (l *Learner) insertConflict(pairs []placedPair) string {
	const usualShare = 4
	if l.given.Insert == (InsertModel{}) {
		return ""
	}
	misfits := l.misfits(pairs, &l.given)
	if misfits < leastEvidence || usualShare*misfits < len(pairs) {
		return ""
	}
	return fmt.Sprintf("%d of %d pairs do not fit the library that is given, %v, in the orientation %v",
		misfits, len(pairs), l.given.Insert, orientationWords[l.given.Orientation])
}
