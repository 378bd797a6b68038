package release

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

const formats = "../../testdata/formats"

func openAnyFormat(t *testing.T, path string) (*index.Index, error) {
	t.Helper()
	if filepath.Ext(path) == ".fmi" {
		return index.Open(path, index.OpenOptions{})
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return index.Unpack(t.Context(), seqio.Source{Name: path, Reader: file}, 0)
}

func TestEveryReleasedFormatOpensWhole(t *testing.T) {
	fasta, err := os.ReadFile(filepath.Join(formats, "reference.fa"))
	if err != nil {
		t.Fatal(err)
	}
	paths, _ := filepath.Glob(filepath.Join(formats, "v*.fm[iz]"))
	if len(paths) < 9 {
		t.Fatalf("found only %q", paths)
	}
	for _, path := range paths {
		x, err := openAnyFormat(t, path)
		if err != nil {
			t.Fatal(err)
		}
		if err := x.Verify(t.Context(), 0); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		var restored strings.Builder
		for i, contig := range x.Contigs() {
			letters, _ := x.Extract(nil, i, 0, contig.Length)
			fmt.Fprintf(&restored, ">%s\n%s\n", contig.Name, letters)
			if x.Info().Bisulfite {
				if contig.Alt != (contig.Name == "repeats") {
					t.Errorf("%s: %+v", path, contig)
				}
				continue
			}
			pattern, found := letters[len(letters)-30:], false
			err := x.Locate([][]byte{pattern}, index.SearchOptions{Mismatches: 1}, func(_ int, matches []index.Match) error {
				for _, m := range matches {
					found = found || m.Contig == i && m.End == contig.Length
				}
				return nil
			})
			if err != nil || !found {
				t.Errorf("%s: the end of %s is not found (%v)", path, contig.Name, err)
			}
		}
		if restored.String() != string(fasta) {
			t.Errorf("%s does not hold the reference", path)
		}
		_ = x.Close()
	}
}
