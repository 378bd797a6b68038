package sam

import (
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

func spelledHit(start int, cigar, md string, edits int, flags hts.Flags) align.Alignment {
	hit := newHit(0, start, cigar, flags)
	hit.MD, hit.Edits = []byte(md), edits
	return hit
}

func pairedAs(pairing align.Pairing, first, second []align.Alignment) *fixture {
	f := new(fixture).add(newRead("p", "AACG", "IIII", 1), first...).add(newRead("p", "TTGC", "IIII", 2), second...)
	f.results[0].Pairing, f.results[1].Pairing = pairing, pairing
	return f
}

// The expected fields are those that bowtie2 2.5.0 and bwa 0.7.17 write for reads of the same make.
func TestRecordsOfDialects(t *testing.T) {
	type hits = []align.Alignment
	const proper, reverse, secondary = hts.ProperPair, hts.Reverse, hts.Secondary
	hit := func(start int, cigar string, flags hts.Flags) align.Alignment { return newHit(0, start, cigar, flags) }
	rivalled, later, laterMate := hit(9, "4M", 0), hit(49, "4M", proper|secondary), hit(69, "4M", proper|secondary|reverse)
	rivalled.HasRival, rivalled.RivalScore = true, -3
	later.Mate, laterMate.Mate, laterMate.Score = 1, 1, -6
	twice := pairedAs(align.Concordant, hits{hit(9, "4M", proper), later}, hits{hit(29, "4M", proper|reverse), laterMate})
	clipped := pairedAs(align.Discordant, hits{rivalled}, hits{hit(9, "2S1M1S", reverse)})
	lone := pairedAs(align.Unpaired, nil, hits{hit(9, "4M", 0), hit(49, "4M", secondary)})
	lone.results[0].Filter = align.TooManyNs
	gapped := new(fixture).add(seqio.Read{Name: []byte("r"), Seq: []byte("AACGTACGTA"), Tags: []byte("XMC\x09")},
		spelledHit(9, "1S3M1I2M2D3M", "1N0A2^CN0G2", 6, 0))
	gapped.results[0].Pairing = align.Single
	underAlt, part := hit(9, "2M2S", 0), hit(49, "2S2M", hts.Supplementary)
	underAlt.AltScore, part.Alternatives = 3, hits{hit(69, "2S2M", 0)}
	mismatched := pairedAs(align.NoPairing, hits{spelledHit(9, "4M", "3T0", 1, 0)}, hits{hit(29, "4M", 0)})

	bowtie2 := Options{Dialect: Bowtie2}
	for name, c := range map[string]struct {
		input   *fixture
		options Options
		want    string
	}{
		"concordant mates stand together": {twice, Options{Dialect: Bowtie2, NoSecondaryBases: true}, `
			p 99 one 10 60 4M = 30 24 AACG IIII AS:i:4 EXACT:4 YS:i:4 YT:Z:CP
			p 147 one 30 60 4M = 10 -24 GCAA IIII AS:i:4 EXACT:4 YS:i:4 YT:Z:CP
			p 355 one 50 60 4M = 70 24 * * AS:i:4 EXACT:4 YS:i:-6 YT:Z:CP
			p 403 one 70 60 4M = 50 -24 * * AS:i:-6 EXACT:4 YS:i:4 YT:Z:CP`},
		"clips count in TLEN": {clipped, bowtie2, `
			p 97 one 10 60 4M = 10 -6 AACG IIII AS:i:4 XS:i:-3 EXACT:4 YS:i:1 YT:Z:DP
			p 145 one 10 60 2S1M1S = 10 6 GCAA IIII AS:i:1 EXACT:1 YS:i:4 YT:Z:DP`},
		"clips do not count": {clipped, Options{Dialect: Bowtie2, AlignedLength: true}, `
			p 97 one 10 60 4M = 10 4 AACG IIII AS:i:4 XS:i:-3 EXACT:4 YS:i:1 YT:Z:DP
			p 145 one 10 60 2S1M1S = 10 -4 GCAA IIII AS:i:1 EXACT:1 YS:i:4 YT:Z:DP`},
		"unpaired mates": {pairedAs(align.Unpaired, hits{rivalled, hit(49, "4M", secondary)}, hits{hit(29, "4M", 0)}), bowtie2, `
			p 65 one 10 60 4M = 30 0 AACG IIII AS:i:4 EXACT:4 YT:Z:UP
			p 321 one 50 60 4M = 30 0 AACG IIII AS:i:4 EXACT:4 YT:Z:UP
			p 129 one 30 60 4M = 10 0 TTGC IIII AS:i:4 EXACT:4 YT:Z:UP`},
		"the mapped mate leads": {lone, bowtie2, `
			p 137 one 10 60 4M = 10 0 TTGC IIII AS:i:4 EXACT:4 YT:Z:UP
			p 393 one 50 60 4M = 50 0 TTGC IIII AS:i:4 EXACT:4 YT:Z:UP
			p 69 one 10 0 * = 10 0 AACG IIII YT:Z:UP YF:Z:NS`},
		"edits, and no qualities": {gapped, Options{Dialect: Bowtie2, SplitMatches: true}, `
			r 0 one 10 60 1S1=2X1I2=2D1X2= * 0 0 AACGTACGTA IIIIIIIIII AS:i:10 XN:i:2 XM:i:3 XO:i:2 XG:i:3 NM:i:6 MD:Z:1N0A2^CN0G2 YT:Z:UU`},
		"split matches in MC": {mismatched, Options{SplitMatches: true}, `
			p 65 one 10 60 3=1X = 30 24 AACG IIII NM:i:1 MD:Z:3T0 AS:i:4 MC:Z:4= MQ:i:60 ms:i:160
			p 129 one 30 60 4= = 10 -24 TTGC IIII NM:i:0 MD:Z:4 AS:i:4 MC:Z:3=1X MQ:i:60 ms:i:160`},
		"bwa's TLEN of mates that face away": {pairedAs(align.NoPairing, hits{hit(29, "4M", 0)}, hits{hit(9, "4M", reverse)}), Options{Dialect: BWA}, `
			p 97 one 30 60 4M = 10 -18 AACG IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160
			p 145 one 10 60 4M = 30 18 GCAA IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160`},
		"bwa's TLEN on one strand": {pairedAs(align.NoPairing, hits{hit(9, "4M", 0)}, hits{hit(29, "4M", 0)}), Options{Dialect: BWA}, `
			p 65 one 10 60 4M = 30 21 AACG IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160
			p 129 one 30 60 4M = 10 -21 TTGC IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160`},
		"bwa's TLEN at one place": {pairedAs(align.NoPairing, hits{hit(9, "4M", 0)}, hits{hit(9, "4M", 0)}), Options{Dialect: BWA}, `
			p 65 one 10 60 4M = 10 0 AACG IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160
			p 129 one 10 60 4M = 10 0 TTGC IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:4M MQ:i:60 ms:i:160`},
		"under an ALT contig": {new(fixture).add(newRead("r", "AACG", "IIII", 0), underAlt, part), Options{Dialect: BWA}, `
			r 0 one 10 60 2M2S * 0 0 AACG IIII NM:i:0 MD:Z:2 AS:i:2 XS:i:0 SA:Z:one,50,+,2S2M,60,0; pa:f:0.667
			r 2048 one 50 60 2H2M * 0 0 CG II NM:i:0 MD:Z:2 AS:i:2 XS:i:0 SA:Z:one,10,+,2M2S,60,0; XA:Z:one,+70,2S2M,0;`},
	} {
		t.Run(name, func(t *testing.T) {
			want := strings.ReplaceAll(c.want[1:], "EXACT:", "XN:i:0 XM:i:0 XO:i:0 XG:i:0 NM:i:0 MD:Z:")
			wantRecords(t, c.input, c.options, strings.NewReplacer("\t", "", " ", "\t").Replace(want)+"\n")
		})
	}
}

func TestDialectsTakeAnyValueInAGivenReadGroup(t *testing.T) {
	o := Options{Dialect: BWA, ReadGroup: `@RG\tID:a\tPL:NovaSeq\tDT:2020-1-1\tLB:`}
	check, err := NewHeaderCheck(o)
	must(t, err)
	wantError(t, check.Add(`@RG\tID:b\tPL:NovaSeq`), "PL must be")
	o.ReadGroup = `@RG\tID:\tSM:b`
	wantError(t, o.Validate(), "no ID")
}
