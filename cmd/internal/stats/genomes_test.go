package stats

import (
	"strings"
	"testing"
)

func runOf(sample string, mapped uint64, genomes ...Genome) *Stats {
	s := collect(sample, nil, nil)
	s.Counts, s.Genomes = Counts{Reads: mapped, Unique: mapped}, genomes
	return s
}

func TestTheSharesOfRunsArePooled(t *testing.T) {
	large := runOf("s", 30, Genome{"a", 900, 30, 1, 0.2, 0.5}, Genome{"b", 900, 20, 2, 0.8, 0.9})
	small := runOf("s", 10, Genome{"a", 900, 10, 0, 1, 0.7}, Genome{"b", 900, 5, 0, 0, 0.1})
	unmapped := runOf("s", 0, Genome{Name: "a"}, Genome{Name: "b"})
	other := runOf("t", 90, Genome{"a", 900, 90, 0, 1, 1}, Genome{Name: "b"})
	older := runOf("s", 10, Genome{Name: "a", Best: 1}, Genome{Name: "b", Best: 20})
	for want, files := range map[string][]*Stats{
		"b\t25\t2\t0.6000\t0.9000\na\t40\t1\t0.4000\t0.7000\n": {large, other, unmapped, runOf("s", 0), small},
		"b\t40\t2\t0.0000\t0.0000\na\t31\t1\t0.0000\t0.0000\n": {large, older},
	} {
		samples, err := BySample(files)
		if err != nil {
			t.Fatal(err)
		}
		var table strings.Builder
		if err := samples[0].WriteGenomes(&table); err != nil || table.String() != "genome\tbest\tonly\tshare\tcovered\n"+want {
			t.Errorf("table:\n%s\nerror %v, want:\n%s", &table, err, want)
		}
	}
}

func TestRunsOnOtherGenomesDoNotAddUp(t *testing.T) {
	_, err := BySample([]*Stats{runOf("s", 0, Genome{Name: "a"}), runOf("s", 0, Genome{Name: "b"})})
	if err == nil || !strings.Contains(err.Error(), "different references") {
		t.Errorf("error %v", err)
	}
}
