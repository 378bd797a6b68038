package mapping

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// copied runs reads through a Copy and returns its files, decompressed.
func copied(t *testing.T, options CopyOptions, reads []seqio.Read, results []align.Result) map[string]string {
	files := map[string]*bytes.Buffer{}
	c, err := NewCopy(options, func(name string) (io.Writer, error) {
		files[name] = new(bytes.Buffer)
		return files[name], nil
	})
	if err != nil {
		t.Fatal(err)
	}
	var chunk copyChunk
	c.encode(&chunk, reads, results, new(deflater))
	if err := errors.Join(c.write(&chunk), c.finish()); err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for name, file := range files {
		var r io.Reader = file
		if strings.HasSuffix(name, ".gz") {
			r, err = gzip.NewReader(file)
			if err != nil {
				t.Fatal(name, err)
			}
		}
		text, err := io.ReadAll(r)
		if err != nil {
			t.Fatal(name, err)
		}
		texts[name] = string(text)
	}
	return texts
}

func TestCopy(t *testing.T) {
	read := func(name string, mate uint8) seqio.Read {
		return seqio.Read{Name: []byte(name), Seq: []byte("AC"), Qual: []byte("IJ"), Mate: mate}
	}
	reads := []seqio.Read{read("half", 1), read("half", 2), read("lost", 1), read("lost", 2), read("single", 0)}
	reads[4].Comment, reads[4].Qual = []byte("a comment"), nil
	results := make([]align.Result, len(reads))
	results[1].Alignments = make([]align.Alignment, 1)
	const lost, single = "@lost\nAC\n+\nIJ\n", "@single a comment\nAC\n+\n!!\n"
	for _, c := range []struct {
		options CopyOptions
		from    int
		want    map[string]string
	}{
		{CopyOptions{Name: "u%.gz", Numbered: true, Gzip: true, Paired: true, Takes: Unmapped}, 0,
			map[string]string{"u0.gz": single, "u1.gz": lost, "u2.gz": lost}},
		{CopyOptions{Name: "a", Paired: true, Takes: Mapped, FASTA: true}, 0, map[string]string{"a": ">half/1\nAC\n>half/2\nAC\n"}},
		{CopyOptions{Name: "a%.gz", Numbered: true, Gzip: true, Paired: true, Takes: Mapped}, 2,
			map[string]string{"a1.gz": "", "a2.gz": ""}},
		{CopyOptions{Name: "u%", Numbered: true, Takes: Unmapped}, 4, map[string]string{"u1": single}},
	} {
		if got := copied(t, c.options, reads[c.from:], results[c.from:]); !maps.Equal(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.options, got, c.want)
		}
	}
}
