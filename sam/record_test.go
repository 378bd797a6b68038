package sam

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/biogo/hts/bam"
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

func pair(first, second []align.Alignment) *fixture {
	return new(fixture).add(newRead("p", "AACG", "/05I", 1), first...).add(newRead("p", "TTGN", "IIII", 2), second...)
}

func hits(all ...align.Alignment) []align.Alignment { return all }

func TestRecords(t *testing.T) {
	split := new(fixture).add(newRead("s", "AACCGT", "ABCDEF", 0),
		newHit(0, 9, "3M3S", 0), newHit(2, 99, "1S2M3S", hts.Supplementary|hts.Reverse), newHit(0, 49, "3M3S", hts.Secondary))
	halfMapped := pair(nil, hits(newHit(2, 9, "4M", hts.Reverse)))
	repeat := new(fixture).add(seqio.Read{Name: []byte("r"), Seq: []byte("AC"), FailedQC: true})
	repeat.results[0].TooManyHits = true
	secondPair := newHit(2, 19, "4M", hts.Secondary)
	secondPair.Mate, secondPair.HasRival, secondPair.RivalScore = 1, true, -3
	splitMate := pair(hits(newHit(0, 9, "2M2S", 0), newHit(0, 49, "2S2M", hts.Supplementary), newHit(2, 9, "2S2M", hts.Supplementary)),
		hits(newHit(0, 99, "4M", hts.Reverse)))
	splitMate.results[1].Alignments[0].MapQ = 7
	split.results[0].Bound = 3
	properSecond := newHit(2, 19, "4M", hts.Secondary|hts.ProperPair)
	properSecond.Mate = 1
	converted := pair(hits(newHit(0, 9, "4M", 0)), nil)
	listing := &converted.results[0].Alignments[0]
	listing.Conversion, listing.Alternatives = align.GToA, hits(newHit(2, 19, "1S3M", hts.Reverse), newHit(0, 0, "4M", 0))
	listing.Alternatives[1].Edits = 1

	for name, c := range map[string]struct {
		input   *fixture
		options Options
		want    string
	}{
		"proper pair": {pair(hits(newHit(0, 99, "1S3M", hts.ProperPair|hts.Reverse)), hits(newHit(0, 9, "4M", hts.ProperPair))), Options{RadiusTag: true}, `
			p 83 one 100 60 1S3M = 10 -93 CGTT I50/ NM:i:0 MD:Z:3 AS:i:3 MC:Z:4M MQ:i:60 ms:i:160 ZR:i:0
			p 163 one 10 60 4M = 100 93 TTGN IIII NM:i:0 MD:Z:4 AS:i:4 MC:Z:1S3M MQ:i:60 ms:i:75 ZR:i:0`},
		"same start": {pair(hits(newHit(0, 9, "4M", hts.Reverse)), hits(newHit(0, 9, "3M1S", 0))), Options{}, `
			p 81 one 10 60 4M = 10 -4 CGTT I50/ NM:i:0 MD:Z:4 AS:i:4 MC:Z:3M1S MQ:i:60 ms:i:160
			p 161 one 10 60 3M1S = 10 4 TTGN IIII NM:i:0 MD:Z:3 AS:i:3 MC:Z:4M MQ:i:60 ms:i:75`},
		"two placements": {pair(hits(newHit(0, 9, "4M", 0), secondPair), hits(newHit(2, 9, "4M", 0), secondPair)), Options{HitTags: true}, `
			p 65 one 10 60 4M two 10 0 AACG /05I NM:i:0 MD:Z:4 AS:i:4 NH:i:2 HI:i:1 MC:Z:4M MQ:i:60 ms:i:160
			p 321 two 20 60 4M = 20 4 AACG /05I NM:i:0 MD:Z:4 AS:i:4 XS:i:-3 NH:i:2 HI:i:2
			p 129 two 10 60 4M one 10 0 TTGN IIII NM:i:0 MD:Z:4 AS:i:4 NH:i:2 HI:i:1 MC:Z:4M MQ:i:60 ms:i:75
			p 385 two 20 60 4M = 20 -4 TTGN IIII NM:i:0 MD:Z:4 AS:i:4 XS:i:-3 NH:i:2 HI:i:2`},
		"half mapped": {halfMapped, Options{}, `
			p 101 two 10 0 * = 10 0 AACG /05I MC:Z:4M MQ:i:60 ms:i:160
			p 153 two 10 60 4M = 10 0 NCAA IIII NM:i:0 MD:Z:4 AS:i:4 ms:i:75`},
		"mate dropped": {halfMapped, Options{NoUnmapped: true}, `
			p 16 two 10 60 4M * 0 0 NCAA IIII NM:i:0 MD:Z:4 AS:i:4`},
		"unmapped pair": {pair(nil, nil), Options{RadiusTag: true, HitTags: true, ReadGroup: `@RG\tID:g`}, `
			p 77 * 0 0 * * 0 0 AACG /05I ms:i:160 ZR:i:-1 RG:Z:g
			p 141 * 0 0 * * 0 0 TTGN IIII ms:i:75 ZR:i:-1 RG:Z:g`},
		"split": {split, Options{HitTags: true, RadiusTag: true, BoundTag: true}, `
			s 0 one 10 60 3M3S * 0 0 AACCGT ABCDEF NM:i:0 MD:Z:3 AS:i:3 NH:i:2 HI:i:1 SA:Z:two,100,-,1S2M3S,60,0; ZR:i:2 ZB:i:3
			s 2064 two 100 60 1H2M3H * 0 0 CG ED NM:i:0 MD:Z:2 AS:i:2 NH:i:2 HI:i:1 SA:Z:one,10,+,3M3S,60,0;
			s 256 one 50 60 3M3S * 0 0 AACCGT ABCDEF NM:i:0 MD:Z:3 AS:i:3 NH:i:2 HI:i:2`},
		"split, soft and secondary": {split, Options{SoftClipSupplementary: true, SplitAsSecondary: true}, `
			s 0 one 10 60 3M3S * 0 0 AACCGT ABCDEF NM:i:0 MD:Z:3 AS:i:3 SA:Z:two,100,-,1S2M3S,60,0;
			s 272 two 100 60 1S2M3S * 0 0 ACGGTT FEDCBA NM:i:0 MD:Z:2 AS:i:2 SA:Z:one,10,+,3M3S,60,0;
			s 256 one 50 60 3M3S * 0 0 AACCGT ABCDEF NM:i:0 MD:Z:3 AS:i:3`},
		"split mate": {splitMate, Options{}, `
			p 97 one 10 60 2M2S = 100 94 AACG /05I NM:i:0 MD:Z:2 AS:i:2 SA:Z:one,50,+,2S2M,60,0;two,10,+,2S2M,60,0; MC:Z:4M MQ:i:7 ms:i:160
			p 2145 one 50 60 2H2M = 100 54 CG 5I NM:i:0 MD:Z:2 AS:i:2 SA:Z:one,10,+,2M2S,60,0;two,10,+,2S2M,60,0; MC:Z:4M MQ:i:7
			p 2145 two 10 60 2H2M one 100 0 CG 5I NM:i:0 MD:Z:2 AS:i:2 SA:Z:one,10,+,2M2S,60,0;one,50,+,2S2M,60,0; MC:Z:4M MQ:i:7
			p 145 one 100 7 4M = 10 -94 NCAA IIII NM:i:0 MD:Z:4 AS:i:4 MC:Z:2M2S MQ:i:60 ms:i:75`},
		"one mate within the other": {pair(hits(newHit(0, 10, "1M3S", 0)), hits(newHit(0, 9, "4M", hts.Reverse))), Options{}, `
			p 97 one 11 60 1M3S = 10 -4 AACG /05I NM:i:0 MD:Z:1 AS:i:1 MC:Z:4M MQ:i:60 ms:i:160
			p 145 one 10 60 4M = 11 4 NCAA IIII NM:i:0 MD:Z:4 AS:i:4 MC:Z:1M3S MQ:i:60 ms:i:75`},
		"conversion and other hits": {converted, Options{BoundTag: true}, `
			p 73 one 10 60 4M = 10 0 AACG /05I NM:i:0 MD:Z:4 AS:i:4 XG:Z:GA XA:Z:two,-20,1S3M,0;one,+1,4M,1; ms:i:160 ZB:i:0
			p 133 one 10 0 * = 10 0 TTGN IIII MC:Z:4M MQ:i:60 ms:i:75 ZB:i:0`},
		"as bwa": {pair(hits(newHit(0, 9, "4M", 0), properSecond), hits(newHit(2, 9, "3M1S", 0), properSecond)), Options{Dialect: BWA}, `
			p 65 one 10 60 4M two 10 0 AACG /05I NM:i:0 MD:Z:4 AS:i:4 XS:i:0 MC:Z:3M1S MQ:i:60 ms:i:160
			p 321 two 20 60 4M = 10 -11 AACG /05I NM:i:0 MD:Z:4 AS:i:4 MC:Z:3M1S MQ:i:60
			p 129 two 10 60 3M1S one 10 0 TTGN IIII NM:i:0 MD:Z:3 AS:i:3 XS:i:0 MC:Z:4M MQ:i:60 ms:i:75
			p 385 two 20 60 4M one 10 0 TTGN IIII NM:i:0 MD:Z:4 AS:i:4 MC:Z:4M MQ:i:60`},
		"mate dropped, as bowtie2": {halfMapped, Options{NoUnmapped: true, Dialect: Bowtie2}, `
			p 153 two 10 60 4M = 10 0 NCAA IIII AS:i:4 XN:i:0 XM:i:0 XO:i:0 XG:i:0 NM:i:0 MD:Z:4`},
		"too many hits, failed QC, no qualities": {repeat, Options{}, `
			r 516 * 0 0 * * 0 0 AC * YF:Z:too-many-hits`},
		"empty": {new(fixture).add(seqio.Read{}), Options{}, `
			* 4 * 0 0 * * 0 0 * *`},
	} {
		t.Run(name, func(t *testing.T) {
			want := strings.NewReplacer("\t", "", " ", "\t").Replace(c.want[1:]) + "\n"
			wantRecords(t, c.input, c.options, want)
		})
	}
}

