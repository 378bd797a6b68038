package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

const markup = `</title></svg></style><script>alert("x")</script><img src=x onerror='alert(1)'>&amp;`

func flat(n int, count uint64) stats.Histogram { return slices.Repeat(stats.Histogram{count}, n) }

// healthy is 10,000 paired reads of 100 bases that deserve no warning.
func healthy(name string) *stats.Stats {
	s := &stats.Stats{
		Run:    stats.Run{Sample: name},
		Counts: stats.Counts{Reads: 10_000, Unique: 9000, Multiple: 600, Unmapped: 400, Paired: 10_000, Proper: 9400, Proved: 9120},
	}
	s.MapQ = slices.Concat(stats.Histogram{600}, flat(59, 0), stats.Histogram{9000})
	s.Radius = stats.Histogram{1000, 3000, 5000}
	s.InsertSize = slices.Concat(flat(300, 0), flat(47, 100))
	for mate := range s.Cycles {
		s.Cycles[mate] = stats.Cycles{Bases: flat(100, 4800), Aligned: flat(100, 4752), Mismatches: flat(100, 24)}
		s.Damage[mate] = stats.Damage{Bases: flat(25, 1200), Changed: flat(25, 2)}
	}
	s.Coverage.Segments = []stats.Segment{
		{Name: "chr1", Contigs: 1, Length: 60_000, Bases: flat(600, 1000)},
		{Name: "chr2", Contigs: 1, Length: 40_000, Bases: flat(400, 876)},
	}
	return s
}

func empty() *stats.Stats { return stats.Total(stats.Run{Sample: "empty"}, nil, nil) }

func render(t *testing.T, samples ...*stats.Stats) string {
	t.Helper()
	var text strings.Builder
	if err := WriteHTML(&text, samples); err != nil {
		t.Fatal(err)
	}
	for _, unwanted := range []string{"NaN", "Inf", "ZgotmplZ", "<script", "<img", "href=", "url(", ">-0<"} {
		if strings.Contains(text.String(), unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
	return text.String()
}

func TestPageShowsFiguresAndPlots(t *testing.T) {
	page := render(t, healthy("one"))
	for _, want := range []string{
		"No warnings", "<td>10,000</td><td>96.00%</td><td>6.25%</td><td>94.00%</td><td>95.00%</td>" +
			"<td>0.51%</td><td>1.00%</td><td>0.00%</td><td>323</td><td>9.50×</td>",
		"Unique: 9,000 reads, 90.00%", "0-3: 600 reads, 6.25%", "chr2: 40,000 bases, depth 8.76×",
		// Radii -1 to 2 hold 10, 10, 30 and 50% of reads, on an axis up to 50%.
		`points="0.0,160.0 160.0,160.0 320.0,80.0 480.0,0.0 "`,
		// Depths of 10 and 8.76 on a scale up to 12.
		`d="M0 110V18H600.0V30H1000.0V110Z"`,
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestEverySampleIsInEveryPlot(t *testing.T) {
	samples := []*stats.Stats{empty()}
	for i := range 40 {
		samples = append(samples, healthy(fmt.Sprint("sample ", i)))
	}
	page := render(t, samples...)
	for element, want := range map[string]int{"<polyline": 40 * len(curves), `class="bar s`: 41 * len(breakdowns), `class="area"`: 41} {
		if got := strings.Count(page, element); got != want {
			t.Errorf("%d of %s, want %d", got, element, want)
		}
	}
}

func TestWhatDoesNotApplyIsLeftOut(t *testing.T) {
	if page := render(t, empty()); strings.Contains(page, "<polyline") || strings.Contains(page, ">Proper<") {
		t.Error("the page of an empty run has a curve or a column for pairs")
	}
}

func TestNamesStayText(t *testing.T) {
	s := healthy(markup)
	s.Run = stats.Run{Sample: markup, Version: markup, Mode: markup, InsertModel: markup}
	s.Coverage.Segments[0].Name, s.Adapters = markup, map[string]uint64{markup: 5000}
	for _, page := range []string{render(t, s), render(t, s, healthy("other"))} {
		if strings.Count(page, "</style>") != 1 || !strings.Contains(page, "&lt;script&gt;alert(&#34;x&#34;)") {
			t.Error("a name is not escaped")
		}
	}
}

func TestEachTroubleGetsItsOwnWarning(t *testing.T) {
	for want, spoil := range map[string]func(*stats.Stats){
		"No reads: 0 reads": func(s *stats.Stats) { *s = *empty() },
		"Many reads do not map: 90.4% of reads have no hit": func(s *stats.Stats) {
			s.Counts.Reads, s.Counts.Paired, s.Counts.Unmapped = 100_000, 100_000, 90_400
		},
		"Reads run into adapter: 3.0% of reads, mostly Nextera": func(s *stats.Stats) {
			s.Adapters = map[string]uint64{"Illumina TruSeq": 10, "Nextera": 290}
		},
		"Many mismatches: 4.5% of aligned bases":            func(s *stats.Stats) { s.Cycles[0].Mismatches = flat(100, 404) },
		"A bad cycle: 25.0% at cycle 42 of read 2":          func(s *stats.Stats) { s.Cycles[1].Mismatches[41] = 1188 },
		"Much clipping: 25.5% of the bases of mapped reads": func(s *stats.Stats) { s.Cycles[0].Aligned = flat(100, 2400) },
		"Few proper pairs: 50.0% of mapped mates":           func(s *stats.Stats) { s.Counts.Proper = 4800 },
		"Many reads have several best places: 50.0% of mapped reads": func(s *stats.Stats) {
			s.Counts.Unique, s.Counts.Multiple = 4800, 4800
		},
	} {
		s := healthy("s")
		spoil(s)
		var got []string
		for _, w := range findWarnings([]*stats.Stats{healthy("other"), s}) {
			for _, f := range w.Findings {
				got = append(got, w.Title+": "+f.Evidence)
			}
		}
		if !slices.Equal(got, []string{want}) {
			t.Errorf("warnings %q, want only %q", got, want)
		}
	}
}

func TestLongReadsArePooled(t *testing.T) {
	s := healthy("long")
	s.Cycles[0] = stats.Cycles{Aligned: flat(10_000, 200), Mismatches: flat(10_000, 3)}
	points := mismatchPoints(0)(s)
	if len(points) > maxPoints || points[len(points)-1].x < 9900 || slices.ContainsFunc(points, func(p point) bool { return p.y != 1.5 }) {
		t.Errorf("points %v, want at most %d up to cycle 10,000, all at 1.5%%", points, maxPoints)
	}
}

func TestRunsThatMarkedNoDuplicatesHaveNoShareOfThem(t *testing.T) {
	shards, err := stats.BySample([]*stats.Stats{healthy("one"), healthy("one")})
	if err != nil {
		t.Fatal(err)
	}
	if page := render(t, shards...); strings.Contains(page, "Duplicates") || strings.Contains(page, "Optical") {
		t.Error("the page has a column for duplicates")
	}
}
