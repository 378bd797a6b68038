package region

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func testParser() *Parser {
	return NewParser([]index.Contig{{Name: "a", Length: 2000}, {Name: "a:1-2", Length: 4}, {Name: "HLA-A*01:01", Length: 9}})
}

func TestParse(t *testing.T) {
	for text, want := range map[string]Region{
		"a":               {End: 2000},
		"a:":              {End: 2000},
		"a:3":             {Start: 2, End: 2000},
		"a:3-":            {Start: 2, End: 2000},
		"a:-3":            {End: 3},
		"a:3-3":           {Start: 2, End: 3},
		"a:1,001-1,200":   {Start: 1000, End: 1200},
		"a:1e2-1.001k":    {Start: 99, End: 1001},
		"a:1999-1M":       {Start: 1998, End: 2000, Clipped: true},
		"a:2001":          {Start: 2000, End: 2000, Clipped: true},
		"a:1-1e99":        {End: 2000, Clipped: true},
		"{a}:1-2":         {End: 2},
		"{a:1-2}":         {Contig: 1, End: 4},
		"a:1-2:2":         {Contig: 1, Start: 1, End: 4},
		"HLA-A*01:01":     {Contig: 2, End: 9},
		"HLA-A*01:01:2-3": {Contig: 2, Start: 1, End: 3},
	} {
		want.Name = text
		if got, err := testParser().Parse(text); err != nil || got != want {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"": "no contig", "b:1-2": `no contig "b"`, "{a": "no contig", "{a}x": "no contig",
		"a:1-2": "write {a:1-2} or {a}:1-2", "a:5-3": "before its start",
		"a:0-3": "count from 1", "a:x": "not a position", "a:3--5": "not a position", "a:inf": "not a position",
	} {
		if _, err := testParser().Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestPiecesJoinWithoutASeam(t *testing.T) {
	const width = 64
	random := rand.New(rand.NewPCG(1, 1))
	letters := make([]byte, 2*MaxWidth+100)
	for i := range letters {
		letters[i] = "ACGT"[random.IntN(4)]
	}
	copy(letters[MaxWidth-3:], "NNRYNN")
	x, err := index.Build(t.Context(), index.BuildOptions{}, seqio.Source{Name: "ref", Reader: strings.NewReader(">c\n" + string(letters))})
	if err != nil {
		t.Fatal(err)
	}
	regions := []Region{{Name: "all", End: len(letters)}, {Name: "none", Start: 5, End: 5}, {Name: "piece", Start: 7, End: 7 + MaxWidth}}
	var got, want bytes.Buffer
	for _, r := range regions {
		want.WriteString(">" + r.Name + "\n")
		for line := range slices.Chunk(letters[r.Start:r.End], width) {
			want.WriteString(string(line) + "\n")
		}
	}
	if err := WriteFASTA(&got, x, regions, width, 3); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Errorf("wrote %d bytes that differ from the %d wanted: %v", got.Len(), want.Len(), err)
	}
}
