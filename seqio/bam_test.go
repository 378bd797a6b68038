package seqio

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/biogo/hts/bam"
	"github.com/biogo/hts/sam"
)

const unalignedHeader = "@HD\tVN:1.6\tSO:unsorted\n@RG\tID:g\tSM:s\n@PG\tID:p\n@CO\tfree text\n"

// bamOf encodes SAM text with biogo, and returns the BAM without its compression.
func bamOf(tb testing.TB, text string) []byte {
	r, err := sam.NewReader(strings.NewReader(text))
	must(tb, err)
	var packed bytes.Buffer
	w, err := bam.NewWriterLevel(&packed, r.Header(), gzip.NoCompression, 1)
	must(tb, err)
	records := sam.NewIterator(r)
	for records.Next() {
		must(tb, w.Write(records.Record()))
	}
	must(tb, records.Error())
	must(tb, w.Close())
	unpacker, err := gzip.NewReader(&packed)
	must(tb, err)
	raw, err := io.ReadAll(unpacker)
	must(tb, err)
	return raw
}

// unaligned returns a SAM record. fields start at SEQ, and are separated by spaces.
func unaligned(name string, flags int, fields string) string {
	return fmt.Sprintf("%s\t%d\t*\t0\t0\t*\t*\t0\t0\t%s\n", name, flags, strings.ReplaceAll(fields, " ", "\t"))
}

var unalignedSAM = unalignedHeader +
	unaligned("a", 77, "ACGTRNACG !~IIIIII5 RG:Z:g XS:A:x") + unaligned("a", 141, "TT II ML:B:C,1,2") +
	unaligned("s", 516, "ACG *") + unaligned("e", 4, "* *") +
	unaligned("b", 141, "CC II") + unaligned("b", 77, "GG II")

const alignedSAM = "@SQ\tSN:c\tLN:1000\n" +
	"a\t83\tc\t1\t60\t5M\t=\t9\t0\tAACGN\t12345\tNM:i:0\tRX:Z:AC\tMD:Z:5\tXG:Z:GA\n" +
	"a\t2129\tc\t99\t60\t3H2M\t=\t9\t0\tGN\t45\n" +
	"a\t163\tc\t9\t60\t2M\t=\t1\t0\tTT\tII\n" +
	"a\t385\tc\t50\t0\t2M\t=\t1\t0\t*\t*\n"

func TestUnalignedBAM(t *testing.T) {
	file := bgzfOf(t, bamOf(t, unalignedSAM), 1)
	wantReads(t, mustRead(t, Options{}, file), []plainRead{
		{name: "a", seq: "ACGTNNACG", qual: "!~IIIIII5", tags: "RGZg\x00XSAx", mate: 1},
		{name: "a", seq: "TT", qual: "II", tags: "MLBC\x02\x00\x00\x00\x01\x02", mate: 2},
		{name: "s", seq: "ACG", failedQC: true},
		{name: "e"},
		{name: "b", seq: "GG", qual: "II", mate: 1},
		{name: "b", seq: "CC", qual: "II", mate: 2},
	})
	for _, files := range [][][]byte{{file}, {file, file}} {
		r := open(t, Options{}, files...)
		if got, want := r.HeaderLines(), []string{"@RG\tID:g\tSM:s", "@PG\tID:p", "@CO\tfree text"}; !slices.Equal(got, want) {
			t.Errorf("got the header lines %q, want %q", got, want)
		}
		must(t, r.Close())
	}
}

func TestAlignedBAMGivesTheReadsAsSequenced(t *testing.T) {
	wantReads(t, mustRead(t, Options{}, bamOf(t, alignedSAM)), []plainRead{
		{name: "a", seq: "NCGTT", qual: "54321", tags: "RXZAC\x00", mate: 1},
		{name: "a", seq: "TT", qual: "II", mate: 2},
	})
}

