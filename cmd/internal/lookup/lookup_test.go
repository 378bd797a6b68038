package lookup

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func source(text string) seqio.Source {
	return seqio.Source{Name: "file", Reader: strings.NewReader(text)}
}

func readLines(text string) (found []string, err error) {
	next, err := Lines(source(text))
	for err == nil {
		var pattern Pattern
		pattern, err = next()
		if err == nil {
			found = append(found, pattern.Name+"="+string(pattern.Letters))
		}
	}
	return found, err
}

func TestLines(t *testing.T) {
	const text = "\ufeffACGT\r\n# a comment\n\n  GGCC\tguide\tone \rTTAA last"
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	for _, file := range []string{text, packed.String()} {
		got, err := readLines(file)
		if !errors.Is(err, io.EOF) || !slices.Equal(got, []string{"ACGT=ACGT", "guide one=GGCC", "last=TTAA"}) {
			t.Errorf("got %q, %v", got, err)
		}
	}
	for _, file := range []string{packed.String()[:packed.Len()-3], strings.Repeat("A", 1<<20+1)} {
		if _, err := readLines(file); !strings.HasPrefix(err.Error(), "file: ") {
			t.Errorf("got %v", err)
		}
	}
}

func TestANameThatLooksLikeBasesIsRefused(t *testing.T) {
	const guide = "GACGCATAAAGATGAGACGC"
	for line, ambiguous := range map[string]bool{
		"KRAS " + guide: true, "CAT," + guide: true, guide + "," + guide + "TGG": true, "GAC,GCA": true,
		"g1 exon2 " + guide: true, "GAC GCA TAA": true, "GACGCATAAA GATG": true, "ACGT GAYGCNTAAAGR": true,
		guide + " KRAS": false, guide + " CAT": false, "GATC MboI": false, "GAATTC BAD": false,
	} {
		if _, err := readLines("\n" + line); strings.Contains(err.Error(), "line 2") != ambiguous {
			t.Errorf("%q gives %v", line, err)
		}
	}
	if got, _ := readLines("\xff\xfeA\x00C\x00 \x00x\x00"); !slices.Equal(got, []string{"x=AC"}) {
		t.Errorf("UTF-16 gives %q", got)
	}
}

func TestListsFromASpreadsheet(t *testing.T) {
	for text, want := range map[string]string{
		"@,EMX1\r\n":                  "EMX1=@",
		"\"@\"\t\"EMX1\"":             "EMX1=@",
		"sep=;\n@;EMX1;;\n;;;\n":      "EMX1=@",
		"Name,Guide sequence\nKRAS,@": "KRAS=@",
		"sgRNA\n@":                    "@=@",
		"KRAS\t@\nCAT\t@":             "KRAS=@ CAT=@",
		"EMX1, exon 2;@":              "EMX1, exon 2=@",
		`@,"a;b, ""c"""`:              `a;b, "c"=@`,
		"@ EMX1, exon 2":              "EMX1, exon 2=@",
		"g_@,@":                       "g_@=@",
		"EcoRI,GAATTC\nBstYI,RGATCY":  "EcoRI=GAATTC BstYI=RGATCY",
		"RGATCY,target":               "target=RGATCY",
		"GACGXATAAAGATG,guide 1":      "guide 1=GACGXATAAAGATG",
		"KRAS,GACGXATAAAGATG":         "KRAS=GACGXATAAAGATG",
		"@,one\nname,guide":           "one=@ guide=name",
	} {
		guide := strings.NewReplacer("@", "GACGCATAAAGATGAGACGC")
		got, err := readLines(guide.Replace(text))
		if !errors.Is(err, io.EOF) || strings.Join(got, " ") != guide.Replace(want) {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
	if _, err := readLines("EcoRI,GAATTC\nKRAS,"); !strings.Contains(err.Error(), `line 2: "KRAS," has no pattern in column 2`) {
		t.Errorf("got %v", err)
	}
}

func TestManyPatternsComeOutInOrderAsJSON(t *testing.T) {
	const length, patterns = 24, 3000
	random := rand.New(rand.NewPCG(3, 4))
	text := make([]byte, patterns+length)
	for i := range text {
		text[i] = "ACGT"[random.IntN(4)]
	}
	x, err := index.Build(t.Context(), index.BuildOptions{}, source(">c\n"+string(text)))
	if err != nil {
		t.Fatal(err)
	}
	// The first jobs find nothing, and so write no row.
	file := strings.Repeat(strings.Repeat("A", length)+"\n", 2000)
	for i := range patterns {
		file += fmt.Sprintf("%s \"é\\%d\n", text[i:i+length], i)
	}
	next, err := Lines(source(file))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w := bufio.NewWriter(&out)
	if err := errors.Join(Run(w, Plan{Index: x, Format: JSON, Threads: 5, Progress: func(int64) {}}, next), w.Flush()); err != nil {
		t.Fatal(err)
	}
	type row struct {
		Pattern, Contig, Strand, Matched string
		Start, End, Mismatches           int
	}
	var rows []row
	if err := json.Unmarshal(out.Bytes(), &rows); err != nil || len(rows) != patterns {
		t.Fatalf("got %d rows, %v", len(rows), err)
	}
	for i, got := range rows {
		if want := (row{fmt.Sprint(`"é\`, i), "c", "+", string(text[i : i+length]), i + 1, i + length, 0}); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}
