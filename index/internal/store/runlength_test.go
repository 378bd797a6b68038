package store_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

func buildRunLength(t *testing.T, contigs ...string) (g *genome.Genome, file []byte) {
	t.Helper()
	open := func() (seqio.Source, error) {
		return seqio.Source{Name: "a.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))}, nil
	}
	x, err := index.BuildRunLength(t.Context(), index.BuildOptions{}, index.GenomeSource{Name: "a", Open: open})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	var written bytes.Buffer
	if _, err := x.WriteTo(&written); err != nil {
		t.Fatal(err)
	}
	return (*genome.Handle)(x).Genome(), written.Bytes()
}

func TestARunLengthHeaderOfNonsenseIsRefused(t *testing.T) {
	_, file := buildRunLength(t, "ACGTNNACGGT", "TTGACA")
	const header = "header is inconsistent"
	for name, c := range map[string]struct {
		forge func(body []byte)
		words string
	}{
		"k-mers":                {func(b []byte) { b[13] = 1 }, header},
		"phrases":               {func(b []byte) { b[32] = 1 }, header},
		"rows that overflow":    {func(b []byte) { le.PutUint64(b[16:], 1<<63) }, header},
		"an endless layout":     {func(b []byte) { le.PutUint64(b[24:], 1<<63) }, header},
		"endless runs":          {func(b []byte) { le.PutUint64(b[48:], 1<<61) }, header},
		"rows not the layout's": {func(b []byte) { b[16] += 2 }, "its length does not fit"},
	} {
		body := bytes.Clone(file[:len(file)-4])
		c.forge(body)
		wantRefusal(t, name, sealed(body), c.words)
	}
}

func TestARunLengthIndexIsVerifiedAgainstItsLayout(t *testing.T) {
	g, _ := buildRunLength(t, "ACGTNNACGGT", "TTGACA")
	if err := g.VerifyRunLength(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	for _, contigs := range [][]string{{"ACGTANACGGT", "TTGACA"}, {"ACGTNNNCGGT", "TTGACA"}, {"ACGTNNACGG", "TTTGACA"}} {
		other, _ := buildRunLength(t, contigs...)
		mixed := &genome.Genome{Layout: g.Layout, RunLength: other.RunLength}
		if err := mixed.VerifyRunLength(t.Context(), 1); err == nil || !strings.Contains(err.Error(), "does not fit its list of contigs") {
			t.Errorf("the text of %v gives %v", contigs, err)
		}
	}
}
