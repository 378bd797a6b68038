package long

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func scoreOfPair(a, b byte, s hit.Scoring) int {
	switch {
	case a == 'N' || b == 'N':
		return -s.Unknown
	case a == b:
		return s.Match
	}
	return -s.Mismatch
}

// fullProgramme returns the best score of the whole strings, and of any two prefixes. It tries every gap at every cell.
func fullProgramme(query, text string, s hit.Scoring) (whole, extension int) {
	cells := make([][]int, len(query)+1)
	for i := range cells {
		cells[i] = slices.Repeat([]int{math.MinInt}, len(text)+1)
	}
	cells[0][0] = 0
	for i, row := range cells {
		for j := range row {
			if i > 0 && j > 0 {
				row[j] = cells[i-1][j-1] + scoreOfPair(query[i-1], text[j-1], s)
			}
			for n := 1; n <= i; n++ {
				row[j] = max(row[j], cells[i-n][j]-s.GapOpen-n*s.GapExtend)
			}
			for n := 1; n <= j; n++ {
				row[j] = max(row[j], row[j-n]-s.GapOpen-n*s.GapExtend)
			}
			extension = max(extension, row[j])
		}
	}
	return cells[len(query)][len(text)], extension
}

func replayedScore(query, text string, cigar hts.Cigar, s hit.Scoring) (score int) {
	for _, op := range cigar {
		n := op.Len()
		switch op.Type() {
		case hts.CigarInsertion:
			query, score = query[n:], score-s.GapOpen-n*s.GapExtend
		case hts.CigarDeletion:
			text, score = text[n:], score-s.GapOpen-n*s.GapExtend
		default:
			for i := range n {
				score += scoreOfPair(query[i], text[i], s)
			}
			query, text = query[n:], text[n:]
		}
	}
	return score
}

func checkBand(t *testing.T, query, text string, margin int, s hit.Scoring) {
	t.Helper()
	whole, extension := alignInBand(query, text, margin, s)
	textBases, queryBases := whole.Lengths()
	if textBases != len(text) || queryBases != len(query) {
		t.Fatalf("%v does not span %s and %s", whole, query, text)
	}
	wantWhole, wantExtension := fullProgramme(query, text, s)
	if got := replayedScore(query, text, whole, s); got != wantWhole {
		t.Fatalf("%s on %s: %v scores %d, want %d", query, text, whole, got, wantWhole)
	}
	if got := replayedScore(query, text, extension, s); got != wantExtension {
		t.Fatalf("%s on %s: the extension %v scores %d, want %d", query, text, extension, got, wantExtension)
	}
}

func TestAWideBandEqualsAFullProgramme(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	scorings := []hit.Scoring{
		usualScoring,
		{Match: 2, Mismatch: 3, Unknown: 1, GapExtend: 2},
		{Match: 1, Mismatch: 19, Unknown: 1, GapOpen: 3, GapExtend: 1},
	}
	withN := func(letters string) string {
		at := rng.IntN(len(letters))
		return letters[:at] + "N" + letters[at+1:]
	}
	for trial := range 900 {
		text := testgenome.Random(rng, 1+rng.IntN(50))
		query := testgenome.Mutate(rng, text, rng.IntN(6), rng.IntN(6))
		switch rng.IntN(4) {
		case 0:
			query = testgenome.Random(rng, 1+rng.IntN(50))
		case 1:
			query, text = withN(query), withN(text)
		}
		checkBand(t, query, text, 60, scorings[trial%len(scorings)])
	}
}

func TestANarrowBandSpansALongGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 40 {
		left, right := testgenome.Random(rng, 40), testgenome.Random(rng, 40)
		longer := left + testgenome.Random(rng, 10+rng.IntN(60)) + right
		shorter := testgenome.Mutate(rng, left+right, 2, 1)
		checkBand(t, shorter, longer, 6, usualScoring)
		checkBand(t, longer, shorter, 6, usualScoring)
	}
}