// wantRecords checks the SAM of f, and its BAM as samtools reads it.
func wantRecords(t *testing.T, f *fixture, o Options, want string) {
	t.Helper()
	o.NoHeader = true
	sameLines(t, string(f.output(t, o)), want)
	o.NoHeader, o.Format = false, BAM
	sameLines(t, samtools(t, f.output(t, o), "view"), want)
}

func TestBAMDecodesToTheSAM(t *testing.T) {
	f := randomFixture(testContigs, 1500)
	o := Options{HitTags: true, RadiusTag: true, NoHeader: true, ReadGroup: `@RG\tID:g`}
	want := string(f.output(t, o))
	o.NoHeader = false
	for _, o.Format = range []Format{BAM, UncompressedBAM} {
		reader, err := bam.NewReader(bytes.NewReader(f.output(t, o)), 1)
		must(t, err)
		var got []byte
		for {
			record, err := reader.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			must(t, err)
			line, err := record.MarshalSAM(hts.FlagDecimal)
			must(t, err)
			got = append(append(got, line...), '\n')
		}
		must(t, reader.Close())
		sameLines(t, string(got), want)
	}
}

// This covers what decoding does not show, such as the bin of each record.
func TestBAMEqualsSamtoolsEncoding(t *testing.T) {
	f := randomFixture(testContigs, 1500)
	want := samtools(t, f.output(t, Options{}), "view", "--no-PG", "-b")
	if !bytes.Equal(gunzip(t, f.output(t, Options{Format: BAM})), gunzip(t, []byte(want))) {
		t.Error("the uncompressed bytes differ")
	}
}

