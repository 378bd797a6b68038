package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryPublishedPeerRunsItsWorkload(t *testing.T) {
	chosen := pageWorkloads()
	for _, s := range sections {
		for _, row := range s.rows {
			if w := chosen[0]; w.name != row.name || len(w.entrants) != 1+len(row.peers) {
				t.Errorf("%s has %d entrants for the peers %v", w.name, len(w.entrants), row.peers)
			}
			chosen = chosen[1:]
		}
	}
}

func TestThePageListsPeersFromTheFastest(t *testing.T) {
	var races []race
	for _, w := range pageWorkloads() {
		r := race{workload: w}
		for i, e := range w.entrants {
			res := result{label: e.label, cost: cost{seconds: []float64{2, 50, 9, 20, 30}[i], megabytes: 100}}
			res.mapped = 7 + i
			r.results = append(r.results, res)
		}
		races = append(races, r)
	}
	page := pageTables(races)
	for _, want := range []string{"| 2.00 s, 100 MB | minibwa 4.5x, 100 MB<br>strobealign 25.0x, 100 MB |\n", "| `bee` | bwa mem | 10 |", "## Indexing"} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is not in\n%s", want, page)
		}
	}
	if strings.Contains(page, "| `smem` | ropebwt3") {
		t.Error("a race that is not judged has a row of accuracy")
	}
}

func TestThePageNeedsItsMarkerAndAllPeers(t *testing.T) {
	if opening, err := pageOpening("../docs/performance.md"); err != nil || !strings.HasSuffix(opening, pageMarker) {
		t.Error(err)
	}
	path := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(path, []byte("# Performance\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := pageOpening(path); err == nil {
		t.Error("a page without the marker would be replaced")
	}
	if _, err := describePrograms(map[tool]string{fmalign: "true"}, pageWorkloads()); err == nil || !strings.Contains(err.Error(), "on PATH") {
		t.Errorf("got %v", err)
	}
}
