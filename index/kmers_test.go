package index_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func TestAnIndexKeepsItsOwnKmerLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	contigs := append(testgenome.Awkward(rng, 4000), testgenome.Random(rng, 16_000))
	// The builder chooses 6 for these rows, and the format allows up to 8.
	for _, length := range []int{1, 5, 7, 8} {
		t.Run(fmt.Sprint(length), func(t *testing.T) {
			built := build(t, index.BuildOptions{Compact: length == 7}, testgenome.FASTA(contigs...))
			g := (*genome.Handle)(built).Genome()
			if err := g.FM.DeriveKmers(t.Context(), &g.Memory, length, 1); err != nil {
				t.Fatal(err)
			}
			file := fileOf(t, built)
			x, err := index.Open(write(t, filepath.Join(t.TempDir(), "ref.fmi"), file), index.OpenOptions{})
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = x.Close() }()
			if err := x.Verify(t.Context(), 0); err != nil || x.Info().KmerLength != length {
				t.Errorf("the index has k-mers of %d, and verifying it gives %v", x.Info().KmerLength, err)
			}
			restored, err := index.Unpack(t.Context(), seqio.Source{Name: "ref.fmz", Reader: bytes.NewReader(archiveOf(t, x))}, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = restored.Close() }()
			if !bytes.Equal(fileOf(t, restored), file) {
				t.Error("the restored index differs")
			}
			for i := range 30 {
				pattern, options := testgenome.Sample(rng, contigs, 5+i), index.SearchOptions{Mismatches: i % 3}
				var got []index.Match
				err := x.Locate([][]byte{[]byte(pattern)}, options, func(_ int, matches []index.Match) error {
					got = append(got, matches...)
					return nil
				})
				if want := trueMatches(contigs, pattern, options); err != nil || !reflect.DeepEqual(sorted(got), sorted(want)) {
					t.Errorf("%s with %+v: %d matches, want %d (%v)", pattern, options, len(got), len(want), err)
				}
			}
		})
	}
}

func TestUnpackRefusesAHeaderThatAsksTooMuch(t *testing.T) {
	archive := archiveOf(t, build(t, index.BuildOptions{}, ">a\nACGTNNACGGT\n"))
	for name, c := range map[string]struct {
		rows       uint64
		kmerLength uint8
		want       string
	}{
		"no table":          {2048, 0, "header is inconsistent"},
		"a huge table":      {2048, 16, "header is inconsistent"},
		"rows to excuse it": {1 << 40, 16, "landmarks are inconsistent"},
	} {
		header, err := store.DecodeHeader(archive, "archive", string(archive[:8]))
		if err != nil {
			t.Fatal(err)
		}
		header.Rows, header.KmerLength = c.rows, c.kmerLength
		forged := append(header.Encode(), archive[store.HeaderBytes:]...)
		_, err = index.Unpack(t.Context(), seqio.Source{Name: name, Reader: bytes.NewReader(forged)}, 1)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTheBuildersKmerLengthIsOneThatReadersAccept(t *testing.T) {
	for rows := 1 << 11; rows <= 1<<40; rows *= 2 {
		if length := fm.KmerLengthFor(rows); length < 1 || length > fm.MaxKmerLength(rows) {
			t.Errorf("%d rows get k-mers of %d", rows, length)
		}
	}
}
