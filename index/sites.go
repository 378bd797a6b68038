package index

import (
	"cmp"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// A patternSearch is the state of a call of Locate or Count.
type patternSearch struct {
	options SearchOptions
	// pams has one search even if there is no PAM.
	pams    []*pamSearch
	layout  *genome.Layout
	pacer   search.Pacer
	matches []Match
	spelled mem.Pool[byte]
}

// A pamSearch finds patterns joined to one PAM.
type pamSearch struct {
	// Searcher is nil on an r-index, which has runs in its place.
	*search.Searcher
	runs         *search.RunSearcher
	spec         search.Spec
	pam, letters []byte
	queries      dna.Queries
}

func newPatternSearch(g *genome.Genome, options SearchOptions, pams []string) *patternSearch {
	s := &patternSearch{options: options, layout: &g.Layout}
	for _, pam := range pams {
		spec := search.Spec{Errors: options.Mismatches, Bulge: options.Bulge, ExactTail: len(pam)}
		if options.PAMBefore {
			spec.ExactHead, spec.ExactTail = len(pam), 0
		}
		p := &pamSearch{spec: spec, pam: []byte(pam)}
		if g.RunLength != nil {
			p.runs = search.NewRunSearcher(g, spec)
		} else {
			p.Searcher = search.New(g, spec)
		}
		s.pams = append(s.pams, p)
	}
	return s
}

func (s *pamSearch) load(patterns [][]byte) *dna.Queries {
	bases := 0
	for _, pattern := range patterns {
		bases += len(pattern) + len(s.pam)
	}
	s.queries.Reset(len(patterns), bases)
	for _, pattern := range patterns {
		s.letters = append(append(append(s.letters[:0], s.pam[:s.spec.ExactHead]...), pattern...), s.pam[:s.spec.ExactTail]...)
		s.queries.AddPattern(s.letters)
	}
	return &s.queries
}

// find searches for some of the first patterns, and returns how many.
func (s *patternSearch) find(patterns [][]byte) int {
	if s.pams[0].runs != nil {
		patterns = patterns[:min(len(patterns), countedTogether)]
		for _, p := range s.pams {
			p.runs.Find(p.load(patterns))
		}
		return len(patterns)
	}
	patterns = patterns[:min(len(patterns), s.pacer.Size())]
	var outcomes []search.Outcome
	for _, p := range s.pams {
		outcomes = p.Find(p.load(patterns), nil)
	}
	s.pacer.Saw(outcomes)
	return len(patterns)
}

// countedTogether is the size of a batch whose places need not be kept.
const countedTogether = 256

// A hitSource is what the searchers of all kinds of index can do.
type hitSource interface {
	Count(queries *dna.Queries) [][]int64
	EachHit(sequence int, visit func(search.Hit, search.Text))
}

func (s *pamSearch) source() hitSource {
	if s.runs != nil {
		return s.runs
	}
	return s.Searcher
}

// describe returns the matches of the pattern that has some number in the last batch.
func (s *patternSearch) describe(number int, pattern []byte) []Match {
	s.matches = s.matches[:0]
	s.spelled.Reset()
	for _, p := range s.pams {
		p.source().EachHit(number, func(hit search.Hit, text search.Text) {
			m := p.matchOf(number, pattern, hit, text, s.spelled.Take(len(pattern)+s.options.Bulge))
			segment := &s.layout.Segments[hit.Segment]
			m.Contig, m.Start, m.End = int(segment.Contig), segment.InContig(m.Start), segment.InContig(m.End)
			s.matches = append(s.matches, m)
		})
	}
	switch o := &s.options; {
	case len(s.pams) > 1:
		s.keepBestAt(func(m *Match) bool { return m.Reverse != o.PAMBefore })
	case o.Bulge > 0 && o.PAM == "":
		s.keepBestAt(func(m *Match) bool { return !m.Reverse })
	case o.PAM == "":
		return s.matches
	}
	slices.SortStableFunc(s.matches, func(a, b Match) int { return cmp.Or(a.Contig-b.Contig, a.Start-b.Start) })
	return s.matches
}

// keepBestAt keeps one match of those on a strand that share their start or, if atStart is false for them, their end.
func (s *patternSearch) keepBestAt(atStart func(*Match) bool) {
	site := func(m *Match) [3]int {
		place := [3]int{m.Contig, m.End}
		if atStart(m) {
			place[1] = m.Start
		}
		if m.Reverse {
			place[2] = 1
		}
		return place
	}
	rank := func(m *Match) int { return search.Bulged{Mismatches: m.Mismatches, Size: m.Bulge}.Rank() }
	slices.SortFunc(s.matches, func(a, b Match) int {
		first, second := site(&a), site(&b)
		return cmp.Or(slices.Compare(first[:], second[:]), rank(&a)-rank(&b))
	})
	s.matches = slices.CompactFunc(s.matches, func(a, b Match) bool { return site(&a) == site(&b) })
}

// matchOf spells out a hit, in some storage. Its Start and End are positions of the text.
func (s *pamSearch) matchOf(number int, pattern []byte, hit search.Hit, text search.Text, storage []byte) Match {
	reverse := hit.Strand == dna.Reverse
	before, after := s.spec.ExactHead, s.spec.ExactTail
	if reverse {
		before, after = after, before
	}
	start, end := hit.End-after-len(pattern), hit.End-after
	var bulge search.Bulged
	if s.spec.Bulge > 0 {
		bulge = s.Bulged(number, hit)
		if s.spec.FixedLeft(hit.Strand) {
			end += bulge.Size
		} else {
			start -= bulge.Size
		}
	}
	matched, at := text.AppendLetters(storage[:0], start, end), max(bulge.At-before, 0)
	matched = slices.Insert(matched, at, []byte("----")[:max(-bulge.Size, 0)]...)
	if reverse {
		slices.Reverse(matched)
		at = len(matched) - at - max(bulge.Size, -bulge.Size)
	}
	for i, paired := 0, pattern; i < len(matched); i++ {
		if reverse {
			matched[i] = dna.Complement(matched[i])
		}
		extra := at <= i && i < at+bulge.Size
		if extra || dna.IUPAC(paired[0])>>dna.Code(matched[i])&1 == 0 {
			matched[i] |= 'a' - 'A'
		}
		if !extra {
			paired = paired[1:]
		}
	}
	return Match{Start: start, End: end, Reverse: reverse, Mismatches: int(hit.Errors), Bulge: bulge.Size, Matched: matched}
}
