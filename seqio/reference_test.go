package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/biogo/biogo/alphabet"
	bioio "github.com/biogo/biogo/io/seqio"
	"github.com/biogo/biogo/io/seqio/fasta"
	"github.com/biogo/biogo/seq/linear"
)

type contig struct{ name, letters string }

func streamReference(source io.Reader, wrap func(io.Reader) io.Reader) (contigs []contig, err error) {
	r, err := NewReferenceReader(Source{"ref.fa", wrap(source)}, nil)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	for {
		name, err := r.Next()
		if errors.Is(err, io.EOF) {
			return contigs, nil
		} else if err != nil {
			return contigs, err
		}
		letters, err := io.ReadAll(wrap(r))
		if err != nil {
			return contigs, err
		}
		contigs = append(contigs, contig{name, string(letters)})
	}
}

func unwrapped(r io.Reader) io.Reader { return r }

// readReference reads text whole and byte by byte, and demands the same outcome.
func readReference(tb testing.TB, text string) ([]contig, error) {
	tb.Helper()
	contigs, err := streamReference(strings.NewReader(text), unwrapped)
	again, errAgain := streamReference(strings.NewReader(text), iotest.OneByteReader)
	if !reflect.DeepEqual(contigs, again) || fmt.Sprint(err) != fmt.Sprint(errAgain) {
		tb.Fatalf("got %.200v and %v, but byte by byte %.200v and %v", contigs, err, again, errAgain)
	}
	return contigs, err
}

const cleanReference = ">a first\nACGTACGTAC\nGGNNRYKM\n>b\nTTTT\n"

var sameReferences = map[string]string{
	"clean":            cleanReference,
	"CRLF":             strings.ReplaceAll(cleanReference, "\n", "\r\n"),
	"CR":               strings.ReplaceAll(cleanReference, "\n", "\r"),
	"mixed line ends":  ">a first\r\nACGTACGTAC\nGGNNRYKM\r>b\rTTTT\r\r\n",
	"byte-order marks": "\ufeff" + strings.ReplaceAll(cleanReference, ">b", "\ufeff>b"),
	"no final newline": strings.TrimSpace(cleanReference),
	"blank lines":      "\n \n" + strings.ReplaceAll(cleanReference, "\n", "\n\n\t\n"),
	"blanks":           "> a\tfirst\n ACGTA CGTAC\t\nGG NNRYKM \n  >b \nT T T T\n",
	"lower case":       strings.ToLower(cleanReference),
	"comments":         "; one\n\n# two > @\n" + cleanReference,
}

func TestReferenceVariations(t *testing.T) {
	want := []contig{{"a", "ACGTACGTACGGNNRYKM"}, {"b", "TTTT"}}
	for name, text := range sameReferences {
		for _, file := range []string{text, string(gzipOf(t, []byte(text))), string(bgzfOf(t, []byte(text), 1))} {
			if got, err := readReference(t, file); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %v and %v", name, got, err)
			}
		}
	}
}

