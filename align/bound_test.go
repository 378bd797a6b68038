package align_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// bestNet returns the highest score, less clip penalties, of any alignment of a read, by a full dynamic programme.
func bestNet(contigs []string, read string, o align.Options) int {
	return bestConvertedNet(contigs, read, o, [2]align.Conversion{})
}

// bestConvertedNet is bestNet with a conversion for each strand.
func bestConvertedNet(contigs []string, read string, o align.Options, conversions [2]align.Conversion) int {
	const none = math.MinInt32
	s, best := o.Scoring, none
	clip := s.Clip
	if o.Mode == align.EndToEnd {
		clip = -none
	}
	for strand, query := range []string{read, reverse(read)} {
		for _, contig := range contigs {
			// By the end in the contig: the best that ends in a pair of bases or a deletion, and in an insertion.
			above, row, inserted := make([]int, len(contig)+1), make([]int, len(contig)+1), make([]int, len(contig)+1)
			for j := range above {
				above[j], inserted[j] = none, none
			}
			for i := range len(query) {
				var pairs [256]int
				for base := range pairs {
					pairs[base] = convertedScore(query[i], byte(base), o, conversions[strand])
				}
				deleted := none
				row[0] = none
				for j := 1; j <= len(contig); j++ {
					pair := max(above[j-1], -clip*min(i, 1)) + pairs[contig[j-1]]
					inserted[j], deleted = max(inserted[j], above[j]-s.GapOpen)-s.GapExtend, max(deleted, row[j-1]-s.GapOpen)-s.GapExtend
					row[j], best = max(pair, inserted[j], deleted), max(best, pair-clip*min(len(query)-1-i, 1))
				}
				above, row = row, above
			}
		}
	}
	return best
}

func netOf(a align.Alignment, s align.Scoring) int {
	net := a.Score
	for _, op := range a.Cigar {
		if op.Type() == hts.CigarSoftClipped {
			net -= s.Clip
		}
	}
	return net
}

// rivalsOfEveryKind returns copies of a unit that differ from it by mismatches, gaps, Ns and lost ends.
func rivalsOfEveryKind(rng *rand.Rand, unit string, withNs bool) (contig string) {
	for range 14 {
		rival := testgenome.Mutate(rng, unit, rng.IntN(7), rng.IntN(3))
		for range rng.IntN(3) {
			at, n := rng.IntN(len(rival)), 1+rng.IntN(1+rng.IntN(30))
			rest := rival[min(at+n, len(rival)):]
			switch rng.IntN(5) {
			case 0:
				rival = rival[:at] + rest + "A"
			case 1:
				rival = rival[:at] + testgenome.Random(rng, n) + rival[at:]
			case 2:
				rival = rival[at/3:]
			default:
				for i := at; withNs && i+2 < len(rival) && i < at+3*n; i += 15 {
					rival = rival[:i] + strings.Repeat("N", 1+i%2) + rival[i+1+i%2:]
				}
			}
		}
		contig += rival + testgenome.Random(rng, rng.IntN(20))
	}
	return contig
}

func TestNoAlignmentBeatsBothThePrimaryAndTheBound(t *testing.T) {
	scorings := []align.Scoring{
		align.DefaultOptions().Scoring,
		{Match: 2, Mismatch: 8, GapOpen: 12, GapExtend: 2, Clip: 10},
		{Match: 1, Mismatch: 9, GapOpen: 16, GapExtend: 1, Clip: 1},
		{Match: 1, Mismatch: 1, GapOpen: 0, GapExtend: 1, Clip: 0},
		{Match: 3, Mismatch: 3, GapOpen: 90, GapExtend: 4, Clip: 20},
	}
	proved, mapped := 0, 0
	for seed := range 24 {
		rng := rand.New(rand.NewPCG(uint64(seed), 12))
		unit := testgenome.Random(rng, 160)
		tandem := testgenome.Mutate(rng, strings.Repeat(testgenome.Random(rng, 2+rng.IntN(30)), 100)[:200], 8, 2)
		f := newFixture(t, index.BuildOptions{}, rivalsOfEveryKind(rng, unit, seed%3 == 0), tandem+testgenome.Random(rng, 300))
		reads := append(noisyReads(rng, f.contigs, 40, 30, 150, 5, true), noisyReads(rng, []string{unit}, 20, 60, 150, 2, true)...)
		options := with(func(o *align.Options) { o.Scoring = scorings[max(seed%8-3, 0)] })
		if seed%7 == 6 {
			options.Mode = align.EndToEnd
		}
		for i, result := range f.align(options, singles(reads...)) {
			found := math.MinInt
			if len(result.Alignments) > 0 {
				found, mapped = netOf(result.Alignments[0], options.Scoring), mapped+1
			}
			if best := bestNet(f.contigs, reads[i], options); best > max(found, result.Bound) || result.Proved != (found >= result.Bound) {
				t.Errorf("seed %d, read %s: an alignment has %d, but %s has %d, with bound %d",
					seed, reads[i], best, summary(result), found, result.Bound)
			}
			if result.Proved {
				proved++
			}
		}
	}
	if proved < mapped/3 {
		t.Errorf("only %d of %d reads are proved", proved, mapped)
	}
}

func TestTheBoundAllowsForARivalHiddenByNs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 13))
	for range 30 { // the filler of an N matches one time in four, and then the rival is seen
		read := testgenome.Random(rng, 150)
		hidden := []byte(read)
		for i := 105; i < len(hidden); i += 12 {
			hidden[i] = 'N'
		}
		worse := read[:20] + testgenome.Mutate(rng, read[20:50], 1, 0) + testgenome.Mutate(rng, read[50:80], 1, 0) + read[80:]
		f := newFixture(t, index.BuildOptions{}, worse, string(hidden))
		result := f.align(align.DefaultOptions(), singles(read))[0]
		found := netOf(result.Alignments[0], align.DefaultOptions().Scoring)
		if best := bestNet(f.contigs, read, align.DefaultOptions()); best != 142 || best > max(found, result.Bound) {
			t.Fatalf("an alignment has %d, but %s has %d, with bound %d", best, summary(result), found, result.Bound)
		}
	}
}
