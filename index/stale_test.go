package index_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/biogo/hts/bgzf"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// savedAt opens a copy of an index that seems to have been saved some time from now.
func savedAt(t *testing.T, x *index.Index, fromNow time.Duration) *index.Index {
	t.Helper()
	path := write(t, filepath.Join(t.TempDir(), "ref.fmi"), fileOf(t, x))
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(fromNow)); err != nil {
		t.Fatal(err)
	}
	opened := must(index.Open(path, index.OpenOptions{}))
	t.Cleanup(func() { _ = opened.Close() })
	return opened
}

// wantDifference checks a FASTA against an index. An empty cause wants none.
func wantDifference(t *testing.T, x *index.Index, options index.CheckOptions, fasta, cause string) {
	t.Helper()
	err := x.CheckFASTA(t.Context(), write(t, filepath.Join(t.TempDir(), "ref.fa"), []byte(fasta)), options)
	if errors.Is(err, index.ErrStale) != (cause != "") || err != nil && !strings.Contains(err.Error(), cause) {
		t.Errorf("%.40q: got %v, want %q", fasta, err, cause)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	writeAndClose(must(gzip.NewWriterLevel(&packed, gzip.BestSpeed)), text)
	return packed.String()
}

func blocked(text string) string {
	var packed bytes.Buffer
	writeAndClose(must(bgzf.NewWriterLevel(&packed, gzip.BestSpeed, 1)), text)
	return packed.String()
}

func writeAndClose(w io.WriteCloser, text string) {
	must(io.WriteString(w, text))
	must(0, w.Close())
}

func TestASmallFASTAIsComparedWhateverItsTime(t *testing.T) {
	fasta := ">a\nACGUACGGT\n>empty\n>n\nAR-*X" + strings.Repeat("N", 3000) + "A\n>b\nTTGACA\n"
	changed := func(from, to string) string { return strings.Replace(fasta, from, to, 1) }
	for _, options := range []index.BuildOptions{{}, {Compact: true}, {Bisulfite: true}} {
		for _, saved := range []time.Duration{-time.Hour, time.Hour} {
			x := savedAt(t, build(t, options, fasta), saved)
			for content, cause := range map[string]string{
				fasta: "", strings.ToLower(fasta): "", changed("TTG", "T\r\nTG"): "", gzipped(fasta): "", "": "", "no FASTA\n": "",
				changed("TTG", "TTC"): `contig "b"`, gzipped(changed("TTG", "TTC")): `contig "b"`, changed("AR", "AY"): `contig "n"`,
				changed("GGT", "GG"): `"a" has 8 bases`, changed("GGT", "GGTA"): `"a" has 10 bases`, changed(">b", ">c"): `"c" where the index has "b"`,
				fasta + ">c\nA\n": `"c" is not in`, changed("TTG", "T?G"): "not a letter", changed("ACG", "CCG") + ">c\nA\n": `contig "a"`,
			} {
				wantDifference(t, x, index.CheckOptions{}, content, cause)
			}
		}
	}
}

func TestASmallFASTAIsComparedBetweenItsEnds(t *testing.T) {
	sequence := testgenome.Random(rand.New(rand.NewPCG(2, 22)), 400_000)
	x := savedAt(t, build(t, index.BuildOptions{}, testgenome.FASTA(sequence)), time.Hour)
	wantDifference(t, x, index.CheckOptions{}, testgenome.FASTA(sequence[:300_000]+"R"+sequence[300_001:]), "base 300001")
}

func TestAFASTAMayBeTheFirstOfSeveral(t *testing.T) {
	const first, second = ">a\nACGTACGGT\n", ">b\nTTGACA\n"
	built := build(t, index.BuildOptions{}, first+second)
	wantDifference(t, savedAt(t, built, time.Hour), index.CheckOptions{}, first, "")
	x, folder := savedAt(t, built, -time.Hour), t.TempDir()
	wantDifference(t, x, index.CheckOptions{}, first, `ends before contig "b"`)
	write(t, filepath.Join(folder, "more.fa"), []byte(second))
	if x.Stale(write(t, filepath.Join(folder, "ref.fa"), []byte(first))) {
		t.Error("the first of two files is taken for a changed one")
	}
}

func TestAFASTAIsComparedWithItsGenomeInACollection(t *testing.T) {
	genomes := [][]string{{"ACGTACGGTTTGACCA", "TTGACAGG"}, {"ACGTACGCTTTGACCA"}}
	collection, _ := collect(t, 1, genomes)
	x := savedAt(t, collection, -time.Hour)
	wantDifference(t, x, index.CheckOptions{}, testgenome.FASTA(genomes[0]...), "")
	wantDifference(t, x, index.CheckOptions{}, testgenome.FASTA(genomes[1]...), "base 8")
}

func TestALargeFASTAIsComparedInFullOnlyIfItWasTouched(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 22))
	// A run of N takes no time to index.
	fasta := testgenome.FASTA(testgenome.Random(rng, 600_000)+strings.Repeat("N", 17<<20), testgenome.Random(rng, 100_000))
	changedAt := func(at int) string {
		at += strings.IndexAny(fasta[at:], "ACGT")
		return fasta[:at] + "R" + fasta[at+1:]
	}
	start, middle, end := changedAt(100), changedAt(500_000), changedAt(len(fasta)-100)
	built, touched := build(t, index.BuildOptions{}, fasta), 0
	options := index.CheckOptions{Touched: func() { touched++ }}
	older, newer := savedAt(t, built, -time.Hour), savedAt(t, built, time.Hour)
	wantDifference(t, older, options, fasta, "")
	wantDifference(t, older, options, middle, `"c0" differs`)
	wantDifference(t, older, index.CheckOptions{Quick: true}, middle, "")
	for content, cause := range map[string]string{
		middle: "", gzipped(middle): "", blocked(middle): "",
		start: `"c0" differs`, gzipped(start): `"c0" differs`, end: `"c1" differs`, blocked(end): `"c1" differs`, fasta + ">more\nGATTACAGATTACA": `"more"`,
	} {
		wantDifference(t, newer, options, content, cause)
	}
	if touched != 1 {
		t.Errorf("told %d times of a touched file", touched)
	}
}