func TestMateFieldsEqualFixmate(t *testing.T) {
	ours := string(randomFixture(testContigs, 1500).output(t, Options{}))
	stripped := regexp.MustCompile(`\t(MC|MQ|ms):\S+`).ReplaceAllString(ours, "")
	theirs := samtools(t, []byte(stripped), "fixmate", "-m", "-p", "--no-PG", "-O", "sam", "-", "-")
	// fixmate orders the tags otherwise, writes MC:Z:*, measures TLEN between 5' ends and moves other hits.
	theirs = regexp.MustCompile(`(\tMQ:\S+)(\tMC:\S+)`).ReplaceAllString(theirs, "$2$1")
	primaries := func(text string) string {
		text = samtools(t, []byte(strings.ReplaceAll(text, "\tMC:Z:*", "")), "view", "-F", "0x900")
		return regexp.MustCompile(`(?m)^((?:\S+\t){8})\S+`).ReplaceAllString(text, "$1")
	}
	sameLines(t, primaries(ours), primaries(theirs))
}

func TestManyHitsOfOneRead(t *testing.T) {
	all := make([]align.Alignment, 300_000)
	all[0] = newHit(2, 0, "4M", 0)
	for i := 1; i < len(all); i++ {
		all[i] = all[0]
		all[i].Start, all[i].End, all[i].Flags = i, i+4, hts.Secondary
	}
	f := new(fixture).add(newRead("r", "ACGT", "IIII", 0), all...).add(newRead("next", "A", "I", 0))
	for _, sorted := range []bool{false, true} {
		var out bytes.Buffer
		_, err := f.writeTo(t, &out, Options{NoHeader: true, HitTags: true, Sort: sorted}, 1)
		must(t, err)
		const tail = "\tNH:i:300000\tHI:i:300000\nnext\t4\t*\t0\t0\t*\t*\t0\t0\tA\tI\n"
		if lines := strings.Count(out.String(), "\n"); lines != len(all)+1 || !strings.HasSuffix(out.String(), tail) {
			t.Errorf("got %d lines, ending %q", lines, out.Bytes()[out.Len()-len(tail):])
		}
	}
}