func TestBAMMatesApart(t *testing.T) {
	firsts, seconds := unaligned("a", 77, "A I")+unaligned("b", 77, "A I"), unaligned("a", 141, "C I")+unaligned("b", 141, "C I")
	apart := bamOf(t, unalignedHeader+firsts+seconds)
	_, err := readAll(t, Options{}, apart)
	wantError(t, err, `r1.fq: record 1 ("a")`, "samtools collate")
	if got := describe(mustRead(t, Options{Interleaved: true}, apart)); got != "a:0 b:0 a:0 b:0" {
		t.Errorf("interleaved: got %s", got)
	}
	got := describe(mustRead(t, Options{}, bamOf(t, unalignedHeader+firsts), bamOf(t, unalignedHeader+seconds)))
	if got != "a:1 a:2 b:1 b:2" {
		t.Errorf("two files: got %s", got)
	}
}

func TestEveryCutOfABAMIsRefused(t *testing.T) {
	header := bamOf(t, "@SQ\tSN:c\tLN:1000\n"+unalignedHeader)
	whole := bamOf(t, "@SQ\tSN:c\tLN:1000\n"+unalignedHeader+unaligned("a", 4, "ACG III RG:Z:g"))
	for size := len(bamMagic); size < len(whole); size++ {
		if size != len(header) {
			_, err := readAll(t, Options{}, whole[:size])
			wantError(t, err, "r1.fq", "truncated")
		}
	}
}

func TestCorruptBAMRecords(t *testing.T) {
	start := len(bamOf(t, unalignedHeader))
	whole := bamOf(t, unalignedHeader+unaligned("a", 4, "ACGT IIII RG:Z:g"))
	for _, c := range []struct {
		offset int
		value  byte
		cause  string
	}{
		{0, 3, "length field"}, {3, 0x80, "length field"}, {3, 0x7f, "1 MiB"}, {bamNameLength, 0, "length field"},
		{bamSeqLength, 99, "length field"}, {bamName + 1, 'x', "length field"}, {bamName, '@', "'@'"},
		{bamName + 5, 94, "quality of 94"}, {bamName + 10, '?', "tags"}, {bamName + 12, 'x', "tags"},
	} {
		damaged := slices.Clone(whole)
		damaged[start+c.offset] = c.value
		_, err := readAll(t, Options{}, damaged)
		wantError(t, err, "r1.fq: record 1", c.cause)
	}
}

func TestBAMLimits(t *testing.T) {
	longest := strings.Repeat("A", maxReadLength)
	_, err := readAll(t, Options{}, bamOf(t, unalignedHeader+unaligned("a", 4, longest+" *")+unaligned("b", 4, longest+"A *")))
	wantError(t, err, `r1.fq: record 2 ("b")`, "2^28 bases")
	start := binary.LittleEndian.AppendUint32([]byte(bamMagic), 1<<30)
	_, err = readStreams(Options{}, io.MultiReader(bytes.NewReader(start), endless('x')))
	wantError(t, err, "r1.fq: BAM header", "1 MiB")
}

func TestBAMFromSamtools(t *testing.T) {
	if _, err := exec.LookPath("samtools"); err != nil {
		t.Skip(err)
	}
	var want []plainRead
	var text []byte
	for i, r := range randomReads(7, 3*batchReads, 1, 200) {
		r.name, r.comment = fmt.Sprint("r", (i+1)/2), ""
		suffix := ""
		if i > 0 && i < 3*batchReads-1 {
			r.mate = uint8(2 - i%2)
			suffix = fmt.Sprint("/", r.mate)
		}
		text = fmt.Appendf(text, "@%s%s\n%s\n+\n%s\n", r.name, suffix, r.seq, r.qual)
		r.tags = "RGZg\x00"
		want = append(want, r)
	}
	command := exec.Command("samtools", "import", "-R", "g", "-O", "bam", "-s", "-")
	command.Stdin = bytes.NewReader(text)
	file, err := command.Output()
	must(t, err)
	wantReads(t, mustRead(t, Options{}, file), want)
}
