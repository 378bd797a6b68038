package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

func TestTheLargestSharesArePlotted(t *testing.T) {
	s := healthy("one")
	for i := range 20 {
		s.Genomes = append(s.Genomes, stats.Genome{Name: fmt.Sprint("minor", i), Best: 4000, Share: 0.01})
	}
	s.Genomes = append(s.Genomes, stats.Genome{Name: markup, Best: 3000, Share: 0.8, Covered: 0.975})
	page := render(t, s)
	for _, want := range []string{`<rect width="80"`, ">80.0%<", ">97.5%<", ">minor10<", "All others (9)", ">9.0%<"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(page, "minor11") {
		t.Error("the page has a bar too many")
	}
}

func TestAGenomeWithoutAShareHasNoBar(t *testing.T) {
	s := healthy("one")
	s.Genomes = []stats.Genome{{Name: "absent", Best: 4000}, {Name: "present", Best: 4000, Share: 1}}
	if page := render(t, s); strings.Contains(page, ">absent<") || !strings.Contains(page, ">present<") {
		t.Error("the page has other bars than that of the genome which is present")
	}
}

func TestDepthOnACollectionIsThatOfTheSamplesStrains(t *testing.T) {
	// The reads cover 950,400 bases, of a reference of 100,000.
	for want, genomes := range map[string][]stats.Genome{
		"95.04×": {{Length: 10_000, Share: 1}, {Length: 90_000}},
		"71.28×": {{Length: 10_000, Share: 0.5}, {Length: 20_000, Share: 0.5}, {Length: 70_000}},
		"19.01×": {{Length: 10_000}, {Length: 90_000}},
		"9.50×":  {{Length: 100_000}, {Length: 90_000, Share: 1}}, // with --onto
	} {
		s := healthy("one")
		s.Genomes = genomes
		if got := fmt.Sprintf("%.2f×", meanDepth(s)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
