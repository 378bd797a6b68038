package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

func TestRecipes(t *testing.T) {
	if _, err := exec.LookPath("samtools"); err != nil {
		t.Skip("samtools is not installed")
	}
	rng, folder := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	const guide, offTarget, family = "GACGCATAAAGATGAGACGC", "GTCGCTTAAAGTTGAGTCGC", "TGAGGTAGTAGGTTGTATAGTT"
	host, common := testgenome.Random(rng, 5000), testgenome.Random(rng, 22)
	for name, content := range map[string]string{
		"genome.fa":   testgenome.FASTA(host, guide+"TGG"+offTarget+"AGG"+guide+"TTT", family+"CC"+family, strings.Repeat(common+"AC", 51)),
		"guides.txt":  guide + " first\n",
		"small.fq":    fastq(family, common),
		"ancient.fq":  fastq("NN"+host[1002:1020]+host[1021:1041], testgenome.Random(rng, 40)),
		"sample_1.fq": fastq(host[100:200], testgenome.Random(rng, 100), testgenome.Random(rng, 100)),
		"sample_2.fq": fastq(testgenome.ReverseComplement(host[300:400]), host[900:1000], testgenome.Random(rng, 100)),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	runIn(t, folder, "fmalign index genome.fa\n"+strings.Join(blocksOf(t, "recipes.md", "sh"), ""))
	for check, want := range map[string]string{
		"tail -n +2 sites.tsv | cut -f 2,3,6":                               "c1\t1\t0\nc1\t24\t4\n",
		"tail -n +2 counts.tsv":                                             "first\t2\t1\t0\t0\t0\t1\n",
		"grep -v ^@ small.sam | cut -f 1,3":                                 "r0\tc2\nr0\tc2\nr1\t*\n",
		"fmalign align -e 3 genome.fa ancient.bam | tail -n 1 | cut -f 1,4": "r0\t1001\n",
		"samtools view -c -T genome.fa sample.cram":                         "6\n",
		"cat clean_[12].fq.gz | gzip -d | grep ^@":                          "@r2\n@r2\n",
	} {
		if got := runIn(t, folder, check); got != want {
			t.Errorf("%s gives %q, want %q", check, got, want)
		}
	}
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
