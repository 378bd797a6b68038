package sam

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
)

var headerOnly = &fixture{contigs: []index.Contig{{Name: "a", Length: 4, MD5: md5.Sum([]byte("ACGT"))}}}

const (
	unsortedLine = "@HD\tVN:1.6\tSO:unsorted\tGO:query\n"
	digestField  = "\tM5:f1f8f4bf413b16ad135722aa4591043e"
	contigLine   = "@SQ\tSN:a\tLN:4" + digestField + "\n"
	programStart = "@PG\tID:fmalign\tPN:fmalign"
)

func TestHeader(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		want    string
	}{
		"command line stays text": {
			Options{Version: "1.0", CommandLine: []string{"fmalign", "-R", "@RG\tID:x\n@CO", "é \"\xff\x00"}},
			unsortedLine + contigLine + programStart + "\tVN:1.0\tCL:" + `fmalign -R @RG\tID:x\n@CO é "\xff\x00` + "\n",
		},
		"lines as written": {
			Options{ReadGroup: "@RG\\tSM:s\tID:x\\tDT:2020-01-02", HeaderLines: []string{`@CO\tone`, "@CO\ta\\tb\tc\r\n\n@RG\tID:y\n", "@RG\tID:y", "@RG\tID:x\tSM:old"}},
			unsortedLine + contigLine + "@RG\tSM:s\tID:x\tDT:2020-01-02\n@CO\tone\n@CO\ta\\tb\tc\n@RG\tID:y\n" + programStart + "\n",
		},
		"earlier programs": {
			Options{HeaderLines: []string{"@PG\tID:fmalign.1\tPP:fmalign", "@PG\tID:fmalign"}},
			unsortedLine + contigLine + "@PG\tID:fmalign.1\tPP:fmalign\n@PG\tID:fmalign\n@PG\tID:fmalign.2\tPN:fmalign\tPP:fmalign.1\n",
		},
		"sequence dictionary": {
			Options{Sort: true, HeaderLines: []string{"@HD\tVN:1.5\tSO:unsorted\txy:z", "@SQ\tSN:a\tAS:b\tLN:4"}},
			"@HD\tVN:1.5\tSO:coordinate\txy:z\n@SQ\tSN:a\tAS:b\tLN:4" + digestField + "\n" + programStart + "\n",
		},
		"own digest": {Options{HeaderLines: []string{contigLine}}, unsortedLine + contigLine + programStart + "\n"},
	} {
		t.Run(name, func(t *testing.T) {
			must(t, c.options.Validate())
			sameLines(t, string(headerOnly.output(t, c.options)), c.want)
			c.options.Format = BAM
			sameLines(t, samtools(t, headerOnly.output(t, c.options), "view", "-H", "--no-PG"), c.want)
		})
	}
}

func TestContigLinesKeepTheOrderOfTheIndex(t *testing.T) {
	digest := headerOnly.contigs[0].MD5
	f := &fixture{contigs: []index.Contig{{Name: "z", Length: 4, MD5: digest, Alt: true}, headerOnly.contigs[0]}}
	want := unsortedLine + "@SQ\tSN:z\tLN:4\tAH:*" + digestField + "\n" + contigLine + programStart + "\n"
	for _, lines := range [][]string{nil, {contigLine, "@SQ\tSN:z\tLN:4"}} {
		sameLines(t, string(f.output(t, Options{HeaderLines: lines})), want)
	}
}

func TestValidateRefuses(t *testing.T) {
	for want, o := range map[string]Options{
		"must start with @RG":   {ReadGroup: "@RG ID:x"},
		"has no ID":             {ReadGroup: `@RG\tSM:x\tID:`},
		`field "" is not`:       {ReadGroup: `@RG\tID:x\t`},
		`field "S" is not`:      {ReadGroup: `@RG\tID:x\tS`},
		"line break":            {ReadGroup: "@RG\tID:x\n@CO\ty"},
		"duplicate field":       {ReadGroup: `@RG\tID:x\tID:y`},
		"must start with @HD":   {HeaderLines: []string{"hello"}},
		"duplicate read group":  {HeaderLines: []string{"@RG\tID:x", "@RG\tID:x\tSM:y"}},
		"32 digits":             {HeaderLines: []string{"@SQ\tSN:a\tLN:4" + digestField + "00"}},
		"VN must be":            {HeaderLines: []string{"@HD\tVN:1"}},
		"SS must be":            {HeaderLines: []string{"@HD\tVN:1.6\tSS:by name"}},
		"DT must be":            {ReadGroup: `@RG\tID:x\tDT:2020-13-01`},
		"PI must be":            {ReadGroup: `@RG\tID:x\tPI:350.5`},
		"PL must be":            {ReadGroup: `@RG\tID:x\tPL:HiSeq`},
		"control character":     {ReadGroup: "@RG\tID:x\tSM:a\x1b"},
		"malformed header":      {HeaderLines: []string{"@HD\tVN:1.6", "@HD\tVN:1.5"}},
		"only while sorting":    {MarkDuplicates: true},
		"without a header":      {Format: BAM, NoHeader: true},
		"unknown output format": {Format: PAF + 1},
		"cannot be negative":    {SortMemory: -1},
	} {
		wantError(t, o.Validate(), want)
	}
}

func TestValidateTakesWhatSamtoolsTakes(t *testing.T) {
	for _, line := range []string{
		"@RG\tID:x\tDT:2020-01-01T10:00Z", "@RG\tID:x\tDT:2020-01", "@RG\tID:x\tPL:illumina\tDT:2016-01-01T00:00:00.000-0500",
		"@SQ\tSN:a\tLN:4\tUR:file:///50% gc.fa", "@CO\t",
	} {
		if err := (Options{HeaderLines: []string{line}}).Validate(); err != nil {
			t.Error(err)
		}
	}
}

func TestNoProgramIsReferredToThatHasNoLine(t *testing.T) {
	f := &fixture{contigs: testContigs}
	got := string(f.output(t, Options{HeaderLines: []string{"@PG\tID:a\tPP:gone", "@PG\tID:b\tPP:a", "@RG\tID:x\tPG:gone"}}))
	if strings.Contains(got, "gone") || !strings.Contains(got, "@PG\tID:b\tPP:a\n") {
		t.Errorf("got %s", got)
	}
}

func TestContigLinesMustMatchTheReference(t *testing.T) {
	for want, line := range map[string]string{
		"no such contig": "@SQ\tSN:b\tLN:4",
		"has 4 bases":    "@SQ\tSN:a\tLN:5",
		"has M5 f1f8":    "@SQ\tSN:a\tLN:4\tM5:" + strings.Repeat("0", 32),
	} {
		_, err := NewWriter(io.Discard, headerOnly.contigs, Options{HeaderLines: []string{line}})
		wantError(t, err, want)
	}
}

func TestMillionContigs(t *testing.T) {
	f := &fixture{contigs: make([]index.Contig, 1_000_000)}
	for i := range f.contigs {
		f.contigs[i] = index.Contig{Name: fmt.Sprint("c", i), Length: 100}
	}
	f.add(newRead("r", "ACGT", "", 0), newHit(len(f.contigs)-1, 9, "4M", 0))
	var out bytes.Buffer
	bins, err := f.writeTo(t, &out, Options{Format: BAM, Sort: true}, 1)
	must(t, err)
	got := samtools(t, nil, "view", "-X", saveFile(t, "x.bam", out.Bytes()), saveFile(t, "x.bai", bins), "c999999")
	if !strings.HasPrefix(got, "r\t0\tc999999\t10\t") {
		t.Errorf("got %q", got)
	}
}
