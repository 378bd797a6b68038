package seqio

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/biogo/biogo/alphabet"
	bioio "github.com/biogo/biogo/io/seqio"
	"github.com/biogo/biogo/io/seqio/fastq"
	"github.com/biogo/biogo/seq/linear"
)

const cleanFASTQ = "@a x y\nACGTN\n+\n@I+I@\n@e\n\n+\n\n@b\nTTGG\n+\n+@II\n"

var sameFASTQs = map[string]string{
	"clean":            cleanFASTQ,
	"CRLF":             strings.ReplaceAll(cleanFASTQ, "\n", "\r\n"),
	"CR":               strings.ReplaceAll(cleanFASTQ, "\n", "\r"),
	"LF and then CR":   "@a x y\nACGTN\n+\n@I+I@\n@e\r\r+\r\r@b\rTTGG\r+\r+@II\r",
	"byte-order marks": "\ufeff" + strings.ReplaceAll(cleanFASTQ, "@b", "\ufeff@b"),
	"no final newline": strings.TrimSpace(cleanFASTQ),
	"blank lines":      "\n" + strings.ReplaceAll(cleanFASTQ, "\n", "\n \n\n"),
	"no empty lines":   strings.ReplaceAll(cleanFASTQ, "\n\n", "\n"),
	"blanks":           "@ a\tx y \n AC GTN\t\n+ \n@I+ I@ \n@e\n \n+\n\n@b \nTTGG \n+\n+@II \n",
	"wrapped":          "@a x y\nAC\nGT\nN\n+\n@I\n+I\n@\n@e\n+\n@b\nTTGG\n+\n+\n@II\n",
	"repeated titles":  "@a x y\nACGTN\n+a x y\n@I+I@\n@e\n\n+e\n\n@b\nTTGG\n+b\n+@II\n",
	"other letters":    strings.NewReplacer("ACGTN", "acgu.", "TTGG", "UtgG").Replace(cleanFASTQ),
	"IUPAC letters":    strings.ReplaceAll(cleanFASTQ, "ACGTN", "ACGTr"),
	"comments":         "# one\n;two\n" + cleanFASTQ,
	"mate suffixes":    strings.NewReplacer("@a", "@a/1", "@b", "@b/1").Replace(cleanFASTQ),
}

var sameFASTAs = []string{
	">a x y\nACGTN\n>e\n\n>b\nTTGG\n",
	"\ufeff; made by hand\r\n>a x y\r\nac g\r\n\r\nu.\r\n>e\r\n>b\r\nT\r\nTGG",
}

func TestReadVariations(t *testing.T) {
	want := []plainRead{{name: "a", comment: "x y", seq: "ACGTN", qual: "@I+I@"}, {name: "e"}, {name: "b", seq: "TTGG", qual: "+@II"}}
	for name, text := range sameFASTQs {
		t.Run(name, func(t *testing.T) { wantReads(t, mustRead(t, Options{}, text), want) })
	}
	want[0].qual, want[2].qual = "", ""
	for _, text := range sameFASTAs {
		wantReads(t, mustRead(t, Options{}, text), want)
	}
}

func TestOddNames(t *testing.T) {
	longest := strings.Repeat("n", maxNameLength)
	got := mustRead(t, Options{}, named("", "S.7.1", "S_2", "/1", "a/3", longest+"/1"))
	for i, want := range []string{"*", "S.7.1", "S_2", "/1", "a/3", longest} {
		if got[i].name != want || got[i].mate != 0 {
			t.Errorf("got %+v, want the single read %q", got[i], want)
		}
	}
}

