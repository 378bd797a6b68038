package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/testgenome"
)

const buildSection = "Building a collection"

func TestCollectionRecipes(t *testing.T) {
	tryPage(t, "collections.md", trials{
		buildSection:                     buildTrial,
		"Which strain?":                  strainTrial,
		"How much of each?":              mixtureTrial,
		"Which variants?":                ontoTrial,
		"Aligning":                       genomeHitsTrial,
		"Counting in a run-length index": runsTrial,
	})
}

// A species is three strains, and the files that index them.
type species struct {
	a, b, c string
	files   sample
}

// newSpecies makes B from A by two SNPs and an extra gene, which is a diverged copy of one that both have. C is further from both.
func newSpecies(rng *rand.Rand) species {
	a := testgenome.Random(rng, 20000)
	extra := testgenome.Mutate(rng, a[2000:3500], 30, 0)
	b := withSNPs(a, 6000, 9000)[:15000] + extra + a[15000:]
	c := testgenome.Mutate(rng, a, 100, 0)
	return species{a, b, c, sample{
		"A.fa":       fasta(a),
		"B.fa":       fasta(b),
		"C.fa.gz":    gzipped(fasta(c)),
		"list.txt":   []byte("name,path\nfirst,A.fa\nsecond,B.fa\nthird,C.fa.gz\n"),
		"viruses.fa": fasta(a[:3000], c[:3000]),
	}}
}

func buildTrial(rng *rand.Rand) trial {
	s := newSpecies(rng)
	const bases = " | tail -n +2 | tr -d '\\n'"
	return trial{files: s.files, want: map[string]string{
		"fmalign extract -x strains.fmi | grep '>'":             ">A#c0\n>B#c0\n>C#c0\n",
		"fmalign extract -x strains.fmi --genome C" + bases:     s.c,
		"fmalign extract -x listed.fmi --genome second" + bases: s.b,
		"fmalign extract -x viruses.fmi --genome c1" + bases:    s.c[:3000],
	}}
}

func strainTrial(rng *rand.Rand) trial {
	s := newSpecies(rng)
	isolate := shear(rng, withSNPs(s.b, 12000), 20)
	return trial{files: s.files.withPairs("sample", truSeq, isolate...), before: buildSection, want: map[string]string{
		"head -n 1 printed.txt":                          "genome\tbest\tonly\tshare\tcovered\n",
		"awk 'NR == 2 { print $1, $4 + 0 }' printed.txt": "B 1\n",
	}}
}

func mixtureTrial(rng *rand.Rand) trial {
	s := newSpecies(rng)
	mixture := slices.Concat(shear(rng, s.c, 15), shear(rng, s.a, 60))
	return trial{files: s.files.withPairs("sample", truSeq, mixture...), before: buildSection, want: map[string]string{
		`awk 'NR > 1 { printf "%s %.1f\n", $1, $4 }' present.tsv`: "C 0.8\nA 0.2\n",
		"grep -o -m 1 '<html' sample.html":                        "<html\n",
	}}
}

// The isolate has B's SNPs and one of its own. The reads of its extra gene must not land on the like gene of A.
func ontoTrial(rng *rand.Rand) trial {
	s := newSpecies(rng)
	isolate := shear(rng, withSNPs(s.b, 12000), 10)
	const misplaced = ` | awk '$4 > 2000 && $4 < 3500 && /NM:i:[1-9]/ { n++ } END { print n + 0 }'`
	return trial{files: s.files.withPairs("sample", truSeq, isolate...), before: buildSection, want: map[string]string{
		`bcftools query -i 'TYPE="snp"' -f '%CHROM %POS\n' sample.vcf`: "c0 6000\nc0 9000\nc0 12000\n",
		"samtools view sample.bam" + misplaced:                         "0\n",
		// Without the other genomes, they do land there.
		"fmalign align -x reference.fa sample_[12].fq.gz" + misplaced + " | grep -cv '^0$'": "1\n",
	}}
}

func genomeHitsTrial(rng *rand.Rand) trial {
	s := newSpecies(rng)
	files := s.files.withPairs("sample", truSeq, s.b[5950:6250], s.a[10000:10300], testgenome.Random(rng, 300))
	return trial{files: files, before: buildSection, want: map[string]string{
		"cat hits.tsv": "sample0\tB\nsample1\tA,B\nsample2\t\n",
		"grep -v ^@ sample.sam | cut -f 3 | uniq": "B#c0\nA#c0\n*\n",
	}}
}

func runsTrial(rng *rand.Rand) trial {
	const site = "GTGCCAGCAGCCGCGGTAA"
	shared := testgenome.Random(rng, 3000)
	files := sample{
		"A.fa":        fasta(shared + site),
		"B.fa":        fasta(shared + withSNPs(site, 3)),
		"list.txt":    []byte("A.fa\nB.fa\n"),
		"reads.fq.gz": fastqGzip("r", shared[500:500+readLength], testgenome.Random(rng, readLength)),
	}
	return trial{files: files, want: map[string]string{
		"cat matches.tsv":                   fmt.Sprintf("r0\t0\t%d\t2\n", readLength),
		"tail -n 1 printed.txt | cut -f 2-": "2\t1\t1\t0\n",
	}}
}
