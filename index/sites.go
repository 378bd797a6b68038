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
	pacer   search.Pacer
	matches []Match
	spelled mem.Pool[byte]
}

// A pamSearch finds patterns joined to one PAM.
type pamSearch struct {
	*search.Searcher
	spec         search.Spec
	pam, letters []byte
	queries      dna.Queries
	outcomes     []search.Outcome
}

func newPatternSearch(g *genome.Genome, options SearchOptions, pams []string) *patternSearch {
	s := &patternSearch{options: options}
	for _, pam := range pams {
		spec := search.Spec{Errors: options.Mismatches, Bulge: options.Bulge, ExactTail: len(pam)}
		if options.PAMBefore {
			spec.ExactHead, spec.ExactTail = len(pam), 0
		}
		s.pams = append(s.pams, &pamSearch{Searcher: search.New(g, spec), spec: spec, pam: []byte(pam)})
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

func (s *patternSearch) find(patterns [][]byte) {
	for _, p := range s.pams {
		p.outcomes = p.Find(p.load(patterns), nil)
	}
	s.pacer.Saw(s.pams[0].outcomes)
}

// describe returns the matches of the pattern that has some number in the last batch.
func (s *patternSearch) describe(number int, pattern []byte) []Match {
	s.matches = s.matches[:0]
	s.spelled.Reset()
	for _, p := range s.pams {
		text, hits := p.Text(), p.outcomes[number].Hits
		text.Each(len(hits), func(i int) { text.Want(hits[i].End-len(pattern)-len(p.pam), hits[i].End) }, func(i int) {
			s.matches = append(s.matches, p.matchOf(number, pattern, hits[i], s.spelled.Take(len(pattern)+s.options.Bulge)))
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

// matchOf spells out a hit, in some storage.
func (s *pamSearch) matchOf(number int, pattern []byte, hit search.Hit, storage []byte) Match {
	text, reverse := s.Text(), hit.Strand == dna.Reverse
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
	segment := &text.Segments[hit.Segment]
	return Match{
		Contig: int(segment.Contig), Start: segment.InContig(start), End: segment.InContig(end),
		Reverse: reverse, Mismatches: int(hit.Errors), Bulge: bulge.Size, Matched: matched,
	}
}