var refusedReads = []struct{ text, place, cause string }{
	{"@b\nACGT\n+\nII\n" + named("c"), `record 2 ("b")`, "4 bases but 2 quality"},
	{"@b\nACGT\n+\nII\n" + named("long"), `record 2 ("b")`, "4 bases but 2 quality"},
	{"@b\nACGT\n+\nII\n" + named("c d"), `record 2 ("b")`, "4 bases but 2 quality"},
	{"@b\nACGT\n+\nIIIII\n", `record 2 ("b")`, "4 bases but 5 quality"},
	{"@b\nAC GT\n+\nIIIII\n", `record 2 ("b")`, "4 bases but 5 quality"},
	{"@b\nACGT\n+\nII", `record 2 ("b")`, "file ends"},
	{"@b\nACGT\n+\n", `record 2 ("b")`, "file ends"},
	{"@b\nACGT\n", `record 2 ("b")`, "truncated"},
	{"@b", `record 2 ("b")`, "truncated"},
	{"@b\nACGT\nIIII\n" + named("c"), `record 2 ("b")`, "'+' line"},
	{"ACGT\n+\nIIII\n", "record 2", "starts with 'A'"},
	{">b\nACGT\n", "record 2", "starts with '>'"},
	{"@b\nAC-T\n+\nIIII\n", `record 2 ("b")`, "'-' at base 3 is not a letter"},
	{"@b\nT012\n+\nIIII\n", `record 2 ("b")`, "'0' at base 2"},
	{"@b\nAC\x00T\n+\nIIII\n", `record 2 ("b")`, "sequence holds the byte 0x00"},
	{"@b\nACGT\n+\nII\x7fI\n", `record 2 ("b")`, "quality holds the byte 0x7f"},
	{named("b\x1b[0m"), `record 2 ("b\x1b[0m")`, "name holds the byte 0x1b"},
	{named("b \x00\x00"), `record 2 ("b")`, "NUL"},
	{named("@b"), `record 2 ("@b")`, "holds '@'"},
	{named("a@b"), `record 2 ("a@b")`, "holds '@'"},
	{named("é"), `record 2`, "only printable ASCII"},
	{named(strings.Repeat("n", 255)), `record 2 ("nnn`, "254 bytes"},
	{"@b\nAC?T\n+\nIIII\n@c\nACGT\n+\nI", `record 2 ("b")`, "not a letter"},
}

func TestReadRefusals(t *testing.T) {
	for _, c := range refusedReads {
		_, err := readAll(t, Options{}, named("a")+c.text)
		wantError(t, err, "r1.fq: "+c.place, c.cause)
	}
	for text, cause := range map[string]string{
		">a\nACGT>b\nAC\n":   `record 1 ("a"): '>' at base 5`,
		"ACGT\n":             "not FASTQ, FASTA or BAM",
		"\xfe\xff\x00@\x00r": "UTF-16",
		"@HD\tVN:1.6\n":      "it is SAM",
		"CRAM\x03\x00":       "it is CRAM",
		"\x1f\x8b\x08":       "cut short",
	} {
		_, err := readAll(t, Options{}, text)
		wantError(t, err, "r1.fq", cause)
	}
}

func TestEveryCutOfARecordIsRefused(t *testing.T) {
	first, second := named("a"), "@b c\nACGT\nAC\n+b\nIIII\n@I"
	for size := 1; size < len(second); size++ {
		_, err := readAll(t, Options{}, first+second[:size])
		wantError(t, err, "r1.fq: record 2")
	}
}

func TestCompressionCutBetweenRecords(t *testing.T) {
	text := []byte(named("a", "b"))
	plain, blocks := gzipOf(t, text), bgzfOf(t, text, 1)
	for _, cut := range [][]byte{plain[:len(plain)-8], blocks[:len(blocks)-28]} {
		_, err := readAll(t, Options{}, cut)
		wantError(t, err, "r1.fq: record 3", "truncated")
	}
}

