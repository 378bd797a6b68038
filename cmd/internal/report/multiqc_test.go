package report

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

func TestMultiQCNames(t *testing.T) {
	for _, c := range []struct{ sample, inTable, inLines string }{
		{"WT_rep-1.2", "WT_rep-1.2", "WT_rep-1.2"},
		{"Zoë 7", "Zoë 7", "Zoë 7"},
		{"run1.sampleA", "run1.sampleA", "run1.sampleA/"},
		{"low_quality", "low_quality", "low_quality/"},
		{"hifi-ccs1", "hifi-ccs1", "hifi-ccs1/"},
		{"CD4-", "CD4-", "CD4-/"},
		{"<a>/%2F\t\u2028", "%3Ca%3E%2F%252F%09%E2%80%A8", "%3Ca%3E%2F%252F%09%E2%80%A8"},
	} {
		files, err := MultiQC([]*stats.Stats{healthy(c.sample)})
		if err != nil {
			t.Fatal(err)
		}
		for file, want := range map[string]string{
			"fmalign_general_mqc.tsv": "\n\"" + c.inTable + "\"\t10000\t96\t",
			"fmalign_radius_mqc.yaml": `"` + c.inLines + `": {-1: 10, 0: 10, 1: 30, 2: 50}`,
		} {
			if !strings.Contains(string(files[file]), want) {
				t.Errorf("%s lacks %q:\n%s", file, want, files[file])
			}
		}
	}
}

// TestMultiQCReadsOurFiles runs the MultiQC that is on the path.
func TestMultiQCReadsOurFiles(t *testing.T) {
	names := []string{"one", "run1.sampleA", "run1.sampleB", "x_qual1", "x_qual2", "007", "7", "#1", "Zoë 7"}
	samples := []*stats.Stats{healthy(markup), empty()}
	for _, name := range names {
		samples = append(samples, healthy(name))
	}
	dir := runMultiQC(t, samples)

	table := readFile(t, dir, "multiqc_data/multiqc_general_stats.txt")
	if rows := strings.Count(table, "\n") - 1; rows != len(samples) {
		t.Errorf("%d rows of general statistics, want %d", rows, len(samples))
	}
	for _, name := range names {
		if !strings.Contains(strings.ReplaceAll(table, ".0\t", "\t"), "\n"+name+"\t10000\t96\t") {
			t.Errorf("no row has %q with 10,000 reads, 96%% mapped:\n%s", name, table)
		}
	}

	var parsed struct {
		Plots map[string]parsedPlot `json:"report_plot_data"`
	}
	if err := json.Unmarshal([]byte(readFile(t, dir, "multiqc_data/multiqc_data.json")), &parsed); err != nil {
		t.Fatal(err)
	}
	delete(parsed.Plots, "general_stats_table") // a plot in later releases
	if want := len(breakdowns) + len(curves); len(parsed.Plots) != want {
		t.Fatalf("plots %v, want %d", slices.Collect(maps.Keys(parsed.Plots)), want)
	}
	for _, c := range curves {
		lines := parsed.Plots["fmalign_"+c.id+"_plot"].lines(t)
		for _, name := range names {
			i := slices.IndexFunc(lines, func(l parsedLine) bool { return strings.TrimSuffix(l.Name, "/") == name })
			if i < 0 || !slices.EqualFunc(slices.Concat(lines[i].Data, lines[i].Pairs), c.points(healthy(name)),
				func(got [2]float64, want point) bool { return got[0] == want.x && short(got[1]) == short(want.y) }) {
				t.Errorf("%s: the line of %q is missing or has other points", c.id, name)
			}
		}
	}
	if strings.Contains(readFile(t, dir, "multiqc_report.html"), "<img src=x") {
		t.Error("a name became markup in MultiQC's page")
	}
}

type parsedPlot struct{ Datasets []json.RawMessage }

// A parsedLine has Data in MultiQC 1.14, and Pairs in later ones.
type parsedLine struct {
	Name        string
	Data, Pairs [][2]float64
}

func (p parsedPlot) lines(t *testing.T) []parsedLine {
	t.Helper()
	var dataset struct{ Lines []parsedLine }
	var target any = &dataset
	if p.Datasets[0][0] == '[' { // MultiQC 1.14
		target = &dataset.Lines
	}
	if err := json.Unmarshal(p.Datasets[0], target); err != nil {
		t.Fatal(err)
	}
	return dataset.Lines
}

// runMultiQC returns the folder of MultiQC's results.
func runMultiQC(t *testing.T, samples []*stats.Stats) string {
	t.Helper()
	if _, err := exec.LookPath("multiqc"); err != nil {
		t.Skip("multiqc is not installed")
	}
	files, err := MultiQC(samples)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, content := range files {
		if content == nil {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	multiqc := exec.Command("multiqc", "--cl-config", "no_version_check: true", "--module", "custom_content", "--outdir", dir, dir)
	if log, err := multiqc.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, log)
	}
	return dir
}

func readFile(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
