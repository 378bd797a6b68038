package index_test

import (
	"bytes"
	"crypto/md5"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func build(t testing.TB, options index.BuildOptions, fasta string) *index.Index {
	t.Helper()
	x, err := index.Build(t.Context(), options, seqio.Source{Name: "ref.fa", Reader: strings.NewReader(fasta)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func fileOf(t testing.TB, x *index.Index) []byte {
	t.Helper()
	var file bytes.Buffer
	if _, err := x.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func write(t testing.TB, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestExtractGivesBackTheReference(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	contigs := append(testgenome.Awkward(rng, 100_000), strings.Repeat("N", 3000), testgenome.Random(rng, 200_000))
	for _, options := range []index.BuildOptions{{}, {Compact: true}, {SARate: 1}, {SARate: 128, Compact: true}} {
		path := write(t, filepath.Join(t.TempDir(), "ref.fmi"), fileOf(t, build(t, options, testgenome.FASTA(contigs...))))
		x, err := index.Open(path, index.OpenOptions{Mmap: options.SARate == 0})
		if err != nil {
			t.Fatal(err)
		}
		for i, contig := range x.Contigs() {
			if contig.Length != len(contigs[i]) || contig.MD5 != md5.Sum([]byte(contigs[i])) {
				t.Fatalf("contig %d is described as %+v", i, contig)
			}
			for start, end, try := 0, contig.Length, 0; try < 20; try++ {
				if got, err := x.Extract([]byte("x"), i, start, end); err != nil || string(got) != "x"+contigs[i][start:end] {
					t.Fatalf("%+v: contig %d from %d to %d differs (%v)", options, i, start, end, err)
				}
				start = rng.IntN(contig.Length)
				end = start + rng.IntN(min(contig.Length-start, 2000)+1)
			}
		}
		if _, err := x.Extract(nil, 0, 0, len(contigs[0])+1); err == nil {
			t.Error("a range past the contig's end is not refused")
		}
		if err := x.Verify(t.Context(), 0); err != nil {
			t.Error(err)
		}
		_ = x.Close()
	}
}

func TestOddLettersKeepTheirPlace(t *testing.T) {
	x := build(t, index.BuildOptions{}, ">a\nacgu-*ry\n")
	if got, _ := x.Extract(nil, 0, 0, 8); string(got) != "ACGTNNRY" || x.Contigs()[0].MD5 != md5.Sum([]byte("ACGU-*RY")) {
		t.Errorf("got %s", got)
	}
}

func TestSectionsAddUpToTheFile(t *testing.T) {
	const bases = 2_000_000
	x := build(t, index.BuildOptions{}, testgenome.FASTA(testgenome.Random(rand.New(rand.NewPCG(2, 2)), bases)))
	var total int64
	for _, size := range x.Info().Sections {
		total += size
	}
	if size := int64(len(fileOf(t, x))); total != size || size-x.Info().Sections["kmer_table"] > bases*70/100 {
		t.Errorf("a file of %d bytes has sections %v", size, x.Info().Sections)
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	x := build(t, index.BuildOptions{}, ">a\nACGTNNACGGT\n>b\nTTGACA\n")
	path := filepath.Join(t.TempDir(), "damaged")
	for kind, c := range map[string]struct {
		file []byte
		open func() (*index.Index, error)
	}{
		"index":         {fileOf(t, x), func() (*index.Index, error) { return index.Open(path, index.OpenOptions{}) }},
		"index of runs": {fileOf(t, smallRunLength(t)), func() (*index.Index, error) { return index.Open(path, index.OpenOptions{}) }},
		"archive":       {archiveOf(t, x), func() (*index.Index, error) { return unpackFile(t, path) }},
	} {
		refuse := func(how string, at int, file []byte, word string) {
			write(t, path, file)
			if _, err := c.open(); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), word) {
				t.Fatalf("an %s %s at byte %d gives %v", kind, how, at, err)
			}
		}
		for at := range c.file {
			flipped := bytes.Clone(c.file)
			flipped[at] ^= 1 << (at % 8)
			refuse("changed", at, flipped, strings.TrimSuffix(kind, " of runs"))
			refuse("cut", at+1, c.file[:max(at, 1)], "cut short")
		}
		refuse("lengthened", len(c.file), append(bytes.Clone(c.file), 0), "after its end")
		newer := bytes.Clone(c.file)
		newer[8] = 200
		refuse("of a later version", 8, newer, "newer fmalign")
	}
}

func FuzzOpen(f *testing.F) {
	for _, compact := range []bool{false, true} {
		x := build(f, index.BuildOptions{Compact: compact}, ">a\nACGTNNACGGT\n>b\nTTGACA\n")
		f.Add(fileOf(f, x))
		f.Add(archiveOf(f, x))
	}
	f.Add(fileOf(f, smallRunLength(f)))
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, file []byte) {
		write(t, path, file)
		x, err := index.Open(path, index.OpenOptions{Threads: 1})
		if err != nil {
			x, err = unpackFile(t, path)
			if err != nil {
				return
			}
		}
		defer func() { _ = x.Close() }()
		if got, err := x.Extract(nil, 0, 0, 11); string(got) != "ACGTNNACGGT" || x.Verify(t.Context(), 0) != nil {
			t.Errorf("a file that was accepted holds %q (%v)", got, err)
		}
	})
}
