package index

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/search"
)

// SearchOptions adjust [Index.Locate] and [Index.Count]. The zero value finds exact matches.
type SearchOptions struct {
	// Mismatches is the most that a match may have, up to 15. A letter of the
	// reference other than A, C, G and T is always one.
	Mismatches int
	// PAM, in IUPAC letters, must follow the pattern with no mismatch. Of several, with commas between, any will do.
	PAM string
	// PAMBefore puts the PAM on the pattern's 5' side instead.
	PAMBefore bool
	// Bulge, up to 4, allows one bulge of up to so many bases between two bases of the pattern. Alignments with the same PAM or, without
	// one, with an end in common are then one match: that with the fewest mismatches plus bases of bulge, and among those the smallest bulge.
	Bulge int
}

// A Match is a place where a pattern lies, on either strand.
type Match struct {
	// Contig counts from 0 in the order of [Index.Contigs].
	Contig int
	// Start and End bound the pattern on the forward strand. The PAM lies outside.
	Start, End int
	Reverse    bool
	Mismatches int
	// Bulge is how many more bases the reference has than the pattern: positive for a DNA bulge, negative for an RNA bulge.
	Bulge int
	// Matched is the reference in the pattern's direction, with mismatches and a DNA bulge in lower case, and "-" for each base of an RNA bulge.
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

// startSearch checks a call's arguments and returns its state. Give that back with endSearch.
func (x *Index) startSearch(patterns [][]byte, options SearchOptions) (*patternSearch, error) {
	switch {
	case options.Mismatches < 0 || options.Mismatches > search.MaxErrors:
		return nil, fmt.Errorf("the mismatches must be from 0 to %d, not %d", search.MaxErrors, options.Mismatches)
	case options.Bulge < 0 || options.Bulge > search.MaxBulge || options.Bulge > 0 && options.Mismatches == search.MaxErrors:
		return nil, fmt.Errorf("a bulge must have from 0 to %d bases, and allows %d mismatches at most", search.MaxBulge, search.MaxErrors-1)
	}
	pams := strings.Split(options.PAM, ",")
	for _, pam := range pams {
		if err := checkLetters([]byte(pam)); err != nil {
			return nil, fmt.Errorf("the PAM: %w", err)
		} else if pam == "" && len(pams) > 1 {
			return nil, errors.New("one of the PAMs is empty")
		}
	}
	for i, pattern := range patterns {
		err := checkLetters(pattern)
		if len(pattern) == 0 {
			err = errors.New("it is empty")
		} else if len(pattern) <= options.Mismatches+options.Bulge {
			err = fmt.Errorf("with %d mismatches, %d bases match everywhere", options.Mismatches, len(pattern))
		}
		if err != nil {
			return nil, &PatternError{i, err}
		}
	}
	if s, ok := (*genome.Handle)(x).Spare().Get().(*patternSearch); ok && s.options == options {
		return s, nil
	}
	if err := x.refuseConverted(); err != nil {
		return nil, err
	}
	if options.Bulge > 0 {
		if err := x.genome().RefuseRunLength("search with bulges"); err != nil {
			return nil, err
		}
	}
	return newPatternSearch(x.genome(), options, pams), nil
}

func (x *Index) endSearch(s *patternSearch) { (*genome.Handle)(x).Spare().Put(s) }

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
		batch := patterns[first:][:s.find(patterns[first:])]
		for i, pattern := range batch {
			if err := found(first+i, s.describe(i, pattern)); err != nil {
				return err
			}
		}
		first += len(batch)
	}
	x.endSearch(s)
	return nil
}

// Count returns, for each pattern, how many matches [Index.Locate] would find with no mismatch, with
// one, and so on. If a bulge is allowed, those are the matches without one, and as many counts follow for the matches
// with one. With one PAM at most and no bulge, it does not locate frequent patterns, and on an r-index none.
func (x *Index) Count(patterns [][]byte, options SearchOptions) ([][]int64, error) {
	counts := make([][]int64, 0, len(patterns))
	if options.Bulge > 0 || strings.Contains(options.PAM, ",") {
		err := x.Locate(patterns, options, func(pattern int, matches []Match) error {
			kinds := options.Mismatches + 1
			counts = append(counts, make([]int64, kinds*(1+min(options.Bulge, 1))))
			for i := range matches {
				kind := matches[i].Mismatches
				if matches[i].Bulge != 0 {
					kind += kinds
				}
				counts[pattern][kind]++
			}
			return nil
		})
		return counts, err
	}
	s, err := x.startSearch(patterns, options)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(patterns, countedTogether) {
		counts = append(counts, s.pams[0].source().Count(s.pams[0].load(batch))...)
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
	if err := cmp.Or(x.refuseConverted(), x.genome().RefuseRunLength("explain a search")); err != nil {
		return nil, err
	}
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
