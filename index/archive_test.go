package index_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func archiveOf(t testing.TB, x *index.Index) []byte {
	t.Helper()
	var archive bytes.Buffer
	if err := x.Pack(t.Context(), &archive, 0); err != nil {
		t.Fatal(err)
	}
	return archive.Bytes()
}

func unpackFile(t testing.TB, path string) (*index.Index, error) {
	t.Helper()
	archive, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return index.Unpack(t.Context(), seqio.Source{Name: path, Reader: bytes.NewReader(archive)}, 1)
}

func TestUnpackRestoresTheIndex(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	ancestor := testgenome.Random(rng, 50_000)
	strains := make([]string, 32)
	for i := range strains {
		strains[i] = testgenome.Mutate(rng, ancestor, len(ancestor)/1000, 0)
	}
	for name, c := range map[string]struct {
		contigs      []string
		options      index.BuildOptions
		bytesPerBase float64
	}{
		"random":     {[]string{testgenome.Random(rng, 600_000)}, index.BuildOptions{}, 0.26},
		"strains":    {strains, index.BuildOptions{SARate: 2}, 0.083},
		"one letter": {[]string{strings.Repeat("A", 500_000)}, index.BuildOptions{SARate: 128}, 0.02},
		"awkward":    {testgenome.Awkward(rng, 300_000), index.BuildOptions{Compact: true}, 0.26},
	} {
		x := build(t, c.options, testgenome.FASTA(c.contigs...))
		archive := archiveOf(t, x)
		if perBase := float64(len(archive)) / float64(x.Info().Bases); perBase > c.bytesPerBase {
			t.Errorf("%s: the archive takes %.3f bytes a base", name, perBase)
		}
		restored, err := index.Unpack(t.Context(), seqio.Source{Name: name, Reader: bytes.NewReader(archive)}, 3)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(fileOf(t, restored), fileOf(t, x)) {
			t.Errorf("%s: the restored index differs", name)
		}
		_ = restored.Close()
	}
}