func TestEncodeRefuses(t *testing.T) {
	for want, f := range map[string]*fixture{
		`"a": its mate is not beside it`: new(fixture).add(newRead("a", "A", "I", 1)),
		`"b": its mate is not beside it`: new(fixture).add(newRead("b", "A", "I", 2)),
		"longer than 254":                new(fixture).add(newRead(strings.Repeat("n", 255), "A", "I", 0)),
		"differ in length":               new(fixture).add(newRead("a", "AC", "I", 0)),
		"tags are damaged":               new(fixture).add(seqio.Read{Tags: []byte("XYZcut")}),
	} {
		_, err := f.writeTo(t, io.Discard, Options{}, 10)
		wantError(t, err, want)
	}
}

func TestAResultWithAnErrorIsRefused(t *testing.T) {
	f := new(fixture).add(newRead("a", "A", "I", 0))
	f.results[0].Err = errors.New("past the limit")
	for _, options := range []Options{{}, {NoUnmapped: true}, {Format: BAM}, {Format: PAF}} {
		_, err := f.writeTo(t, io.Discard, options, 10)
		wantError(t, err, `"a": past the limit`)
	}
}

func TestBAMKeepsAVeryLongCigar(t *testing.T) {
	const pairs = 1 << 15
	f := new(fixture).add(newRead("a", strings.Repeat("A", pairs+1), "", 0), newHit(0, 7, strings.Repeat("1M1D", pairs)+"1M", 0))
	sameLines(t, samtools(t, f.output(t, Options{Format: BAM, Sort: true}), "view"), string(f.output(t, Options{NoHeader: true})))
}

func TestModificationsKeepTheirBases(t *testing.T) {
	read := newRead("a", "ACGTCC", "", 0)
	read.Tags = []byte("MMZC+m,1;\x00")
	f := new(fixture).add(read, newHit(0, 7, "4M2S", 0), newHit(0, 70, "4S2M", hts.Supplementary))
	got := string(f.output(t, Options{NoHeader: true}))
	if strings.Count(got, "\tACGTCC\t") != 2 || strings.Count(got, "MM:Z:C+m,1;") != 2 {
		t.Errorf("got %s", got)
	}
}

func TestPAFCountsAlongTheReadAsGiven(t *testing.T) {
	hit := newHit(1, 10, "1S3M2D2M4S", hts.Reverse)
	hit.Edits = 3
	f := new(fixture).add(newRead("a", "ACGTACGTAC", "", 0), hit).add(newRead("unmapped", "A", "", 0))
	sameLines(t, string(f.output(t, Options{Format: PAF})),
		"a\t10\t4\t9\t-\tbare\t500\t10\t17\t4\t7\t60\tNM:i:3\tAS:i:7\ttp:A:P\tcg:Z:3M2D2M\n")
}