func TestReferenceKeepsWhatWasWritten(t *testing.T) {
	got, err := readReference(t, ">rna\nacgu-*.U\n>empty\n>n\nnnnn\n>b>c=*\nA\n>last")
	want := []contig{{"rna", "ACGU-*.U"}, {"empty", ""}, {"n", "NNNN"}, {"b>c=*", "A"}, {"last", ""}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestReferenceWarnsOnceOfX(t *testing.T) {
	var warnings []string
	r, err := NewReferenceReader(Source{"ref.fa", strings.NewReader(">a\nACxXGT\n")}, func(w string) { warnings = append(warnings, w) })
	must(t, err)
	_, err = r.Next()
	must(t, err)
	letters, err := io.ReadAll(r)
	must(t, errors.Join(err, r.Close()))
	if string(letters) != "ACXXGT" || len(warnings) != 1 {
		t.Errorf("got %q and the warnings %q", letters, warnings)
	}
}

var refusedReferences = []struct{ text, place, cause string }{
	{"", "ref.fa", "empty"},
	{"\n; only a comment\n", "ref.fa", "empty"},
	{"ACGT\n", "ref.fa", "starts with 'A'"},
	{named("r"), "ref.fa", "FASTQ"},
	{"BAM\x01", "ref.fa", "BAM"},
	{"\xff\xfe>\x00a\x00", "ref.fa", "UTF-16"},
	{">\x00a\x00", "ref.fa", "UTF-16"},
	{"<!DOCTYPE html>", "ref.fa", "HTML"},
	{"ref.fa" + strings.Repeat("\x00", 251) + "ustar", "ref.fa", "tar archive"},
	{">a\nAC\n>p\nMKVLAAGIE\n", `record 2 ("p")`, "protein"},
	{">a\nACGT>b\nAC\n", `record 1 ("a")`, "'>' inside a sequence line, after 4 bases"},
	{">a\nACGT >b\nAC\n", `record 1 ("a")`, "'>' inside"},
	{">a\nACGT\n61 ACGT\n", `record 1 ("a")`, "'6' at base 5"},
	{">a\nAC\x00\x00GT\n", `record 1 ("a")`, "0x00"},
	{">a b\x00\x00\nACGT\n", `record 1 ("a")`, "NUL"},
	{">a\nAC\n> \nAC\n", "record 2", "no name"},
}

func TestReferenceRefusals(t *testing.T) {
	for _, c := range refusedReferences {
		_, err := readReference(t, c.text)
		wantError(t, err, "ref.fa", c.place, c.cause)
	}
	packed := gzipOf(t, []byte(cleanReference))
	_, err := readReference(t, string(packed[:len(packed)-4]))
	wantError(t, err, `ref.fa: record 2 ("b")`, "cut short")
}

func TestReferenceChecksWhatItSkips(t *testing.T) {
	r, err := NewReferenceReader(Source{"ref.fa", strings.NewReader(">a\nACGT\n>b\nAC?\n>c\nAC\n")}, nil)
	must(t, err)
	for _, want := range []string{"a", "b"} {
		if name, err := r.Next(); name != want || err != nil {
			t.Fatalf("got %q and %v, want %q", name, err, want)
		}
	}
	for range 2 {
		_, err = r.Next()
		wantError(t, err, `record 2 ("b")`, "'?'")
	}
	must(t, errors.Join(r.Close(), r.Close()))
}

func TestReferenceHeaderLimit(t *testing.T) {
	longest := ">a " + strings.Repeat("x", maxHeaderLine-3)
	_, err := readReference(t, longest+"\r\nACGT\n")
	must(t, err)
	_, err = readReference(t, longest+"x\nACGT\n")
	wantError(t, err, `record 1 ("a")`, "1 MiB")
	_, err = streamReference(io.MultiReader(strings.NewReader(">"), endless('x')), unwrapped)
	wantError(t, err, "record 1", "1 MiB")
}

// allocated returns the bytes that work allocates.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestReferenceOnOneLineTakesConstantMemory(t *testing.T) {
	const length = 64 << 20
	size := allocated(func() {
		r, err := NewReferenceReader(Source{"ref.fa", io.MultiReader(strings.NewReader(">a\n"), io.LimitReader(endless('c'), length))}, nil)
		must(t, err)
		_, err = r.Next()
		must(t, err)
		if n, err := io.Copy(io.Discard, r); n != length || err != nil {
			t.Errorf("got %d letters and %v", n, err)
		}
		must(t, r.Close())
	})
	if size > 2<<20 {
		t.Errorf("allocated %d bytes", size)
	}
}

func TestReferenceAgreesWithBiogo(t *testing.T) {
	var text []byte
	for i, r := range randomReads(2, 100, 1, 5000) {
		text = fmt.Appendf(text, ">%s %s\n%s", r.name, r.comment, wrap(r.seq, i+1))
	}
	var want []contig
	scanner := bioio.NewScanner(fasta.NewReader(bytes.NewReader(text), linear.NewSeq("", nil, alphabet.DNA)))
	for scanner.Next() {
		s := scanner.Seq().(*linear.Seq)
		want = append(want, contig{s.ID, s.Seq.String()})
	}
	got, err := readReference(t, string(text))
	must(t, errors.Join(err, scanner.Error()))
	if len(want) != 100 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %.200v, want %.200v", got, want)
	}
}
