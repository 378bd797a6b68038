package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// blocksOf returns the fenced blocks of one language in a page of the docs.
func blocksOf(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../../docs", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		blocks = append(blocks, string(match[1]))
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block", page, language)
	}
	return blocks
}

func runIn(t *testing.T, folder, script string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
	var messages strings.Builder
	command.Dir, command.Stderr = folder, &messages
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, &messages)
	}
	return string(output)
}

func fastq(reads ...string) (text string) {
	for i, read := range reads {
		text += fmt.Sprintf("@r%d\n%s\n+\n%s\n", i, read, strings.Repeat("I", len(read)))
	}
	return text
}

// convertedPairs makes bisulfite pairs from both strands of a contig, out of order, and a copy of the first pair.
// It returns them with the name, flags, contig, position, CIGAR and XG of their records, once those are sorted.
func convertedPairs(contig string) (firsts, seconds []string, records string) {
	const length, insert = 100, 300
	byStart := map[int][]string{}
	for i, start := range []int{4000, 1500, 3000, 2000, 4000} {
		fragment, conversion, flags := contig[start:start+insert], "CT", [2]int{99, 147}
		if i%2 == 1 {
			fragment, conversion, flags = testgenome.ReverseComplement(fragment), "GA", [2]int{163, 83}
		}
		// Only the Cs of CpG are methylated.
		fragment = strings.NewReplacer("CG", "CG", "C", "T").Replace(fragment)
		firsts, seconds = append(firsts, fragment[:length]), append(seconds, testgenome.ReverseComplement(fragment)[:length])
		for side, at := range []int{start, start + insert - length} {
			flag := flags[side] + 0x400*len(byStart[at])
			byStart[at] = append(byStart[at], fmt.Sprintf("r%d %d c0 %d 100M XG:Z:%s\n", i, flag, at+1, conversion))
		}
	}
	for _, start := range slices.Sorted(maps.Keys(byStart)) {
		records += strings.Join(byStart[start], "")
	}
	return firsts, seconds, records
}

func writeFiles(t *testing.T, folder string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func wantOutputs(t *testing.T, folder string, checks map[string]string) {
	t.Helper()
	for check, want := range checks {
		if got := runIn(t, folder, check); got != want {
			t.Errorf("%s gives %q, want %q", check, got, want)
		}
	}
}

func TestRecipes(t *testing.T) {
	if _, err := exec.LookPath("samtools"); err != nil {
		t.Skip("samtools is not installed")
	}
	rng, folder := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	t.Setenv("REF_PATH", folder) // or samtools may ask a public server for a CRAM's reference
	const guide, offTarget, family = "GACGCATAAAGATGAGACGC", "GTCGCTTAAAGTTGAGTCGC", "TGAGGTAGTAGGTTGTATAGTT"
	host, common := testgenome.Random(rng, 5000), testgenome.Random(rng, 22)
	writeFiles(t, folder, map[string]string{
		"genome.fa":   testgenome.FASTA(host, guide+"TGG"+offTarget+"AGG"+guide+"TTT", family+"CC"+family, strings.Repeat(common+"AC", 51)),
		"guides.txt":  guide + " first\n",
		"small.fq":    fastq(family+"TGGAATTCTCGGGTGCCAAGG", common),
		"ancient.fq":  fastq("NN"+host[1002:1020]+host[1021:1041], testgenome.Random(rng, 40)),
		"sample_1.fq": fastq(host[100:200], testgenome.Random(rng, 100), testgenome.Random(rng, 100)),
		"sample_2.fq": fastq(testgenome.ReverseComplement(host[300:400]), host[900:1000], testgenome.Random(rng, 100)),
	})
	recipes := blocksOf(t, "recipes.md", "sh")
	runIn(t, folder, "fmalign index genome.fa\n"+strings.Join(recipes, ""))
	wantOutputs(t, folder, map[string]string{
		"tail -n +2 sites.tsv | cut -f 2,3,6":                               "c1\t1\t0\nc1\t24\t4\n",
		"tail -n +2 counts.tsv":                                             "first\t2\t1\t0\t0\t0\t1\n",
		"grep -v ^@ small.sam | cut -f 1,3":                                 "r0\tc2\nr0\tc2\nr1\t*\n",
		"fmalign align -e 3 genome.fa ancient.bam | tail -n 1 | cut -f 1,4": "r0\t1001\n",
		"samtools view -c -T genome.fa sample.cram":                         "6\n",
		"cat clean_[12].fq.gz | gzip -d | grep ^@":                          "@r2\n@r2\n",
	})

	// The methylation recipe names the same files as the others, so it runs again on converted reads.
	firsts, seconds, records := convertedPairs(host)
	writeFiles(t, folder, map[string]string{"sample_1.fq": fastq(firsts...), "sample_2.fq": fastq(seconds...)})
	methylation := slices.DeleteFunc(recipes, func(recipe string) bool { return !strings.Contains(recipe, "--bisulfite") })
	runIn(t, folder, strings.Join(methylation, ""))
	const columns = ` | awk '{ match($0, /XG:Z:../); print $1, $2, $3, $4, $6, substr($0, RSTART, RLENGTH) }'`
	wantOutputs(t, folder, map[string]string{
		"samtools view converted.bam" + columns:              records,
		"samtools view -H converted.bam | grep -o 'SO:.*'":   "SO:coordinate\n",
		"samtools view converted.bam c0:2001-2100 | cut -f1": "r3\n",
		// Callers need the bases as they were read, and calmd complains of any NM or MD that it would change.
		"samtools view -f 99 -F DUP converted.bam | cut -f 10":    firsts[2] + "\n" + firsts[0] + "\n",
		"samtools calmd converted.bam genome.fa 2>&1 > /dev/null": "",
	})
}

func TestWorkedExampleShowsRealOutput(t *testing.T) {
	folder := t.TempDir()
	reference, err := filepath.Abs("../../testdata/example/viruses.fa")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(reference, filepath.Join(folder, "viruses.fa")); err != nil {
		t.Fatal(err)
	}
	for _, block := range blocksOf(t, "how-it-works.md", "console") {
		for _, step := range strings.Split("\n"+block, "\n$ ")[1:] {
			command, want, _ := strings.Cut(step, "\n")
			if got := runIn(t, folder, command); strings.Join(strings.Fields(got), " ") != strings.Join(strings.Fields(want), " ") {
				t.Errorf("%s prints\n%s", command, got)
			}
		}
	}
}
