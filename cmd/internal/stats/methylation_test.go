package stats

import (
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func TestMatesCountTheirOverlapOnce(t *testing.T) {
	const text = "ACGACGACGAAA\n"
	x, err := index.Build(t.Context(), index.BuildOptions{}, seqio.Source{Reader: strings.NewReader(">a\n" + text + ">b\n" + text)})
	if err != nil {
		t.Fatal(err)
	}
	// The mates share the second CpG, which the first reads as methylated.
	for name, c := range map[string]struct {
		seq, qual    string
		contig, mapQ int
		want         [2]uint64
	}{
		"agreed":           {"CATCGT", "IIIIII", 0, 60, [2]uint64{2, 1}},
		"first is better":  {"CATCAT", "IIII5I", 0, 60, [2]uint64{2, 1}},
		"second is better": {"CATCAT", "IIIIKI", 0, 60, [2]uint64{1, 2}},
		"tied":             {"CATCAT", "IIIIII", 0, 60, [2]uint64{1, 1}},
		"other contig":     {"CATCGT", "IIIIII", 1, 60, [2]uint64{3, 1}},
		"unsure mate":      {"CATCAT", "IIIIKI", 0, 5, [2]uint64{2, 0}},
	} {
		cigar := hts.Cigar{hts.NewCigarOp(hts.CigarMatch, 6)}
		collector := NewCollector(x.Contigs(), false)
		collector.CountMethylation(x)
		collector.Add([]seqio.Read{
			{Mate: 1, Seq: []byte("ACGACG"), Qual: []byte("IIIIII")},
			{Mate: 2, Seq: []byte(c.seq), Qual: []byte(c.qual)},
		}, []align.Result{
			{Alignments: []align.Alignment{{End: 6, MapQ: 60, Cigar: cigar, Conversion: align.CToT}}},
			{Alignments: []align.Alignment{
				{Contig: c.contig, Start: 3, End: 9, MapQ: c.mapQ, Cigar: cigar, Conversion: align.CToT, Flags: hts.Reverse},
			}},
		})
		if m := collector.counts.Methylation; [2]uint64{m.Methylated[0], m.Converted[0]} != c.want {
			t.Errorf("%s: got %v, want %v", name, m, c.want)
		}
	}
}