func TestPAFNamesMatesAndSecondaryHits(t *testing.T) {
	first := hits(newHit(1, 0, "2M2S", 0), newHit(1, 20, "2S2M", hts.Supplementary), newHit(1, 40, "4M", hts.Secondary))
	const want = `p/1 4 0 2 + bare 500 0 2 2 2 60 NM:i:0 AS:i:2 tp:A:P cg:Z:2M
p/1 4 2 4 + bare 500 20 22 2 2 60 NM:i:0 AS:i:2 tp:A:P cg:Z:2M
p/1 4 0 4 + bare 500 40 44 4 4 60 NM:i:0 AS:i:4 tp:A:S cg:Z:4M
p/2 4 0 4 + bare 500 60 64 4 4 60 NM:i:0 AS:i:4 tp:A:P cg:Z:4M
`
	got := pair(first, hits(newHit(1, 60, "4M", 0))).output(t, Options{Format: PAF})
	sameLines(t, string(got), strings.ReplaceAll(want, " ", "\t"))
}

func TestAppendInt(t *testing.T) {
	values := []int{math.MinInt, math.MaxInt}
	for v := 1; v < 1e18; v *= 10 {
		values = append(values, v-1, v, v+1, -v, 1-v, 123456789012345678%v)
	}
	for _, v := range values {
		if got := string(appendInt([]byte("x"), v)); got != "x"+strconv.Itoa(v) {
			t.Errorf("%d is written as %q", v, got)
		}
	}
}

// typicalPairs is a batch of proper pairs of 150 bases.
func typicalPairs() *fixture {
	rng := rand.New(rand.NewPCG(3, 4))
	f := new(fixture)
	for i := range 1024 {
		name, start, strand := "A00123:45:HXXXXDSXX:1:1101:"+strconv.Itoa(10_000+i), rng.IntN(60e6), hts.Reverse*hts.Flags(rng.IntN(2))
		f.add(randomRead(rng, name, 150, 1), newHit(2, start, "150M", hts.ProperPair|strand))
		f.add(randomRead(rng, name, 150, 2), newHit(2, start+rng.IntN(400), "150M", hts.ProperPair|strand^hts.Reverse))
	}
	// As in a batch from a file, the reads lie one after another.
	text := make([]byte, 0, 400*len(f.reads))
	for i := range f.reads {
		for _, field := range []*[]byte{&f.reads[i].Name, &f.reads[i].Seq, &f.reads[i].Qual} {
			text = append(text, *field...)
			*field = text[len(text)-len(*field):]
		}
	}
	return f
}

// encodeAgain returns a function that encodes all of f into one Chunk.
func (f *fixture) encodeAgain(t testing.TB, o Options) func() {
	w, err := NewWriter(io.Discard, f.contigs, o)
	must(t, err)
	encoder, chunk := w.NewEncoder(), new(Chunk)
	t.Cleanup(func() { must(t, w.Close()) })
	return func() { must(t, encoder.Encode(chunk, f.reads, f.results)) }
}

func TestEncodeDoesNotAllocate(t *testing.T) {
	f := randomFixture(testContigs, 500)
	for i := range f.reads {
		f.reads[i].Comment, f.reads[i].Tags = []byte("1:N:0\tXI:i:70000\tXB:B:f,1.5,2"), []byte("RXZACGT\x00")
	}
	for _, o := range []Options{{}, {Format: BAM}, {Format: BAM, Sort: true}} {
		o.CopyComment = true
		if n := testing.AllocsPerRun(3, f.encodeAgain(t, o)); n > 0 {
			t.Errorf("format %d: %v allocations for a batch", o.Format, n)
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	f := typicalPairs()
	for name, o := range map[string]Options{"SAM": {}, "BAM to sort": {Format: BAM, Sort: true}, "BAM": {Format: BAM}} {
		b.Run(name, func(b *testing.B) {
			o.RadiusTag = true
			encode := f.encodeAgain(b, o)
			for b.Loop() {
				encode()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(f.reads)), "ns/record")
		})
	}
}
