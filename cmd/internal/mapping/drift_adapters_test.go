package mapping

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

const truSeq, nextera, custom = "AGATCGGAAGAGC", "CTGTCTCTTATACACATCT", "GCATTGACCGTAGGCTAACG"

// addRaw adds so many pairs, of which one in ten reads on into 13 bases of adapter, and returns how many reads do.
func (l *lab) addRaw(pairs int, adapter string) (reads int) {
	for pair := range pairs {
		fragment := l.fragment(100)
		if pair%10 == 0 {
			fragment, reads = fragment[:37], reads+2
		}
		fmt.Fprintf(&l.reads, ">p%[1]d\n%.50[2]s\n>p%[1]d\n%.50[3]s\n",
			l.pairs, fragment+adapter, testgenome.ReverseComplement(fragment)+adapter)
		l.pairs++
	}
	return reads
}

func TestALibraryThatDiffersOnlyInItsAdapterIsLearned(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	// The first change lies among the pairs that the insert model is learned from.
	want := l.addRaw(1500, truSeq) + l.addRaw(4000, nextera) + l.addRaw(1500, custom) + l.addRaw(1000, truSeq)
	var model align.Library
	l.must(model.Set("90,25"))
	for _, given := range []align.Library{{}, model} {
		one := l.align(1, 1, given)
		if got := strings.Count(one.records, "ZT:i:13"); got != want || len(one.news) != 4 {
			t.Errorf("%d of %d adapters are clipped, and the news are %q", got, want, one.news)
		}
		if three := l.align(3, 1, given); three.records != one.records || three.stats != one.stats {
			t.Error("three threads give other records or statistics")
		}
	}
}

func TestMixedAdaptersDoNotChangeTheLibraryBackAndForth(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	for range 600 {
		l.addRaw(10, []string{truSeq, nextera}[l.rng.IntN(2)])
	}
	if got := l.align(2, 1, align.Library{}); len(got.news) != 1 {
		t.Errorf("the news are %q", got.news)
	}
}

func TestALaterLibraryThatContradictsAGivenAdapterGetsOneWarning(t *testing.T) {
	l := newLab(t, index.BuildOptions{})
	l.addRaw(1500, truSeq)
	l.addRaw(3000, nextera)
	var given align.Library
	l.must(given.Set("adapter=truseq"))
	if got := l.align(2, 1, given); len(got.news) != 1 || !strings.Contains(got.news[0], "nextera, not truseq") {
		t.Errorf("the news are %q", got.news)
	}
}
