package sam

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// contigInParts has a primary with a gap for each part, and then parts of 10 bases, out of order and on both strands.
// The part that is number k along the read lies at position k+1 of the contig "two".
func contigInParts(parts int) *fixture {
	all := []align.Alignment{spelledHit(0, fmt.Sprintf("%s1M%dS", strings.Repeat("9M1I", parts), 10*parts),
		strconv.Itoa(9*parts+1), parts, 0)}
	for i := range parts {
		k := i * 7 % parts
		head, tail, flags := 10*(parts+k)+1, 10*(parts-k-1), hts.Supplementary
		if k%2 == 1 {
			head, tail, flags = tail, head, flags|hts.Reverse
		}
		all = append(all, newHit(2, k,
			strings.TrimPrefix(strings.Replace(fmt.Sprintf("%dS10M%dS", head, tail), "M0S", "M", 1), "0S"), flags))
	}
	return new(fixture).add(newRead("c", strings.Repeat("A", 20*parts+1), "", 0), all...)
}

func TestSAListsThePrimaryAndTheNearestParts(t *testing.T) {
	const parts = 200
	for line := range strings.Lines(string(contigInParts(parts).output(t, Options{NoHeader: true}))) {
		fields := strings.Split(line, "\t")
		var listed, want []int
		for _, match := range regexp.MustCompile(`two,(\d+),`).FindAllStringSubmatch(line, -1) {
			position, _ := strconv.Atoi(match[1])
			listed = append(listed, position)
		}
		own, _ := strconv.Atoi(fields[3])
		if fields[2] == "one" {
			own = 0
		} else if !strings.Contains(line, "SA:Z:one,1,+,1801M200I2000S,60,200;") {
			t.Fatalf("the primary is not first, or not brief: %.200s", line)
		}
		first := min(max(own-MostOtherParts/2, 1), parts+1-MostOtherParts)
		for position := first; position < first+MostOtherParts; position++ {
			if position != own {
				want = append(want, position)
			}
		}
		if !slices.Equal(listed, want) || strings.Count(line, ";") != MostOtherParts {
			t.Fatalf("part %d lists %v", own, listed)
		}
	}
	whole := string(contigInParts(MostOtherParts).output(t, Options{}))
	if got := strings.Count(whole, "SA:Z:one,1,+,9M1I9M1I"); got != MostOtherParts {
		t.Errorf("%d records of a read whose parts all fit have the primary's whole CIGAR", got)
	}
}

func TestOutputIsInProportionToTheParts(t *testing.T) {
	for _, o := range []Options{{}, {Format: UncompressedBAM},
		{Format: PAF, Differences: LongDifferences}, {Dialect: Minimap2, SplitMatches: true}} {
		if few, many := len(contigInParts(300).output(t, o)), len(contigInParts(3000).output(t, o)); many > 13*few {
			t.Errorf("%+v: ten times the parts take %d bytes for %d", o, many, few)
		}
	}
}
