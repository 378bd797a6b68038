package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func samLine(name string, flags int, contig string, position, mapQ int, cigar string, tags ...string) string {
	fields := fmt.Sprintf("%s\t%d\t%s\t%d\t%d\t%s\t*\t0\t0\t*\t*", name, flags, contig, position, mapQ, cigar)
	return strings.Join(append([]string{fields}, tags...), "\t") + "\n"
}

func TestScoreJudgesPlacement(t *testing.T) {
	const pair, foreign = "chr_1_1000_2000_0_1_0_0_0:0:0_0:0:0_a", "rand_0_0_0_0_1_1_0:0:0_0:0:0_b"
	s, err := scoreSAM(writeFile(t, "x.sam", "@HD\tVN:1.6\n"+
		samLine(pair, 64, "chr_1", 1020, 60, "100M", "AS:i:90", "ZB:i:90")+ // right, just
		samLine(pair, 128, "chr_1", 2050, 20, "10H40S50M", "AS:i:50", "ZB:i:46")+ // right with its clips
		samLine(pair, 64, "chr_1", 979, 60, "100M", "AS:i:95", "ZB:i:100")+ // too far
		samLine(pair, 128, "chr_1", 1000, 19, "100M")+ // its mate's place
		samLine(pair, 64, "chr_2", 1000, 0, "100M")+
		samLine(pair, 64, "chr_1", 1000, 0, "100M")+ // a further hit, though not flagged
		samLine(pair+"2", 64, "chr_1", 1000, 255, "100M")+
		samLine(pair, 128+256, "chr_2", 5, 0, "100M")+
		samLine(foreign, 64+2048, "chr_2", 5, 60, "100M")+ // before its primary
		samLine(foreign, 64, "rand", 1, 30, "100M")+
		samLine(foreign, 128+4, "*", 0, 0, "*", "ZB:i:60")+
		samLine("real.1", 0, "chr_1", 1, 60, "100M")))
	if err != nil {
		t.Fatal(err)
	}
	want := score{reads: 9, mapped: 8, hits: 11, foreign: 1, withBound: 3, proved: 1, kept: [2]int{2}, byMapQ: [noMapQ + 1]tally{
		0: {1, 1}, 19: {1, 1}, 20: {1, 0}, 30: {1, 1}, 60: {2, 1}, noMapQ: {1, 0},
	}}
	if s != want {
		t.Errorf("score %+v\nwant %+v", s, want)
	}

	text := race{workload: workload{reads: paired("x")}, results: []result{{label: "fmalign", cost: cost{2, 30}, score: s}, {label: "peer", cost: cost{9, 40}}}}.markdown()
	for _, row := range []string{
		"| fmalign | 2.00 | 1.0x | 30 | 9 | 8 | 3 | 4 | 2 | 1 | 12.50% |", "| peer | 9.00 | 4.5x | 40 |", "| 60+ | 1 of 2 | 0 of 0 |",
	} {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), row) {
			t.Errorf("no row %q in\n%s", row, text)
		}
	}
}

func TestScoreRefusesWhatIsNotSAM(t *testing.T) {
	for _, text := range []string{"r\t0\tchr1\n", samLine("r", 0, "chr1", 1, 256, "5M")} {
		if _, err := scoreSAM(writeFile(t, "x.sam", text)); err == nil {
			t.Errorf("%q was scored", text)
		}
	}
}

func randomBases(n int, seed uint64) []byte {
	return redraw(make([]byte, n), make([]bool, n), rand.New(rand.NewPCG(seed, 0)))
}

func TestCallsAreComparedWithTheTruth(t *testing.T) {
	for _, program := range []string{"samtools", "bcftools"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(program, " is not installed")
		}
	}
	reference := randomBases(100, 1)
	reference[29], reference[49], reference[69], reference[79] = 'A', 'A', 'A', 'A'
	read := slices.Clone(reference)
	read[29], read[49] = 'C', 'C'
	sam := "@SQ\tSN:c\tLN:100\n"
	for i := range 20 {
		sam += fmt.Sprintf("r%d\t%d\tc\t1\t60\t100M\t*\t0\t0\t%s\t%s\n", i, 16*(i%2), read, strings.Repeat("I", 100))
	}
	truth := "##fileformat=VCFv4.1\n##contig=<ID=c,length=100>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
	for _, position := range []int{30, 70, 80} {
		truth += fmt.Sprintf("c\t%d\t.\tA\tC\t.\t.\t.\n", position)
	}
	got, err := judgeCalls(writeFile(t, "ref.fa", ">c\n"+string(reference)+"\n"), writeFile(t, "x.sam", sam), writeFile(t, "x.vcf", truth))
	if want := (callErrors{truth: 3, missed: 2, spurious: 1}); err != nil || got != want {
		t.Errorf("%+v, error %v; want %+v", got, err, want)
	}
}

