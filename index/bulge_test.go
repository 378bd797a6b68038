package index_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// A site is a match without its letters.
type site struct {
	contig, start, end, mismatches, bulge int
	reverse                               bool
}

func (s site) rank() []int {
	size := max(s.bulge, -s.bulge)
	return []int{s.mismatches + size, size, -s.bulge}
}

func mismatchesOf(pattern, text string) (count int) {
	for i := range pattern {
		if !testgenome.PatternMatches(pattern[i], text[i]) {
			count++
		}
	}
	return count
}

// fewestMismatches tries a bulge at every place between two letters of a pattern.
func fewestMismatches(pattern, text string) int {
	if len(text) == len(pattern) {
		return mismatchesOf(pattern, text)
	}
	fewest, paired := len(pattern), min(len(pattern), len(text))
	for left := 1; left < paired; left++ {
		right := paired - left
		fewest = min(fewest, mismatchesOf(pattern[:left], text)+mismatchesOf(pattern[len(pattern)-right:], text[len(text)-right:]))
	}
	return fewest
}

// bestBy keeps the best of the sites that have one end in common.
func bestBy(sites []site, end func(site) int) []site {
	best := map[[2]int]site{}
	for _, s := range sites {
		if known, seen := best[[2]int{s.contig, end(s)}]; !seen || slices.Compare(s.rank(), known.rank()) < 0 {
			best[[2]int{s.contig, end(s)}] = s
		}
	}
	return slices.Collect(maps.Values(best))
}

func sitesByBruteForce(contigs []string, pattern string, o index.SearchOptions) (all []site) {
	for _, reverse := range []bool{false, true} {
		var sites []site
		for c, text := range contigs {
			if reverse {
				text = testgenome.ReverseComplement(text)
			}
			for start := range text {
				for end := start + len(pattern) - o.Bulge; end <= min(start+len(pattern)+o.Bulge, len(text)); end++ {
					hasPAM := slices.ContainsFunc(strings.Split(o.PAM, ","), func(pam string) bool {
						if o.PAMBefore {
							return start >= len(pam) && mismatchesOf(pam, text[start-len(pam):]) == 0
						}
						return end+len(pam) <= len(text) && mismatchesOf(pam, text[end:]) == 0
					})
					if !hasPAM {
						continue
					}
					if count := fewestMismatches(pattern, text[start:end]); count <= o.Mismatches {
						sites = append(sites, site{c, start, end, count, end - start - len(pattern), reverse})
					}
				}
			}
		}
		if !o.PAMBefore {
			sites = bestBy(sites, func(s site) int { return s.end })
		}
		if o.PAMBefore || o.PAM == "" {
			sites = bestBy(sites, func(s site) int { return s.start })
		}
		for _, s := range sites {
			if reverse {
				s.start, s.end = len(contigs[s.contig])-s.end, len(contigs[s.contig])-s.start
			}
			all = append(all, s)
		}
	}
	return all
}

func TestBulgedMatchesAreThoseOfBruteForce(t *testing.T) {
	bulged := 0
	for seed := range 24 {
		rng := rand.New(rand.NewPCG(uint64(seed), 90))
		o := index.SearchOptions{Mismatches: seed % 4, Bulge: []int{1, 1, 2, 3, 4, 0}[seed/4], PAM: []string{"NG", "", "NG,NNA", "TV", "R"}[seed%5], PAMBefore: seed%5 == 3}
		guide := testgenome.Random(rng, 14+rng.IntN(12))
		contigs := testgenome.Awkward(rng, 1500)
		for range 150 {
			copied, at, size := testgenome.Mutate(rng, guide, rng.IntN(o.Mismatches+2), 0), rng.IntN(len(guide)), rng.IntN(o.Bulge+2)
			copied = []string{copied[:at] + testgenome.Random(rng, size) + copied[at:], copied[:at] + copied[min(at+size, len(copied)):]}[rng.IntN(2)]
			copied = testgenome.Random(rng, rng.IntN(4)) + copied + testgenome.Random(rng, rng.IntN(4))
			contigs[rng.IntN(len(contigs))] += []string{copied, testgenome.ReverseComplement(copied)}[rng.IntN(2)]
		}
		// A longer text makes backtracking cheaper than a scan.
		contigs = append(contigs, testgenome.Random(rng, []int{10, 30_000}[min(seed%3, 1)]))
		pattern := guide[:5] + []string{guide[5:6], "N"}[seed%2] + guide[6:]
		want := map[site]bool{}
		for _, s := range sitesByBruteForce(contigs, pattern, o) {
			want[s] = true
		}
		collection, plain := collect(t, 1, [][]string{contigs[:1], contigs[1:]})
		for _, x := range []*index.Index{plain, collection} {
			err := x.Locate([][]byte{[]byte(pattern)}, o, func(_ int, matches []index.Match) error {
				for _, m := range matches {
					text := contigs[m.Contig][m.Start:m.End]
					if m.Reverse {
						text = testgenome.ReverseComplement(text)
					}
					lower := len(strings.Map(func(r rune) rune { return map[bool]rune{true: r, false: -1}[r >= 'a'] }, string(m.Matched)))
					if !want[site{m.Contig, m.Start, m.End, m.Mismatches, m.Bulge, m.Reverse}] || lower != m.Mismatches+max(m.Bulge, 0) ||
						strings.ToUpper(strings.ReplaceAll(string(m.Matched), "-", "")) != text {
						return fmt.Errorf("%+v (%s) is no site", m, m.Matched)
					}
					bulged += max(m.Bulge, -m.Bulge)
				}
				if len(matches) != len(want) {
					return fmt.Errorf("%d of %d sites are found", len(matches), len(want))
				}
				return nil
			})
			if err != nil {
				t.Errorf("seed %d, %s, %+v: %v", seed, pattern, o, err)
			}
		}
	}
	if bulged < 500 {
		t.Errorf("only %d bases of bulges were found", bulged)
	}
}
