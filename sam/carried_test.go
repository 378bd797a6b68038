package sam

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/seqio"
)

const everyType = "XA:A:!\tXc:i:-128\tXC:i:255\tXs:i:-32768\tXT:i:65535\tXi:i:-2147483648\tXI:i:4294967295\tXf:f:-1.5\tXZ:Z:a b\tXE:Z:\tXH:H:1AE3" +
	"\tB0:B:c\tB1:B:c,-128,127\tB2:B:C,255\tB3:B:s,-32768\tB4:B:S,65535\tB5:B:i,-2147483648\tB6:B:I,4294967295\tB7:B:f,0.25,1e+10"

func TestCarriedTags(t *testing.T) {
	for name, c := range map[string]struct{ tags, comment, readGroup, want string }{
		"every type":          {comment: everyType, want: everyType},
		"Illumina comment":    {comment: "1:N:0:ACGT", want: "CO:Z:1:N:0:ACGT"},
		"tags among text":     {comment: "a\tBC:Z:AC\t\tCO:Z:b\tBC:Z:GT\tc\x00d", want: "BC:Z:AC\tCO:Z:a b BC:Z:GT c d"},
		"stale tags":          {tags: "NMC\x03MCZ4M\x00RXZAC\x00msS\x01\x02", comment: "AS:i:7", want: "RX:Z:AC"},
		"read group kept":     {tags: "RGZold\x00", want: "RG:Z:old"},
		"read group replaced": {tags: "RGZold\x00", comment: "RG:Z:other", readGroup: `@RG\tID:new`, want: "RG:Z:new"},
		"repeated name":       {tags: "XYC\x01XYC\x02", want: "XY:i:1"},
	} {
		t.Run(name, func(t *testing.T) {
			f := new(fixture).add(seqio.Read{Name: []byte("r"), Tags: []byte(c.tags), Comment: []byte(c.comment)})
			wantRecords(t, f, Options{CopyComment: true, ReadGroup: c.readGroup}, "r\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*\t"+c.want+"\n")
		})
	}
}

func TestCarriedTextCannotEndAField(t *testing.T) {
	f := new(fixture).add(seqio.Read{Tags: []byte("XZZa\tb\nc\x00"), Comment: []byte("not copied")})
	if got := string(f.output(t, Options{NoHeader: true})); !strings.HasSuffix(got, "*\tXZ:Z:a b c\n") {
		t.Errorf("got %q", got)
	}
}

func TestInvalidTags(t *testing.T) {
	for _, field := range []string{
		"", "XY:Z", "1Y:Z:a", "X_:Z:a", "XY:q:1", "XY:A:", "XY:A:ab", "XY:A: ", "XY:Z:\x01", "XY:H:1", "XY:H:1g",
		"XY:i:", "XY:i:1.5", "XY:i:4294967296", "XY:i:-2147483649", "XY:f:nan", "XY:f:0x1p2", "XY:f:1e99",
		"XY:B:", "XY:B:Z,1", "XY:B:cc", "XY:B:c,", "XY:B:c,128", "XY:B:C,-1", "XY:B:S,65536", "XY:B:f,x,1",
	} {
		if _, valid := parseTag(nil, []byte(field)); valid {
			t.Errorf("%q is taken for a tag", field)
		}
	}
}

// Whatever a read carries, the SAM has well-formed fields and the BAM well-formed tags.
func FuzzCarriedTags(f *testing.F) {
	f.Add([]byte("XYBs\x01\x00\x00\x00\x01\x02RGZa\x00"), []byte(everyType))
	f.Add([]byte("XYBs\xff\xff\xff\xff"), []byte("text"))
	f.Fuzz(func(t *testing.T, tags, comment []byte) {
		read := &seqio.Read{Tags: tags, Comment: comment}
		text, err := (&carrier{format: textTags, copyComment: true}).gather(read)
		if err != nil {
			return
		}
		for _, field := range bytes.Split(text, []byte{'\t'})[1:] {
			if len(field) < 5 || field[2] != ':' || field[4] != ':' || bytes.ContainsAny(field, "\x00\r\n") {
				t.Fatalf("malformed field %q", field)
			}
		}
		binary, err := (&carrier{format: binaryTags, copyComment: true}).gather(read)
		must(t, err)
		again, err := (&carrier{format: textTags}).gather(&seqio.Read{Tags: binary})
		must(t, err)
		sameLines(t, string(again), string(text))
	})
}