func TestLimitsAreAllowedInFull(t *testing.T) {
	bases, title := strings.Repeat("A", maxReadLength), "a "+strings.Repeat("x", maxHeaderLine-3)
	for _, layout := range []func(title, bases string) string{
		func(title, bases string) string {
			return "@" + title + "\n" + bases + "\n+" + title + "\n" + bases + "\n"
		},
		func(title, bases string) string {
			return "@" + title + "\n" + wrap(bases, 60) + "+\n" + wrap(bases, 60)
		},
		func(title, bases string) string { return ">" + title + "\n" + wrap(bases, 60) },
	} {
		if got := mustRead(t, Options{}, layout(title, bases)); got[0].seq != bases || got[0].comment != title[2:] {
			t.Errorf("got %.100v", got)
		}
		_, err := readAll(t, Options{}, layout("a", bases+"A"))
		wantError(t, err, `r1.fq: record 1 ("a")`, "2^28 bases")
		_, err = readAll(t, Options{}, layout(title+"x", bases))
		wantError(t, err, `r1.fq: record 1 ("a")`, "1 MiB")
	}
}

func TestEndlessLinesAreRefused(t *testing.T) {
	for start, cause := range map[string]string{
		"@":          "1 MiB",
		"#":          "1 MiB",
		"@a\n":       "2^28 bases",
		">a\n":       "2^28 bases",
		"@a\nA\n+":   "1 MiB",
		"@a\nA\n+\n": "over 10000 quality values",
	} {
		_, err := readStreams(Options{}, io.MultiReader(strings.NewReader(start), endless('A')))
		wantError(t, err, "r1.fq", cause)
	}
}

func TestBlankLinesTakeNoMemory(t *testing.T) {
	size := allocated(func() {
		got, err := readStreams(Options{}, io.MultiReader(strings.NewReader("@a\nAC\n"),
			io.LimitReader(endless('\n'), 16<<20), strings.NewReader("GT\n+\nIIII\n")))
		must(t, err)
		wantReads(t, got, []plainRead{{name: "a", seq: "ACGT", qual: "IIII"}})
	})
	if size > 2<<20 {
		t.Errorf("allocated %d bytes", size)
	}
}

func TestRandomLayouts(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	want := randomReads(3, 3*batchReads, 0, 400)
	var text []byte
	for _, r := range want {
		seqWidth, qualWidth := 1+random.IntN(800), 1+random.IntN(800)
		record := fmt.Sprintf("@%s %s\n%s+\n%s", r.name, r.comment, wrap(r.seq, seqWidth), wrap(r.qual, qualWidth))
		text = append(text, strings.ReplaceAll(record, "\n", []string{"\n", "\n", "\r\n", "\r", " \n\n"}[random.IntN(5)])...)
	}
	for _, file := range [][]byte{text, gzipOf(t, text), bgzfOf(t, text, 1)} {
		wantReads(t, mustRead(t, Options{}, file), want)
	}
}

func TestReadsAgreeWithBiogo(t *testing.T) {
	text := fastqOf(randomReads(4, 2*batchReads, 1, 300))
	var want []plainRead
	scanner := bioio.NewScanner(fastq.NewReader(bytes.NewReader(text), linear.NewQSeq("", nil, alphabet.DNA, alphabet.Sanger)))
	for scanner.Next() {
		s := scanner.Seq().(*linear.QSeq)
		var seq, qual []byte
		for _, letter := range s.Seq {
			seq, qual = append(seq, byte(letter.L)), append(qual, letter.Q.Encode(alphabet.Sanger))
		}
		want = append(want, plainRead{name: s.ID, comment: s.Desc, seq: string(seq), qual: string(qual)})
	}
	must(t, scanner.Error())
	wantReads(t, mustRead(t, Options{}, text), want)
}

func TestTrimAndPhred64(t *testing.T) {
	got := mustRead(t, Options{Trim5: 1, Trim3: 2, Phred64: true}, "@a\nACGTAC\n+\nh;@hhh\n@b\nAC\n+\nhh\n")
	wantReads(t, got, []plainRead{{name: "a", seq: "CGT", qual: "!!I"}, {name: "b"}})
	wantReads(t, mustRead(t, Options{Trim3: 1}, ">a\nACGT\n"), []plainRead{{name: "a", seq: "ACG"}})
	_, err := readAll(t, Options{Phred64: true}, "@a\nAC\n+\nh#\n")
	wantError(t, err, `r1.fq: record 1 ("a")`, "Phred+64")
}