func TestPlotIsSVGWithABarForEachPeer(t *testing.T) {
	timed := func(seconds ...float64) (r race) {
		for _, s := range seconds {
			r.results = append(r.results, result{cost: cost{seconds: s}})
		}
		return r
	}
	if _, hasRatios := plotRatios([]race{timed(1)}); hasRatios {
		t.Error("a race without peers has ratios")
	}
	text, _ := plotRatios([]race{timed(2, 8, 1), timed(1)})
	var svg struct {
		Rects []struct {
			X     string `xml:"x,attr"`
			Width string `xml:"width,attr"`
		} `xml:"rect"`
	}
	// The axis runs from 0.5x to 4x, at 170 pixels for each doubling.
	if err := xml.Unmarshal([]byte(text), &svg); err != nil || fmt.Sprint(svg.Rects[1:]) != "[{360.0 340.0} {190.0 170.0}]" {
		t.Errorf("bars %v, error %v", svg.Rects, err)
	}
}

func TestEveryWorkloadHasItsRecipes(t *testing.T) {
	for _, w := range workloads {
		for _, file := range append([]string{w.reference}, w.reads...) {
			if recipes[filepath.Dir(file)] == nil {
				t.Errorf("%s: no recipe for %s", w.name, file)
			}
		}
		if w.entrants[0].tool != fmalign {
			t.Errorf("%s: fmalign is not first", w.name)
		}
	}
	if _, err := chooseWorkloads([]string{"bee", "wasp"}, ""); err == nil {
		t.Error("an unknown workload was accepted")
	}
}

func TestOwnReadsReplaceTheDefaultSet(t *testing.T) {
	const reads = "../testdata/example/bee_1.fq.gz"
	chosen, err := chooseWorkloads(nil, reads+","+reads)
	if err != nil || len(chosen) != 1 {
		t.Fatalf("got %v, %v", chosen, err)
	}
	want, _ := filepath.Abs(reads)
	if path, err := (store{root: t.TempDir()}).file(chosen[0].reads[1]); err != nil || path != want {
		t.Errorf("the second file is at %q, %v", path, err)
	}
	for _, list := range []string{reads, reads + ",missing.fq"} {
		if _, err := chooseWorkloads(nil, list); err == nil {
			t.Errorf("-reads %s was accepted", list)
		}
	}
}

func TestAFailedRecipeLeavesNoFolder(t *testing.T) {
	s := store{t.TempDir(), map[string]recipe{"x": func(store, string) error { return errors.New("no luck") }}}
	for range 2 {
		if _, err := s.file("x/ref.fa"); err == nil {
			t.Error("the folder of a failed recipe was taken as made")
		}
	}
}

func TestPeakMemoryIsTheChildsAlone(t *testing.T) {
	core, err := lastCore()
	if err != nil {
		t.Skip(err)
	}
	runtime.KeepAlive(slices.Repeat([]byte{1}, 300e6))
	taken, err := measure(core, ".", nil, bash(`test "$(nproc)" = 1; dd if=/dev/zero of=/dev/null bs=150000000 count=1`))
	if err != nil || taken.megabytes < 150 || taken.megabytes > 250 {
		t.Errorf("%.0f MB, error %v; want a little over 150", taken.megabytes, err)
	}
}

func TestOnlyRepeatsSurviveInACopy(t *testing.T) {
	unique, unit := randomBases(2000, 2), randomBases(100, 3)
	original := slices.Concat(unique, []byte("N"), slices.Repeat(unit, 20))
	copied := redraw(original, findRepeats([]contig{{"c", original}})[0], rand.New(rand.NewPCG(4, 0)))
	var same [2]int
	for i := range 4000 {
		if copied[i] == original[i] {
			same[i/2000]++
		}
	}
	if same[0] > 600 || same[1] < 1800 || same[1] > 1950 {
		t.Errorf("of 2,000 bases each, %d unique and %d repeated ones are kept; want a quarter and about 94%%", same[0], same[1])
	}
}
