package index

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/search"
)

// SearchOptions adjust [Index.Locate] and [Index.Count]. The zero value finds exact matches.
type SearchOptions struct {
	// Mismatches is the most that a match may have, up to 15. A letter of the
	// reference other than A, C, G and T is always one.
	Mismatches int
	// PAM, in IUPAC letters, must follow the pattern with no mismatch.
	PAM string
	// PAMBefore puts the PAM on the pattern's 5' side instead.
	PAMBefore bool
}

// A Match is a place where a pattern lies, on either strand.
type Match struct {
	// Contig counts from 0 in the order of [Index.Contigs].
	Contig int
	// Start and End bound the pattern on the forward strand. The PAM lies outside.
	Start, End int
	Reverse    bool
	Mismatches int
	// Matched is the reference in the pattern's direction, with mismatches in lower case.
	Matched []byte
}

// A PatternError says why a pattern cannot be searched for.
type PatternError struct {
	// Pattern is its place among those given, from 0.
	Pattern int
	Err     error
}

func (e *PatternError) Error() string { return fmt.Sprintf("pattern %d: %v", e.Pattern+1, e.Err) }

// Unwrap returns the cause.
func (e *PatternError) Unwrap() error { return e.Err }

const maxPatternBases = 10_000

func checkLetters(letters []byte) error {
	if len(letters) > maxPatternBases {
		return fmt.Errorf("it is longer than the limit of %d bases", maxPatternBases)
	}
	if i := slices.IndexFunc(letters, func(letter byte) bool { return dna.IUPAC(letter) == 0 }); i >= 0 {
		return fmt.Errorf("%q is not an IUPAC letter", letters[i])
	}
	return nil
}

// A patternSearch is the state of a call of Locate or Count.
type patternSearch struct {
	*search.Searcher
	options SearchOptions
	pacer   search.Pacer
	spec    search.Spec
	pam     []byte
	queries dna.Queries
	letters []byte
	matches []Match
	spelled mem.Pool[byte]
}

// startSearch checks a call's arguments and returns its state. Give that back with endSearch.
func (x *Index) startSearch(patterns [][]byte, options SearchOptions) (*patternSearch, error) {
	if options.Mismatches < 0 || options.Mismatches > search.MaxErrors {
		return nil, fmt.Errorf("the mismatches must be from 0 to %d, not %d", search.MaxErrors, options.Mismatches)
	}
	if err := checkLetters([]byte(options.PAM)); err != nil {
		return nil, fmt.Errorf("the PAM: %w", err)
	}
	for i, pattern := range patterns {
		err := checkLetters(pattern)
		if len(pattern) == 0 {
			err = errors.New("it is empty")
		} else if len(pattern) <= options.Mismatches {
			err = fmt.Errorf("with %d mismatches, %d bases match everywhere", options.Mismatches, len(pattern))
		}
		if err != nil {
			return nil, &PatternError{i, err}
		}
	}
	if s, ok := (*genome.Handle)(x).Spare().Get().(*patternSearch); ok && s.options == options {
		return s, nil
	}
	s := &patternSearch{options: options, spec: search.Spec{Errors: options.Mismatches}, pam: []byte(options.PAM)}
	if s.spec.ExactTail = len(s.pam); options.PAMBefore {
		s.spec.ExactHead, s.spec.ExactTail = len(s.pam), 0
	}
	s.Searcher = search.New(x.genome(), s.spec)
	return s, nil
}

func (x *Index) endSearch(s *patternSearch) { (*genome.Handle)(x).Spare().Put(s) }

