package align_test

import (
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func TestARunLengthIndexIsRefused(t *testing.T) {
	open := func() (seqio.Source, error) {
		return seqio.Source{Name: "a.fa", Reader: strings.NewReader(">a\nACGTTGCA\n")}, nil
	}
	x, err := index.BuildRunLength(t.Context(), index.BuildOptions{}, index.GenomeSource{Name: "a", Open: open})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = x.Close() }()
	if _, err := align.New(x, align.DefaultOptions()); err == nil || !strings.Contains(err.Error(), "a run-length index cannot align") {
		t.Errorf("got %v", err)
	}
}
