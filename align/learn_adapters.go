package align

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/adapter"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// An adapterSurvey tells which adapters the first of some reads show.
type adapterSurvey struct {
	// commonest are those of a kit, or else those that follow the fragment in overlapping mates. shown counts their templates.
	commonest Adapters
	shown     int
	// expected counts the templates with the adapters that were expected, and exchanged the single reads with the second mate's.
	expected, exchanged int
	templates, pairs    int
}

// surveyAdapters stops as soon as one answer has ample evidence, so that a library that follows does not outvote the first.
func surveyAdapters(reads []seqio.Read, expected Adapters, trimmed int) (s adapterSurvey) {
	if !expected.named() {
		expected = kits[0].Adapters
	}
	candidates, own := kitsEitherWay(), expected.sequences()
	counts, sequences := make([]int, len(candidates)), make([][2]adapter.Sequence, len(candidates))
	// confirmed counts the pairs in which both mates show a kit's adapters, at the same place.
	confirmed := make([]int, len(candidates))
	for i, candidate := range candidates {
		sequences[i] = candidate.sequences()
	}
	var queries dna.Queries
	var tails []readThrough
	for template := range seqio.Templates(reads) {
		if !encodeShort(&queries, template) {
			continue
		}
		longer := longerMate(template)
		s.templates, s.pairs = s.templates+1, s.pairs+len(template)-1
		query, sought := queries.Forward(longer), sequences
		if len(template) == 2 {
			sought = sequences[:len(kits)]
		}
		kit, start := earliest(sought, longer, query)
		// An adapter that stands well behind another is not the one at which the fragment ends.
		limit := min(start+adapter.Certain, query.Len())
		if own[longer].Start(query, adapter.Certain) < limit {
			s.expected++
		}
		if len(template) == 1 && own[1].Start(query, adapter.Certain) < limit {
			s.exchanged++
		}
		if kit >= 0 {
			counts[kit]++
			if len(template) == 2 && sequences[kit][1-longer].Start(queries.Forward(1-longer), adapter.Certain) == start {
				confirmed[kit]++
			}
			if counts[kit] == ampleEvidence {
				break
			}
		} else if tail, ok := readThroughOf(template, &queries, trimmed); ok {
			tails = append(tails, tail)
			if len(tails) == ampleEvidence && mostAgree(tails) {
				break
			}
		}
	}
	s.shown = slices.Max(counts)
	if !s.frequent() && 2*s.pairs >= s.templates { // a few reads of any genome look like some kit's adapter
		counts, s.shown = confirmed, slices.Max(confirmed)
	}
	s.commonest = candidates[slices.Index(counts, s.shown)]
	if custom, support := consensusOf(tails); support > s.shown {
		s.commonest, s.shown = custom, support
	}
	return s
}

// kitsEitherWay returns the adapters of the kits, and then the same as a file of second mates shows them.
func kitsEitherWay() []Adapters {
	all := make([]Adapters, 2*len(kits))
	for i, kit := range kits {
		all[i], all[len(kits)+i] = kit.Adapters, kit.exchanged()
	}
	return all
}

// longerMate returns the read of a template that shows the most adapter.
func longerMate(template []seqio.Read) int {
	if len(template[len(template)-1].Seq) > len(template[0].Seq) {
		return 1
	}
	return 0
}

// encodeShort makes a template's reads the only queries. It declines one with a long read, in which no adapter is sought.
func encodeShort(queries *dna.Queries, template []seqio.Read) bool {
	length := len(template[longerMate(template)].Seq)
	if length >= LongRead {
		return false
	}
	queries.Reset(2, 2*length)
	for i := range template {
		queries.AddRead(template[i].Seq)
	}
	return true
}

// earliest returns which of some adapters a mate shows first and where, or else -1 and its length.
func earliest(sequences [][2]adapter.Sequence, mate int, query *dna.Query) (which, start int) {
	which, start = -1, query.Len()
	for i := range sequences {
		if at := sequences[i][mate].Start(query, adapter.Certain); at < start {
			which, start = i, at
		}
	}
	return which, start
}

// frequent says that one template in a hundred shows the commonest adapters.
func (s *adapterSurvey) frequent() bool { return s.shown > 0 && 100*s.shown >= s.templates }

// contradicts says that at least so many templates show other adapters than were expected, and far fewer those.
func (s *adapterSurvey) contradicts(least int) bool {
	return s.shown >= least && 4*s.expected < s.shown
}

// learned returns the adapters for a library that names none, or else unnamed.
func (s *adapterSurvey) learned(unnamed Adapters) Adapters {
	switch singles := s.templates - s.pairs; {
	case s.shown == 0, singles > s.pairs && !s.frequent(): // a named adapter is clipped where only a few bases speak for it
		return unnamed
	case singles <= s.pairs && s.commonest == kits[0].Adapters: // pairs get these anyway
		return unnamed
	}
	return s.commonest
}

// ordered returns the expected adapters, with the second first if the reads are second mates on their own.
func (s *adapterSurvey) ordered(expected Adapters) Adapters {
	if s.pairs == 0 && s.exchanged > 2*s.expected+1 {
		return expected.exchanged()
	}
	return expected
}

// fragments returns the bases of each of some reads that come before any adapter or tail of G, whatever the mode clips.
func (l *Learner) fragments(reads []seqio.Read, adapters Adapters) []seqio.Read {
	options := Options{Mode: Local, Trimmed: l.options.Trimmed}
	clipper := options.clipperFor(&Library{Adapters: adapters})
	fragments := make([]seqio.Read, 0, len(reads))
	var queries dna.Queries
	for template := range seqio.Templates(reads) {
		var results [2]Result
		if encodeShort(&queries, template) {
			clipper.clip(template, queries.Forward(0), queries.Forward(len(template)-1), results[:])
		}
		for i := range template {
			fragments = append(fragments, seqio.Read{
				Name: template[i].Name, Mate: template[i].Mate, Seq: results[i].searched(&template[i]),
			})
		}
	}
	return fragments
}
