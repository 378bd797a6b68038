package app

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/input"
)

func TestMinimap2OptionsGiveRules(t *testing.T) {
	// Each is the scores, the rules, the least score and the hits to report.
	for line, want := range map[string]string{
		"":                                  "{2 4 4 2 0} {{24 1} 0.8 20000 400} 80 6",
		"-B 7 -N 0 -x asm5":                 "{1 7 39 3 0} {{81 1} 0.8 100000 200} 200 1",
		"-x map-hifi -O 5 -E 3,2 -z 600,50": "{1 4 5 3 0} {{5 2} 0.8 20000 600} 200 6",
		"-x sr":                             "{2 8 12 2 10} {{24 1} 0.5 100 100} 40 1",
		"--secondary=yes -x sr -r 300":      "{2 8 12 2 10} {{24 1} 0.5 300 100} 40 21",
		"-r 1k,1.5k -p .3 --end-bonus 9":    "{2 4 4 2 9} {{24 1} 0.3 1500 400} 80 6",
		"--no-long-join -m 100 -A 3":        "{3 4 4 2 0} {{24 1} 0.8 500 400} 300 6",
	} {
		a := newMinimap2Args()
		_, errParse := a.table.Parse(strings.Fields(line), nil)
		if _, err := a.settle(); err != nil || errParse != nil {
			t.Fatalf("%s is refused: %v, %v", line, errParse, err)
		}
		o := &a.aligner
		if got := fmt.Sprint(o.Scoring, *o.Minimap2, o.MinScore, o.Report); got != want || o.LongScoring != o.Scoring {
			t.Errorf("%s gives %s", line, got)
		}
		if (a.library.Adapters == align.NoAdapters) == strings.Contains(line, "-x sr") {
			t.Errorf("%s gives the adapters %v", line, a.library.Adapters)
		}
	}
}

// minimap2 2.24 takes these, though its manual has none of them.
const undocumentedMinimap2Options = `-S -T -V -v -h -y --bucket-bits --mb-size --no-self --min-dp-len --print-aln-seq
	--cost-non-gt-ag --all-chain --max-clip-ratio --min-occ-floor --lj-min-ratio --qstrand --chain-skip-scale --print-chains
	--help --max-intron-len --min-count --min-chain-score --mask-level --min-dp-score`

func TestEveryOptionOfMinimap2IsKnown(t *testing.T) {
	const manual = "/usr/share/man/man1/minimap2.1.gz"
	if !input.Exists(manual) {
		t.Skip("minimap2's manual is not installed")
	}
	names := listedOptions(t, "zcat "+manual, `(?m)^\.TP.*\n\.B[IR]? (--?\w[\w-]*)`)
	wantKnown(t, minimap2Command, withAbbreviations(append(names, strings.Fields(undocumentedMinimap2Options)...)))
}
