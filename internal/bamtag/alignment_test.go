package bamtag

import (
	"strings"
	"testing"
)

// tagsOf makes tags of words such as "XMi" and "XMZ=..z". Only texts have a value of their own.
func tagsOf(words string) (tags []byte) {
	for word := range strings.FieldsSeq(words) {
		head, value, _ := strings.Cut(word, "=")
		tags = append(tags, head...)
		switch kind := head[2]; kind {
		case 'Z':
			tags = append(append(tags, value...), 0)
		case 'B':
			tags = append(tags, "C\x00\x00\x00\x00"...)
		default:
			tags = append(tags, "1111"[:max(NumberSize(kind), 1)]...)
		}
	}
	return tags
}

func TestDropAlignment(t *testing.T) {
	for name, c := range map[string]struct{ old, own string }{
		"bwa":           {"NMC X0C X1C XMC XOC XGC XTA XAZ=c,+1,5M,0; XBZ=c,+1,5M,0,5; paf", "XTi XBZ=ACGT RXZ=AC MIZ=1"},
		"bowtie2":       {"YTZ=CP YSc XNC YFZ=NS", "BCZ=AC"},
		"minimap2":      {"tpA cmC s1S s2S nnC tsA csZ=:5 def rlC", "tsi chS sdf smf qsf mvB MMZ=C+m; MLB MNS"},
		"pbmm2":         {"mgf mcf rmC", "zmi npC rqf ipB smB dtZ=NNA"},
		"STAR":          {"nMC jMB chA uTA vWC", "CBZ=AC UBZ=AC pai tsi XCZ=AC XMZ=ACGT"},
		"Bismark":       {"XMZ=..z.H XRZ=CT XGZ=GA", ""},
		"bwa-meth":      {"ASC YCZ=CT YDZ=f", ""},
		"before bwa":    {"", "YSZ=ACGT YCZ=CT"},
		"duplicates":    {"dtZ=SQ doZ=r DTZ=LB DIC DSC PGZ=MarkDuplicates", "csZ=ACGT tpB"},
		"fmalign":       {"NMC ZRC ZBC ZGC", ""},
		"Ion Torrent":   {"NMC XAZ=map4-1 XMC", "ZAC ZBC ZGS ZMB YTZ=ACGT"},
		"never aligned": {"", "XAZ=mine XGZ=mine XMC X0C"},
	} {
		for _, words := range []string{c.old + " " + c.own, c.own + " " + c.old} {
			if got := DropAlignment(tagsOf(words), false); string(got) != string(tagsOf(c.own)) {
				t.Errorf("%s: %q is left", name, got)
			}
		}
	}
	if got := DropAlignment(tagsOf("XMC"), true); len(got) > 0 {
		t.Errorf("%q is left of a read that is known to have been aligned", got)
	}
}
