package sam

import (
	"fmt"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

var nanoporeScoring = align.Scoring{Match: 2, Mismatch: 4, GapOpen: 4, GapExtend: 2}

func TestDifferencesAndRecordsOfMinimap2(t *testing.T) {
	// On the forward strand the read is G AAAAAAAA C T GG N A.
	stale := []byte("csZold\x00deZold\x00")
	gapped := new(fixture).add(seqio.Read{Name: []byte("r"), Seq: []byte("TNCCAGTTTTTTTTC"), Tags: stale},
		spelledHit(9, "1S9M1I2M2D2M", "8T2^CR0A1", 5, hts.Reverse))
	ranked := new(fixture).add(newRead("r", "AACGT", "IIIII", 0),
		newHit(0, 9, "3M2S", 0), newHit(0, 29, "3S2M", hts.Supplementary), newHit(0, 49, "3M2S", hts.Secondary))
	for name, c := range map[string]struct {
		input   *fixture
		options Options
		want    string
	}{
		"cs": {gapped, Options{Differences: ShortDifferences}, `
			r 16 one 10 60 1S9M1I2M2D2M * 0 0 GAAAAAAAACTGGNA * NM:i:5 MD:Z:8T2^CR0A1 AS:i:15 cs:Z::8*tc+t:2-cn*an:1 de:Z:old`},
		"long cs in PAF": {gapped, Options{Format: PAF, Differences: LongDifferences, SplitMatches: true}, `
			r 15 0 14 - one 400000 9 24 11 16 60 NM:i:5 AS:i:15 tp:A:P cg:Z:8=1X1I2=2D1X1= cs:Z:=AAAAAAAA*tc+t=GG-cn*an=A`},
		"minimap2's PAF": {gapped, Options{Format: PAF, Dialect: Minimap2, NoCigarTag: true, CopyComment: true}, `
			r 15 0 14 - one 400000 9 24 11 14 60 NM:i:5 ms:i:16 AS:i:15 nn:i:2 tp:A:P de:f:0.2667 MD:Z:8T2^CR0A1 cs:Z:old`},
		"order": {ranked, Options{Dialect: Minimap2, NoMD: true, NoQualities: true}, `
			r 0 one 10 60 3M2S * 0 0 AACGT * NM:i:0 ms:i:6 AS:i:3 nn:i:0 tp:A:P de:f:0 SA:Z:one,30,+,3S2M,60,0;
			r 256 one 50 60 3M2S * 0 0 AACGT * NM:i:0 ms:i:6 AS:i:3 nn:i:0 tp:A:S de:f:0
			r 2048 one 30 60 3H2M * 0 0 GT * NM:i:0 ms:i:4 AS:i:2 nn:i:0 tp:A:P de:f:0 SA:Z:one,10,+,3M2S,60,0;`},
		"a lone mate": {pair(hits(newHit(0, 9, "4M", 0)), nil), Options{Dialect: Minimap2, NoMD: true, NoUnmapped: true, NoQualities: true}, `
			p 73 one 10 60 4M = 10 0 AACG * NM:i:0 ms:i:8 AS:i:4 nn:i:0 tp:A:P de:f:0`},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Scoring, c.options.NoHeader = nanoporeScoring, true
			sameLines(t, string(c.input.output(t, c.options)), strings.NewReplacer("\t", "", " ", "\t").Replace(c.want[1:])+"\n")
		})
	}
}

func TestLongCigarOfMinimap2IsTheSameInEachFormat(t *testing.T) {
	const gaps = 40_000
	f := new(fixture).add(newRead("r", strings.Repeat("A", 3*gaps+3), "", 0),
		spelledHit(9, strings.Repeat("2M1I", gaps)+"2M1S", fmt.Sprint(2*gaps+2), gaps, 0))
	o := Options{Dialect: Minimap2, Scoring: nanoporeScoring, Differences: ShortDifferences, SplitMatches: true}
	want := samtools(t, f.output(t, o), "view", "--verbosity", "0", "-")
	o.LongCigarInTag = true
	inTag := f.output(t, o)
	if !strings.Contains(string(inTag), "\t120003S80002N\t") {
		t.Error("the CIGAR is not moved")
	}
	sameLines(t, samtools(t, inTag, "view", "--verbosity", "0", "-"), want)
	o.Format = BAM
	sameLines(t, samtools(t, f.output(t, o), "view", "--verbosity", "0", "-"), want)
}
