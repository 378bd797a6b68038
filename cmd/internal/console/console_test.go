package console

import (
	"strings"
	"testing"
	"time"
)

// run reports 100,000 reads a second for 50 seconds of a run of 100.
func run(c *Console) {
	now := time.Unix(0, 0)
	c.now = func() time.Time { return now }
	for second := range int64(51) {
		c.Progress(Status{Stage: "aligning", Done: second, Total: 100, Count: second * 100_000, Unit: "reads"})
		now = now.Add(time.Second)
	}
}

func TestPlainLinesNowAndThen(t *testing.T) {
	var out strings.Builder
	run(New(&out, false))
	const want = "fmalign: aligning: 2M reads, 100k/s, 1m20s left\n" +
		"fmalign: aligning: 4M reads, 100k/s, 1m0s left\n"
	if out.String() != want {
		t.Errorf("got %q", out.String())
	}
}

func TestTheBarGivesWayToAWarning(t *testing.T) {
	var out strings.Builder
	c := New(&out, true)
	run(c)
	bar := out.String()[strings.LastIndexByte(out.String(), '\r'):]
	if !strings.Contains(bar, "50%") || !strings.Contains(bar, "aligning: 5M reads, 100k/s, 50s left") {
		t.Errorf("the bar is %q", bar)
	}
	c.Warn("odd")
	if !strings.HasSuffix(out.String(), " \rfmalign: warning: odd\n") || strings.Count(out.String(), "\n") != 1 {
		t.Errorf("the end is %q", out.String()[out.Len()-100:])
	}
}

func TestAStreamHasARateButNoTimeLeft(t *testing.T) {
	got := Status{Stage: "aligning", Count: 2500, Unit: "reads"}.describe(2 * time.Second)
	if got != "aligning: 2.5k reads, 1.25k/s" {
		t.Errorf("got %q", got)
	}
}

func TestSilenceKeepsWarningsAndErrors(t *testing.T) {
	var out strings.Builder
	c := New(&out, true)
	c.Silence()
	run(c)
	c.Notef("note")
	c.Summary("summary")
	c.Warn("odd")
	c.Fail("bad")
	if out.String() != "fmalign: warning: odd\nfmalign: error: bad\n" {
		t.Errorf("got %q", out.String())
	}
}

func TestRounded(t *testing.T) {
	for n, want := range map[float64]string{0: "0", 999: "999", 999.7: "1k", 1254: "1.25k", 999_999: "1M", 3.1e9: "3.1G", 2e12: "2T"} {
		if got := Rounded(n); got != want {
			t.Errorf("Rounded(%v) = %s, want %s", n, got, want)
		}
	}
}
