package genomelist

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/lines"
)

func TestParse(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("dir", 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("dir/a.fa", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"a.fa":                            "=dir/a.fa",
		"# a comment\nann\tdir/a.fa":      "ann=dir/a.fa",
		"a.fa,ann":                        "ann=dir/a.fa",
		"year,strain,path\n2001,ann,a.fa": "ann=dir/a.fa",
		"year,strain,path\n2001,ann,":     "dir/list: line 2: its column of paths is empty",
		"name\tpath":                      "dir/list lists no genome",
		"missing.fa":                      "=missing.fa",
	} {
		var all []lines.Line
		for i, line := range strings.Split(text, "\n") {
			all = append(all, lines.Line{Number: i + 1, Text: line})
		}
		entries, err := Parse("dir/list", all)
		got := fmt.Sprint(err)
		if len(entries) == 1 {
			got = entries[0].Name + "=" + entries[0].Path
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
