package seqio

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// Each target demands the same outcome for input that comes whole and byte by
// byte, which also sets the fast paths against the general ones.

func FuzzReference(f *testing.F) {
	for _, text := range sameReferences {
		f.Add(text)
	}
	for _, c := range refusedReferences {
		f.Add(c.text)
	}
	f.Add(">a\n" + wrap(strings.Repeat("ACGTn", 40), 60))
	f.Fuzz(func(t *testing.T, text string) {
		contigs, err := readReference(t, text)
		if err != nil {
			checkRefusal(t, err, "ref.fa")
			return
		}
		var rewritten strings.Builder
		for _, c := range contigs {
			if strings.Trim(c.letters, "ACGTN"+rareLetters) != "" {
				t.Fatalf("got the letters %q", c.letters)
			}
			fmt.Fprintf(&rewritten, ">%s\n%s\n", c.name, c.letters)
		}
		if again, err := readReference(t, rewritten.String()); err != nil || !reflect.DeepEqual(again, contigs) {
			t.Fatalf("%q came back as %q and %v", contigs, again, err)
		}
	})
}

func FuzzReads(f *testing.F) {
	for _, text := range sameFASTQs {
		f.Add(text, uint8(0))
	}
	for i, c := range refusedReads {
		f.Add(named("a/1", "a/2")+c.text, uint8(i))
	}
	f.Add(sameFASTAs[1], uint8(1))
	f.Add(string(fastqOf(randomReads(1, 2, 30, 70))), uint8(0))
	f.Add(string(bgzfOf(f, []byte(cleanFASTQ), 0)), uint8(0))
	f.Fuzz(fuzzReads)
}

func FuzzBAM(f *testing.F) {
	for _, text := range []string{unalignedHeader, unalignedSAM, alignedSAM} {
		f.Add(string(bamOf(f, text)[len(bamMagic):]), uint8(0))
	}
	f.Fuzz(func(t *testing.T, body string, choices uint8) { fuzzReads(t, bamMagic+body, choices) })
}

func fuzzReads(t *testing.T, text string, choices uint8) {
	options := Options{Interleaved: choices&1 != 0, IgnoreNames: choices&2 != 0, Phred64: choices&4 != 0, Trim5: int(choices >> 6)}
	files := []string{text}
	if choices&8 != 0 && !options.Interleaved {
		files = append(files, text)
	}
	reads, err := readAll(t, options, files...)
	if err != nil {
		checkRefusal(t, err, ".fq")
	}
	for i, r := range reads {
		switch {
		case r.name == "" || len(r.name) > maxNameLength || r.name[0] == '@' || strings.ContainsAny(r.name, " \t\r\n\x00"),
			strings.Trim(r.seq, "ACGTN") != "" || len(r.seq) > maxReadLength,
			r.qual != "" && len(r.qual) != len(r.seq),
			strings.ContainsFunc(r.qual, func(c rune) bool { return c < '!' || c > '~' }),
			r.mate == 1 && (reads[i+1].mate != 2 || reads[i+1].name != r.name),
			r.mate == 2 && reads[i-1].mate != 1:
			t.Fatalf("read %d is %+v", i, r)
		}
	}
}

func checkRefusal(t *testing.T, err error, file string) {
	wantError(t, err, file)
	if strings.Contains(err.Error(), "internal error") {
		t.Fatal(err)
	}
}
