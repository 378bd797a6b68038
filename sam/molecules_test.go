package sam

import (
	"fmt"
	"io"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// addRead adds a read whose bases all have one quality, so that the longest is the best.
func (f *fixture) addRead(name string, mate uint8, start int, cigar string, flags hts.Flags) *fixture {
	hit := newHit(0, start, cigar, flags)
	_, length := hit.Cigar.Lengths()
	return f.add(newRead(name, strings.Repeat("A", length), strings.Repeat("I", length), mate), hit)
}

// tail gives the last read an adapter or a tail of G.
func (f *fixture) tail(adapter, polyG int) *fixture {
	last := &f.results[len(f.results)-1]
	last.Adapter, last.PolyG = adapter, polyG
	return f
}

func TestWhichEndsAreCompared(t *testing.T) {
	const reverse = hts.Reverse
	a := func(cigar string, flags hts.Flags) *fixture { return new(fixture).addRead("a", 0, 100, cigar, flags) }
	facing := func() *fixture {
		return new(fixture).addRead("p", 1, 100, "40M", 0).addRead("p", 2, 110, "40M", reverse)
	}
	forward := func(start int, cigar string) *fixture {
		return new(fixture).addRead("p", 1, 100, "60M", 0).addRead("p", 2, start, cigar, 0)
	}
	for name, c := range map[string]struct {
		input *fixture
		whole bool
		want  string
	}{
		"one end":                   {a("60M", 0).addRead("b", 0, 100, "50M", 0), false, "b"},
		"ancient":                   {a("60M", 0).addRead("b", 0, 100, "50M", 0).addRead("c", 0, 100, "50M", 0), true, "c"},
		"long":                      {a("1100M", 0).addRead("b", 0, 100, "1000M", 0).addRead("c", 0, 100, "990M10S", 0), false, "c"},
		"adapter":                   {a("50M20S", 0).tail(20, 0).addRead("b", 0, 100, "40M30S", 0).tail(30, 0).addRead("c", 0, 100, "48M12S", 0).tail(10, 0), false, "c"},
		"adapter in reverse":        {a("20S50M", reverse).tail(20, 0).addRead("b", 0, 110, "30S40M", reverse).tail(30, 0).addRead("c", 0, 100, "10S50M", reverse).tail(10, 0), false, "c"},
		"poly-G shows no end":       {a("50M20S", 0).tail(0, 20).addRead("b", 0, 100, "40M10S", 0).tail(0, 10), true, "b"},
		"a pair and whole reads":    {facing().addRead("a", 0, 100, "50M", 0).addRead("b", 0, 100, "50M", reverse).addRead("c", 0, 100, "45M", 0), true, "a b"},
		"a lone mate is not whole":  {facing().addRead("q", 1, 100, "30M", 0).add(newRead("q", "A", "I", 2)), true, "q"},
		"a whole read never wins":   {facing().addRead("a", 0, 100, "20M90I30M", 0), true, "a"},
		"one strand, with adapters": {forward(200, "40M20S").tail(20, 0).addRead("q", 1, 100, "60M", 0).addRead("q", 2, 200, "40M10S", 0).tail(10, 0), false, "q q"},
		"one strand, with poly-G":   {forward(200, "40M20S").tail(0, 20).addRead("q", 1, 100, "60M", 0).addRead("q", 2, 200, "50M10S", 0).tail(0, 10), false, "q q"},
		"mates that start together": {forward(100, "60M").addRead("q", 1, 100, "60M", 0).addRead("q", 2, 100, "50M", 0), false, "q q"},
		"and mates that do not":     {forward(100, "60M").addRead("q", 1, 100, "60M", 0).addRead("q", 2, 110, "50M", 0), false, ""},
	} {
		if got := c.input.marked(t, Options{WholeMolecules: c.whole}, 100); got != c.want {
			t.Errorf("%s: %q are marked, want %q", name, got, c.want)
		}
	}
}

func TestBisulfiteStrandsAreDifferentMolecules(t *testing.T) {
	f := new(fixture).addPair("a", "IIII", "IIII").addPair("b", "IIII", "IIII").addPair("c", "IIII", "IIII")
	for i := range f.results {
		f.results[i].Alignments[0].Conversion = []align.Conversion{align.CToT, align.GToA}[i/2%2]
	}
	if got := f.marked(t, Options{}, 100); got != "c c" {
		t.Errorf("%q are marked", got)
	}
}

func TestWhereUMIsComeFrom(t *testing.T) {
	const illumina = "M:1:FC:1:1101:5:6:"
	for _, c := range []struct{ source, name, comment, tags, mateTags, want string }{
		{"", illumina + "ACGT+TTNA", "", "", "", "ACGT-TTNA"},
		{"", illumina + "rACGT", "", "", "", "RACGT"},
		{"", illumina + "ACGT", "1:N:0:AC RX:Z:ggcc", "", "", "GGCC"},
		{"", illumina + "ACGT", "RX:Z:GGCC", "RXZTT\x00", "RXZTT\x00", "TT"},
		{"", "r", "", "RXZTT\x00", "RXZCC\x00", "TT-CC"},
		{"", "r", "", "", "RXZCC\x00", "CC"},
		{"", illumina + "17", "", "", "", ""},
		{"", "r:ACGT", "", "", "", ""},
		{"name", "r_ACGT", "RX:Z:GGCC", "", "", "ACGT"},
		{"UB", illumina + "ACGT", "RX:Z:GGCC\tUB:Z:AT", "", "", "AT"},
		{"none", illumina + "ACGT", "RX:Z:GGCC", "", "", ""},
	} {
		first, second := newRead(c.name, "A", "I", 1), newRead(c.name, "A", "I", 2)
		first.Comment, second.Comment = []byte(c.comment), []byte(c.comment)
		first.Tags, second.Tags = []byte(c.tags), []byte(c.mateTags)
		got, err := appendUMI(nil, c.source, &second, &first)
		if err != nil || string(got) != c.want {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
	f := new(fixture).addRead("a", 0, 7, "4M", 0)
	f.reads[0].Tags = []byte("RXC\x07")
	_, err := f.writeTo(t, io.Discard, Options{Sort: true, MarkDuplicates: true}, 1)
	wantError(t, err, `read "a": its tag RX has type C`)
}

func TestUMIsAreThoseOfSamtools(t *testing.T) {
	f := crowded()
	for i := range f.reads {
		name := f.reads[i].Name
		f.reads[i].Tags = fmt.Appendf(nil, "RXZ%s\x00", []string{"AAAA", "CCCC"}[name[len(name)-1]%2])
	}
	want := samtools(t, f.output(t, Options{Sort: true}), "markdup", "--barcode-tag", "RX", "--no-PG", "-O", "sam", "-", "-")
	got := f.output(t, Options{Sort: true, MarkDuplicates: true})
	sameLines(t, samtools(t, got, "view"), samtools(t, []byte(want), "view"))
}

func TestWhichNamesAreNeighbours(t *testing.T) {
	spot := spotOf([]byte("M:1:FC:1:1101:5:6"), 1, false)
	for name, want := range map[string]bool{
		"M:1:FC:1:1101:5:6:ACGT": true, "M:1:FC:1:1101:5:6#0": true,
		"M:1:FC:2:1101:5:6": false, "M:1:FC:1:1102:5:6": false, "M:1:FC:1:1101:5:y": false,
	} {
		if got := spotOf([]byte(name), 1, false) == spot; got != want {
			t.Errorf("%s: got %v", name, got)
		}
	}
	if spotOf([]byte("M:1:FC:1:1101:5:6"), 1, true) == spot {
		t.Error("pairs of opposite orientation are neighbours")
	}
	if spot.X != 5 || spot.Y != 6 || spotOf([]byte("M:1:FC:1:1101:5:6"), 2, false) == spot ||
		spotOf([]byte("M:1:2:5:6"), 1, false).Tile == 0 {
		t.Errorf("got %+v", spot)
	}
}