// load makes queries of the patterns, each joined to the PAM.
func (s *patternSearch) load(patterns [][]byte) *dna.Queries {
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

// Locate finds every match of each pattern, whose IUPAC letters stand for their
// bases. It calls found once for each pattern, in order, with the matches in the
// order of the reference; they are valid during that call. It stops at found's
// first error. Many patterns in one call are searched much faster than one by one.
func (x *Index) Locate(patterns [][]byte, options SearchOptions, found func(pattern int, matches []Match) error) error {
	s, err := x.startSearch(patterns, options)
	if err != nil {
		return err
	}
	for first := 0; first < len(patterns); {
		outcomes := s.Find(s.load(patterns[first:min(first+s.pacer.Size(), len(patterns))]), nil)
		for _, outcome := range outcomes {
			if err := found(first, s.describe(patterns[first], outcome.Hits)); err != nil {
				return err
			}
			first++
		}
		s.pacer.Saw(outcomes)
	}
	x.endSearch(s)
	return nil
}

func (s *patternSearch) describe(pattern []byte, hits []search.Hit) []Match {
	text := s.Text()
	s.matches = s.matches[:0]
	s.spelled.Reset()
	text.Each(len(hits), func(i int) { text.Want(hits[i].End-len(pattern)-len(s.pam), hits[i].End) }, func(i int) {
		hit := hits[i]
		segment, end := &text.Segments[hit.Segment], hit.End-s.spec.ExactTail
		if hit.Strand == dna.Reverse {
			end = hit.End - s.spec.ExactHead
		}
		matched := text.AppendLetters(s.spelled.Take(len(pattern))[:0], end-len(pattern), end)
		if hit.Strand == dna.Reverse {
			slices.Reverse(matched)
		}
		for j := range matched {
			if hit.Strand == dna.Reverse {
				matched[j] = dna.Complement(matched[j])
			}
			if dna.IUPAC(pattern[j])>>dna.Code(matched[j])&1 == 0 {
				matched[j] |= 'a' - 'A'
			}
		}
		s.matches = append(s.matches, Match{
			Contig: int(segment.Contig), Start: segment.InContig(end - len(pattern)), End: segment.InContig(end),
			Reverse: hit.Strand == dna.Reverse, Mismatches: int(hit.Errors), Matched: matched,
		})
	})
	if len(s.pam) > 0 { // it shifts the two strands against each other
		slices.SortStableFunc(s.matches, func(a, b Match) int { return cmp.Or(a.Contig-b.Contig, a.Start-b.Start) })
	}
	return s.matches
}

// Count returns, for each pattern, how many matches [Index.Locate] would find
// with no mismatch, with one, and so on. It does not locate frequent patterns.
func (x *Index) Count(patterns [][]byte, options SearchOptions) ([][]int64, error) {
	s, err := x.startSearch(patterns, options)
	if err != nil {
		return nil, err
	}
	counts := make([][]int64, 0, len(patterns))
	for batch := range slices.Chunk(patterns, 256) {
		counts = append(counts, s.Count(s.load(batch))...)
	}
	x.endSearch(s)
	return counts, nil
}

// A Step is the state of a backward search after one more letter.
type Step struct {
	// Suffix is what has been matched.
	Suffix string
	// First and End bound the rows of the sorted rotations that start with Suffix.
	First, End int64
}

// Explain returns the steps of the exact backward search for a pattern on the
// forward strand, up to the one that leaves no row. An IUPAC letter gives a step
// for each of its bases. The rows include any that lie in filler or across contigs.
// In a collection they are rows of its core, which is sure to hold strings of up to 32 bases.
func (x *Index) Explain(pattern []byte) ([]Step, error) {
	const maxSteps = 100_000
	if err := checkLetters(pattern); err != nil {
		return nil, &PatternError{0, err}
	}
	bwt := &x.genome().FM.BWT
	steps, from := []Step{{End: int64(bwt.Rows)}}, 0
	for _, letter := range slices.Backward(pattern) {
		previous := steps[from:]
		from = len(steps)
		for _, step := range previous {
			for code := range byte(len(dna.Letters)) {
				if step.First < step.End && dna.IUPAC(letter)>>code&1 != 0 {
					first, end := bwt.LF(code, int(step.First)), bwt.LF(code, int(step.End))
					steps = append(steps, Step{dna.Letters[code:code+1] + step.Suffix, int64(first), int64(end)})
				}
			}
		}
		if len(steps) > maxSteps {
			return nil, &PatternError{0, fmt.Errorf("its IUPAC letters make more than %d steps", maxSteps)}
		}
	}
	return steps[1:], nil
}
